import type { Flight, Safeguards } from '@picket/contracts';
import { buildRoute, type Route, routeCost, type RouteRefusal, targetOf, toFlight } from '@picket/flight';
import { nearDistanceM, towards } from '@picket/geo';
import { describeZones, toZoneRanges } from '@picket/planning';
import { dutyOf, isFlying, isGrounded, isHeld, type Member, routeOf } from '../member/member.js';
import { sortedZones } from '../parts/ledger.js';
import type { Touching } from '../parts/parts.js';
import { depotAt, fenceOf } from '../record/setup.js';
import { errorText, NOTABLE_ERROR_M } from '../scene/altitude.js';
import type { Located } from '../scene/diagnosis.js';
import { footingFor } from '../scene/readiness.js';
import { ceilingBreach, failsafeHazard } from '../scene/route-hazards.js';
import type { Scene } from '../scene/scene.js';
import { homeAmslM, homeOf } from '../scene/way-home.js';

const STANDING_MPS = 1;
const STOP_WITHIN_S = 10;
const UPLOAD_S = 3;
const LEVEL_M = 5;

export type Steering = Touching<'outbox' | 'roster' | 'ledger' | 'sky' | 'fleet' | 'replans'>;

/** The longest start of the member's work that its battery allows, as a route. */
export function fitWork(
  { scene, sky, ledger }: Touching<'sky' | 'ledger'>,
  member: Member,
  { position }: Located,
  limitM = scene.usableRangeM(member),
): { route: Route; passes: number } | RouteRefusal {
  const { zones, landscape, settings } = scene.setup;
  const [airspace, airborneAt] = [sky.airspaceFor(member), isFlying(member) ? position : undefined];
  const build = (count: number, belowM: number, maxItems?: number): Route | RouteRefusal =>
    buildRoute({
      zones,
      landscape,
      passes: member.work.slice(0, count),
      pad: member.pad,
      airborneAt,
      homeAmslM: airborneAt && homeAmslM(airborneAt),
      skipM: count > 0 ? ledger.marks.flownM(member.work[0]!) : 0,
      toleranceM: settings.lineToleranceM,
      chooseHeights: (outline) => airspace.choose(outline, count === 0, belowM),
      maxItems,
      hasCamera: settings.cameraSpacingM !== undefined,
    });

  let belowM = dutyOf(member, 'land-out') ? 0 : Infinity;
  for (let count = member.work.length; ;) {
    const whole = build(count, belowM);
    if (typeof whole === 'string') return whole;
    const overM = routeCost(scene.flyingOf(member), whole, position).rangeM - limitM;
    // A layer that it shares is better than a cut tour or a broken ceiling: the right of way still keeps it clear.
    const layerM = Math.max(...whole.points.map(({ heightM }) => heightM));
    const isHighest = layerM < belowM && layerM > scene.setup.options.heightM;
    if (
      isHighest &&
      (overM > 0 || ceilingBreach(scene.setup, whole)) &&
      typeof build(count, layerM) !== 'string'
    ) {
      belowM = layerM;
    } else if (overM <= 0 || count === 0) {
      const route = build(count, belowM, member.maxItems);
      return typeof route === 'string' ? route : { route, passes: count };
    } else {
      // Leaving out a zone seldom saves more than four times its length, on the way out and home together.
      let savedM = 0;
      do savedM += 4 * zones.lengthM(member.work[--count]!.zone);
      while (count > 0 && savedM < overM);
    }
  }
}

