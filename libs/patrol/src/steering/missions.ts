import type { Flight, Safeguards } from '@picket/contracts';
import { type Route, type RouteRefusal, SURE_SPEED_MPS, toFlight } from '@picket/flight';
import { nearDistanceM } from '@picket/geo';
import { describeZones, toZoneRanges } from '@picket/planning';
import { isGrounded, isHeld, type Member } from '../member/member.js';
import { sortedZones } from '../parts/ledger.js';
import type { Touching } from '../parts/parts.js';
import { depotAt, fenceOf } from '../record/setup.js';
import { corrected, errorText, NOTABLE_ERROR_M } from '../scene/altitude.js';
import type { Located } from '../scene/diagnosis.js';
import { footingFor } from '../scene/readiness.js';
import { ceilingBreach, failsafeHazard } from '../scene/route-hazards.js';
import type { Scene } from '../scene/scene.js';
import { homeOf, spotAt } from '../scene/way-home.js';
import { fileMember } from './flyers.js';
import { awaitsTurn, takeTurn } from './launch-queue.js';
import { chooseAloft, type Fit, fitWork } from './routing.js';
import { hasWay } from './traffic.js';
import { isInMotion, mustStopFirst, STOP_WITHIN_S } from './stopping.js';

const LOOK_AGAIN_MS = 2000;

export type Steering = Touching<'outbox' | 'roster' | 'ledger' | 'sky' | 'fleet' | 'replans'>;

/** Turns the member's work into a mission, and orders it flown. Work that cannot be flown goes back to the pool. */
export function sendMission(parts: Steering, member: Member, report: Located): void {
  if (isGrounded(member)) launch(parts, member, report);
  else divert(parts, member, report);
}

function launch(parts: Steering, member: Member, report: Located): void {
  const { scene, outbox, roster } = parts;
  if (awaitsTurn(parts, member, report)) return;
  const footing = footingFor(scene, member.vehicleId, report.position);
  if (typeof footing === 'string') return;
  if (Math.abs(footing.errorM - member.errorM) >= NOTABLE_ERROR_M)
    outbox.tellOf(member, 'command', 'warning', `is launched although ${errorText(footing)}`);
  const position = corrected(report.position, footing.errorM - member.errorM);
  roster.amend(member, { ...footing, depot: depotAt(scene.setup, footing.pad)?.id ?? member.depot });

  const fit = fitWork(parts, member, report);
  if (typeof fit === 'string') return refuseWork(parts, member, fit);
  if (fit.passes === 0) return cutWork(parts, member, 0);
  const route = takeTurn(parts, member, { ...report, position }, fit);
  if (!route) return;
  // Not while it waits: the replanner knows nothing of reserved layers, and would hand the zones back at once.
  cutWork(parts, member, fit.passes);
  roster.move(member, 'launched', { id: outbox.nextId(), route }, scene.nowMs);
  const flight = flightOf(scene, member, route);
  const safeguards = safeguardsOf(scene, member);
  roster.amend(member, { rallyPoints: safeguards?.rallyPoints ?? member.rallyPoints });
  roster.issue(member, { kind: 'launch', flight, safeguards });
  fileMember(scene, member, { ...report, position });
}

/** `wayClear` takes the place of its work, which it keeps for afterwards. */
export function divert(parts: Steering, member: Member, report: Located, wayClear?: Fit): void {
  const { scene, outbox, roster } = parts;
  const watch = scene.watchOf(member);
  const isMoving = isInMotion(report);
  const isStopping =
    member.lastOrder?.kind === 'hold' && scene.nowMs - member.lastOrder.atMs < STOP_WITHIN_S * 1000;
  // With an aircraft coming, it takes its mission while it brakes, unless a no-fly area is near.
  const isUrgent =
    wayClear && scene.setup.landscape.permits([report.position], STOP_WITHIN_S * member.speedMps);
  if (isHeld(member) && ((isMoving && isStopping && !isUrgent) || scene.nowMs < watch.rerouteAtMs)) return;
  const fit = wayClear ?? fitWork(parts, member, report);
  if (typeof fit === 'string') return refuseWork(parts, member, fit);
  const route = chooseAloft(parts, member, report, fit);
  if (!isHeld(member) && (!route || (isMoving && mustStopFirst(scene, member, report, route)))) {
    roster.move(member, 'held');
    return roster.issue(member, { kind: 'hold', byOperator: false });
  }
  if (!route) return void (watch.rerouteAtMs = scene.nowMs + LOOK_AGAIN_MS);
  cutWork(parts, member, fit.passes);
  roster.move(member, 'diverted', { id: outbox.nextId(), route });
  roster.issue(member, { kind: 'divert', flight: flightOf(scene, member, route), held: isHeld(member) });
  if (report.holdsForUpload) roster.move(member, 'held');
  hasWay(parts, member);
}

function cutWork({ ledger }: Steering, member: Member, passes: number): void {
  if (passes < member.work.length)
    ledger.takeAway(member, `${member.vehicleId} lacks the range for all its zones`, passes);
}

/** Says how a mission that is now on board differs from what the operator ordered, and what its failsafes would do. */
export function tellOfRoute({ scene, outbox }: Touching<'outbox'>, member: Member, route: Route): void {
  const { setup } = scene;
  const raised = route.passes.filter(
    ({ lastPoint }) => (route.points[lastPoint]?.heightM ?? 0) > setup.options.heightM,
  );
  if (raised.length > 0) {
    const [zones, { heightM }] = [toZoneRanges(sortedZones(raised)), route.points[raised[0]!.lastPoint]!];
    const what = `flies ${describeZones(zones)} at ${heightM} m, ${heightM - setup.options.heightM} m higher than ordered, since another vehicle may be there`;
    outbox.tellOf(member, 'other-height', 'warning', what, { zones, heightM });
  }
  if (route.slowMps !== undefined)
    outbox.tellOf(
      member,
      'command',
      'info',
      `flies at ${route.slowMps} m/s, so that it need not wait for its turn to take off or land`,
    );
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
  const toldMps =
    route.refugePoint === undefined ? (route.slowMps ?? speedMps) : Math.max(speedMps, SURE_SPEED_MPS);
  return toFlight(route, toldMps, setup.settings.cameraSpacingM, errorM);
}

function refuseWork({ fleet, sky, ledger }: Steering, member: Member, refusal: RouteRefusal): void {
  const causes = 'no-fly areas, missing terrain or too small a mission store';
  if (refusal === 'no-way') return fleet.lose(member, 'order-failed', `can be given no route (${causes})`);
  sky.block(member);
  ledger.takeAway(member, `reserved airspace is in the way of ${member.vehicleId}`);
}

function safeguardsOf(scene: Scene, member: Member): Safeguards | undefined {
  const { depots, settings, options } = scene.setup;
  const fence = settings.geofence ? fenceOf(scene.setup) : undefined;
  if (!fence) return undefined;
  const { pad, depot, errorM } = member;
  const others = depots
    .filter(({ id }) => id !== depot)
    .sort((a, b) => nearDistanceM(a, pad) - nearDistanceM(b, pad))
    .flatMap((other) => spotAt(scene, member, other) ?? []);
  // Each vehicle has its own spots, or all that a failsafe sends to a depot would come down on one.
  const rallyPoints = [pad, ...others].map(({ lat, lon, altitudeAmslM }) => ({
    lat,
    lon,
    groundAmslM: altitudeAmslM + errorM,
  }));
  return { fence, rallyPoints, rallyAboveHomeM: options.heightM };
}
