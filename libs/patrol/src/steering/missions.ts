import type { Flight, Safeguards } from '@picket/contracts';
import { buildRoute, effortLeftM, type Route, type RouteRefusal, toFlight } from '@picket/flight';
import { nearDistanceM, type Pass } from '@picket/geo';
import { isFlying, isGrounded, isHeld, type Member } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { padAt } from '../parts/roster.js';
import { depotAt, fenceOf } from '../record/setup.js';
import type { Located } from '../scene/diagnosis.js';
import type { Scene } from '../scene/scene.js';

export type Steering = Touching<'outbox' | 'roster' | 'ledger' | 'sky' | 'fleet' | 'replans'>;

/** The longest start of the member's work that its battery allows, as a route. */
export function fitWork(
  { scene, sky, ledger }: Touching<'sky' | 'ledger'>,
  member: Member,
  { position }: Located,
  marginM = 0,
): { route: Route; passes: number; excessM: number } | RouteRefusal {
  const { zones, landscape, settings } = scene.setup;
  const airspace = sky.airspaceFor(member);
  const limitM = scene.usableRangeM(member) - marginM;
  const build = (passes: readonly Pass[], maxItems?: number): Route | RouteRefusal =>
    buildRoute({
      zones,
      landscape,
      passes,
      pad: member.pad,
      airborneAt: isFlying(member) ? position : undefined,
      skipM: passes[0] && ledger.marks.flownM(passes[0]),
      toleranceM: settings.lineToleranceM,
      chooseHeights: (outline) => airspace.choose(outline, passes.length === 0),
      maxItems,
      hasCamera: settings.cameraSpacingM !== undefined,
    });

  let excessM = 0;
  for (let count = member.work.length; ;) {
    const passes = member.work.slice(0, count);
    const whole = build(passes);
    if (typeof whole === 'string') return whole;
    const overM = effortLeftM(whole, position, 0, scene.airOf(member)) - limitM;
    if (overM <= 0 || count === 0) {
      const route = build(passes, member.maxItems);
      return typeof route === 'string' ? route : { route, passes: count, excessM };
    }
    excessM ||= overM;
    // Leaving out a zone saves at most about twice its length: the zone, and as much on the way home.
    let savedM = 0;
    do savedM += 2 * zones.lengthM(member.work[--count]!.zone);
    while (count > 0 && savedM < overM);
  }
}

/** Turns the member's work into a mission, and orders it flown. Work that cannot be flown goes back to the pool. */
export function sendMission(parts: Steering, member: Member, report: Located): void {
  const { scene, outbox, roster, ledger } = parts;
  const isLaunch = isGrounded(member);
  if (isLaunch) {
    const pad = padAt(report.position);
    roster.amend(member, { pad, depot: depotAt(scene.setup, pad)?.id ?? member.depot });
  }
  const fit = fitWork(parts, member, report);
  if (typeof fit === 'string') return refuseWork(parts, member, fit);
  if (fit.passes < member.work.length) {
    member.battery.rangeSlackM += Number.isFinite(fit.excessM) ? fit.excessM * 1.1 + 10 : 0;
    ledger.takeAway(member, `${member.vehicleId} lacks the range for all its zones`, fit.passes);
  }
  if (isLaunch && member.work.length === 0) return;

  const [flight, sortie] = [flightOf(scene, member, fit.route), { id: outbox.nextId(), route: fit.route }];
  if (isLaunch) {
    roster.move(member, 'launched', sortie, scene.nowMs);
    return roster.issue(member, { kind: 'launch', flight, safeguards: safeguardsOf(scene, member) });
  }
  roster.move(member, 'diverted', sortie);
  roster.issue(member, { kind: 'divert', flight, held: isHeld(member) });
  if (report.holdsForUpload) roster.move(member, 'held');
}

export function flightOf({ setup }: Scene, { speedMps }: Member, route: Route): Flight {
  return toFlight(route, speedMps, setup.settings.cameraSpacingM);
}

function refuseWork({ fleet, sky, ledger }: Steering, member: Member, refusal: RouteRefusal): void {
  const causes = 'no-fly areas, missing terrain or too small a mission store';
  if (refusal === 'no-way') return fleet.lose(member, 'order-failed', `can be given no route (${causes})`);
  sky.block(member);
  ledger.takeAway(member, `reserved airspace is in the way of ${member.vehicleId}`);
}

function safeguardsOf(scene: Scene, { pad, depot }: Member): Safeguards | undefined {
  const { depots, settings, options } = scene.setup;
  const fence = settings.geofence ? fenceOf(scene.setup) : undefined;
  if (!fence) return undefined;
  const others = depots
    .filter(({ id }) => id !== depot)
    .sort((a, b) => nearDistanceM(a, pad) - nearDistanceM(b, pad))
    .map((other) => ({ lat: other.lat, lon: other.lon, groundAmslM: scene.groundAmslM(other) }));
  // Its own pad stands for its depot, or all the depot's vehicles would come down on one spot.
  const own = { lat: pad.lat, lon: pad.lon, groundAmslM: pad.altitudeAmslM };
  return { fence, rallyPoints: [own, ...others], rallyAboveHomeM: options.heightM };
}