/** Turns the member's work into a mission, and orders it flown. Work that cannot be flown goes back to the pool. */
export function sendMission(parts: Steering, member: Member, report: Located): void {
  const { scene, outbox, roster, ledger } = parts;
  const isLaunch = isGrounded(member);
  if (isLaunch) {
    const footing = footingFor(scene, member.vehicleId, report.position);
    if (typeof footing === 'string') return;
    if (Math.abs(footing.errorM - member.errorM) >= NOTABLE_ERROR_M)
      outbox.tellOf(member, 'command', 'warning', `is launched although ${errorText(footing)}`);
    roster.amend(member, { ...footing, depot: depotAt(scene.setup, footing.pad)?.id ?? member.depot });
  }
  const isMoving = !isLaunch && report.position.groundSpeedMps > STANDING_MPS;
  const isStopping =
    member.lastOrder?.kind === 'hold' && scene.nowMs - member.lastOrder.atMs < STOP_WITHIN_S * 1000;
  if (isMoving && isHeld(member) && isStopping) return;
  const fit = fitWork(parts, member, report);
  if (typeof fit === 'string') return refuseWork(parts, member, fit);
  if (isMoving && !isHeld(member) && mustStopFirst(scene, member, report, fit.route)) {
    roster.move(member, 'held');
    return roster.issue(member, { kind: 'hold', byOperator: false });
  }
  if (fit.passes < member.work.length)
    ledger.takeAway(member, `${member.vehicleId} lacks the range for all its zones`, fit.passes);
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

/**
 * A vehicle flies on during an upload, so beside a no-fly area it might cut a corner. And one that has to turn back
 * overshoots along the line to its first point, which takes it downwards if that point is higher.
 */
function mustStopFirst(
  scene: Scene,
  member: Member,
  { position, holdsForUpload }: Located,
  route: Route,
): boolean {
  if (!scene.setup.landscape.permits([position], STOP_WITHIN_S * member.speedMps)) return true;
  const [first, flown] = [route.points[0]!, routeOf(member)];
  if (holdsForUpload || !flown || Math.abs(first.altitudeAmslM - position.altitudeAmslM) < LEVEL_M)
    return false;
  const ahead = towards(position, targetOf(flown, scene.watchOf(member).point), member.speedMps * UPLOAD_S);
  return nearDistanceM(ahead, first) > nearDistanceM(position, first);
}

/** Says how a mission that is now on board differs from what the operator ordered, and what its failsafes would do. */
export function tellOfRoute({ scene, outbox }: Touching<'outbox'>, member: Member, route: Route): void {
  const { setup } = scene;
  const raised = route.passes.filter(
    ({ lastPoint }) => (route.points[lastPoint]?.heightM ?? 0) > setup.options.heightM,
  );
  if (raised.length > 0) {
    const [zones, { heightM }] = [toZoneRanges(sortedZones(raised)), route.points[raised[0]!.lastPoint]!];
    const what = `flies ${describeZones(zones)} at ${heightM} m, ${heightM - setup.options.heightM} m higher than ordered, since a lost vehicle may be there`;
    outbox.tellOf(member, 'other-height', 'warning', what, { zones, heightM });
  }
  const breach = ceilingBreach(setup, route);
  if (breach)
    outbox.tellOf(member, 'other-height', 'alert', breach.text, {
      zones: breach.zones,
      heightM: breach.heightM,
    });
  const report = scene.lastReport(member);
  const hazard =
    report?.position && failsafeHazard(setup, route, homeOf(member, report, report.position), report);
  if (scene.watchOf(member).isNews('return', hazard !== undefined) && hazard)
    outbox.tellOf(member, 'unsafe-return', 'alert', hazard);
}

export function flightOf({ setup }: Scene, { speedMps, errorM }: Member, route: Route): Flight {
  return toFlight(route, speedMps, setup.settings.cameraSpacingM, errorM);
}

function refuseWork({ fleet, sky, ledger }: Steering, member: Member, refusal: RouteRefusal): void {
  const causes = 'no-fly areas, missing terrain or too small a mission store';
  if (refusal === 'no-way') return fleet.lose(member, 'order-failed', `can be given no route (${causes})`);
  sky.block(member);
  ledger.takeAway(member, `reserved airspace is in the way of ${member.vehicleId}`);
}

function safeguardsOf(scene: Scene, { pad, depot, errorM }: Member): Safeguards | undefined {
  const { depots, settings, options } = scene.setup;
  const fence = settings.geofence ? fenceOf(scene.setup) : undefined;
  if (!fence) return undefined;
  const others = depots
    .filter(({ id }) => id !== depot)
    .sort((a, b) => nearDistanceM(a, pad) - nearDistanceM(b, pad))
    .map((other) => ({ lat: other.lat, lon: other.lon, groundAmslM: scene.groundAmslM(other) + errorM }));
  // Its own pad stands for its depot, or all the depot's vehicles would come down on one spot.
  const own = { lat: pad.lat, lon: pad.lon, groundAmslM: pad.altitudeAmslM + errorM };
  return { fence, rallyPoints: [own, ...others], rallyAboveHomeM: options.heightM };
}
