import {
  type Forecast,
  forecastsBelow,
  standingAt,
  type Threat,
  threatTo,
  type Passage,
  wayAlong,
  wayFromRest,
} from '@picket/airspace';
import { aircraftName, type CrewedTraffic } from '@picket/contracts';
import { type Route, flyingOn, routeCost } from '@picket/flight';
import { bearingDeg, type LatLon, toCartesian } from '@picket/geo';
import { courseOf, isFlying, isHeld, lossOf, type Member, outingOf, routeOf } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { isLocated, type Located } from '../scene/diagnosis.js';
import { routeByRefuge } from '../scene/refuge.js';
import {
  type Choice,
  chooseWay,
  HYSTERESIS_M,
  isBoundForRefuge,
  warningS,
  whyLeftAlone,
} from './crewed-choice.js';
import { divert, type Steering } from './missions.js';
import { fitWork } from './routing.js';

type Looking = Touching<'outbox' | 'sky' | 'ledger'>;

/** A feed that is back within this time has only been redialled. */
const FEED_GRACE_MS = 5000;
/** From a launch order until the vehicle is high enough to move. */
const LAUNCH_S = 45;
/** The way must be clear for this much longer to go on than it had to be blocked to stop. */
const HYSTERESIS_S = 20;
const RECONSIDER_MS = 2000;
const GENTLE_TURN_DEG = 30;
/** The most that a route may rise while an aircraft comes. */
const MAX_RISE_M = 1000;

/** One patrol's look-out for crewed aircraft. Nothing of it is stored: after a restart it looks afresh. */
export class LookOut {
  private traffic: CrewedTraffic | undefined;
  private isBusy = false;
  private readonly troubles = new Map<string, { sinceMs: number; isTold: boolean }>();
  /** The depots at which launches are stopped. */
  private closed = new Set<string>();

  constructor(private readonly parts: Looking) {}

  /** After a command, it looks at the traffic of the last tick. */
  look(traffic = this.traffic): void {
    this.traffic = traffic;
    if (!traffic || traffic.status === 'none') return;
    this.tellOfSources(traffic);
    const forecasts = traffic.aircraft.length > 0 ? this.forecastsOf(traffic) : [];
    if (forecasts.length === 0 && !this.isBusy) return;

    const { scene, outbox } = this.parts;
    const closed = new Set<string>();
    this.isBusy = false;
    for (const member of scene.state.members) {
      const [watch, report] = [scene.watchOf(member), scene.lastReport(member)];
      const at = toCartesian((isFlying(member) && report?.position) || member.pad);
      const withinS = 2 * warningS(scene, member);
      const near = forecasts.filter((one) => one.mayReach(at, withinS * member.speedMps, withinS));
      if (!isFlying(member)) this.guardLaunch(member, near, closed);
      else if (report?.airborne && isLocated(report)) guardFlight(this.parts, member, report, near, traffic);
      this.isBusy ||= watch.yielding !== undefined;
    }
    for (const depot of this.closed)
      if (!closed.has(depot)) outbox.tell('traffic', 'info', `Traffic no longer stops launches at ${depot}.`);
    this.closed = closed;
  }

  private forecastsOf({ aircraft }: CrewedTraffic): Forecast[] {
    const { scene } = this.parts;
    let [topM, withinS] = [-Infinity, 0];
    for (const member of scene.state.members) {
      topM = Math.max(topM, (scene.positionOf(member) ?? member.pad).altitudeAmslM);
      withinS = Math.max(withinS, 2 * warningS(scene, member));
    }
    const { landscape, settings } = scene.setup;
    const riseM = settings.ceilingM + (landscape.hasTerrain ? MAX_RISE_M : (landscape.excessM ?? 0));
    return forecastsBelow(aircraft, topM + riseM, withinS, settings, scene.nowMs);
  }

  private guardLaunch(member: Member, near: readonly Forecast[], closed: Set<string>): void {
    const { scene, outbox } = this.parts;
    const [watch, { pad, depot }] = [scene.watchOf(member), member];
    const margins = watch.yielding ? 1 : 0;
    const look = {
      withinS: warningS(scene, member) + LAUNCH_S + margins * HYSTERESIS_S,
      extraM: margins * HYSTERESIS_M,
    };
    const { landscape, settings } = scene.setup;
    let threat: Threat | undefined;
    // The whole column that it may climb through.
    const columnM = near.length > 0 ? settings.ceilingM + (landscape.excessM ?? 0) : -1;
    for (let upM = columnM; upM >= 0 && !threat; upM -= settings.trafficHeightM)
      threat = threatTo(standingAt({ ...pad, altitudeAmslM: pad.altitudeAmslM + upM }), near, look);
    watch.yielding = threat && { aircraft: threat.aircraft, does: 'hold', text: '', decidedAtMs: 0 };
    if (!threat || lossOf(member)) return;
    if (!closed.has(depot) && !this.closed.has(depot))
      outbox.tell('traffic', 'alert', `${threatText(threat, depot)} Nothing takes off there meanwhile.`);
    closed.add(depot);
  }

  private tellOfSources({ status, sources }: CrewedTraffic): void {
    const { scene, outbox } = this.parts;
    for (const { url, kind, problem } of sources) {
      // A vehicle's receiver says nothing under an empty sky, so that is news only while there is no other.
      if (problem === undefined || (kind === 'link' && status !== 'blind')) {
        if (this.troubles.get(url)?.isTold && problem === undefined)
          outbox.tell('traffic', 'info', `Traffic is reported again by ${url}.`);
        this.troubles.delete(url);
        continue;
      }
      const trouble = this.troubles.get(url) ?? { sinceMs: scene.nowMs, isTold: false };
      this.troubles.set(url, trouble);
      if (trouble.isTold || scene.nowMs - trouble.sinceMs < FEED_GRACE_MS) continue;
      trouble.isTold = true;
      const sight = status === 'blind' ? 'Picket sees no crewed aircraft' : 'Picket may miss crewed aircraft';
      outbox.tell('traffic', kind === 'feed' ? 'alert' : 'warning', `${problem} ${sight}: keep a look-out.`);
    }
  }
}

function guardFlight(
  parts: Looking,
  member: Member,
  report: Located,
  near: readonly Forecast[],
  traffic: CrewedTraffic,
): void {
  const { scene, outbox } = parts;
  const watch = scene.watchOf(member);
  const before = watch.yielding?.text ? watch.yielding : undefined;
  watch.yielding = before;
  if (near.length === 0 && !before) return;
  const hasArrived =
    before?.does === 'move' && !before.refuge && !isBoundForRefuge(scene, member, report.position);
  const isAwaitingAnswer = member.state.name === 'unsure' || (member.order && member.order.kind !== 'hold');
  // The operator's resume must not send it on by a decision that was made for its hold.
  const isDecided = before && scene.nowMs - before.decidedAtMs < RECONSIDER_MS && before.does !== 'fly-on';
  if (before && (isAwaitingAnswer || (isDecided && !hasArrived))) return;

  const margins = before ? 1 : 0;
  const look = { withinS: warningS(scene, member) + margins * HYSTERESIS_S, extraM: margins * HYSTERESIS_M };
  const onward = onwardWay(parts, member, report, 2 * warningS(scene, member));
  const threat = threatTo(onward, near, look);
  if (!threat) {
    watch.yielding = undefined;
    if (!before) return;
    const { isStale = true } = traffic.aircraft.find(({ id }) => id === before.aircraft.id) ?? {};
    const name = aircraftName(before.aircraft);
    const what = isStale
      ? `is taken to be clear of ${name}, which is no longer reported`
      : `is clear of ${name}`;
    const then = before.does === 'fly-on' || scene.isToldToHold(member) ? '' : ', and carries on';
    return outbox.tellOf(member, 'traffic', isStale ? 'warning' : 'info', what + then);
  }

  const why = whyLeftAlone(scene, member, report);
  const choice: Choice = why ? { does: 'fly-on', text: why } : chooseWay(parts, member, report, onward, near);
  watch.yielding = { ...choice, aircraft: threat.aircraft, decidedAtMs: scene.nowMs };
  const text = `${threatText(threat, member.vehicleId)} ${member.vehicleId} ${choice.text}.`;
  if (before?.aircraft.id !== threat.aircraft.id)
    outbox.tell('traffic', 'alert', text, { vehicleId: member.vehicleId });
  else if (before.text !== choice.text) {
    const isGivenUp = before.does !== 'fly-on' && choice.does === 'fly-on';
    const what = `${choice.text}, with ${aircraftName(threat.aircraft)} near`;
    outbox.tellOf(member, 'traffic', isGivenUp ? 'alert' : 'info', what);
  }
}

/** Where it would go if there were no aircraft. */
function onwardWay(parts: Looking, member: Member, report: Located, withinS: number): Passage {
  const { scene } = parts;
  const [{ position }, flying, { point }] = [report, scene.flyingOf(member), scene.watchOf(member)];
  const route = outingOf(member)?.confirmed?.route;
  if (lossOf(member) && report.mode === 'return')
    return wayFromRest(flying, position, 0, [
      position,
      { ...member.pad, altitudeAmslM: position.altitudeAmslM },
    ]);
  if (lossOf(member) ? report.mode !== 'mission' : scene.isToldToHold(member)) return standingAt(position);
  if (scene.watchOf(member).waitsOutside) return standingAt(position);
  const isDue = !routeOf(member) || route?.refugePoint !== undefined || courseOf(member) === 'rerouting';
  const fit = isDue && !lossOf(member) ? fitWork(parts, member, report) : undefined;
  const draft = typeof fit === 'object' ? fit.build(fit.heightsM[0]!) : undefined;
  if (typeof draft === 'object') return wayAlong(flying, draft.route, { position, point: 0 }, withinS);
  return route
    ? wayAlong(flyingOn(flying, route), route, { position, point }, withinS)
    : standingAt(position);
}

function threatText({ aircraft, inS, closestM }: Threat, whom: string): string {
  const { altitude, isStale } = aircraft;
  const height = altitude
    ? `at a reported ${Math.round(altitude.valueM / 7.62) * 25} ft`
    : 'at an unknown height';
  const when = inS > 0 ? `in ${inS} s` : 'now';
  const doubt = isStale ? ' Its last report is stale.' : '';
  return `Aircraft ${aircraftName(aircraft)}, ${height}, may be too near ${whom} ${when}, on course to pass ${Math.round(closestM / 10) * 10} m away.${doubt}`;
}

/** Takes a vehicle to its refuge, and has it sent on afterwards. Says whether that is all for it to do. */
export function steerClear(parts: Steering, member: Member, report: Located): boolean {
  const { scene, roster, fleet } = parts;
  const [watch, route] = [scene.watchOf(member), routeOf(member)];
  if (watch.yielding?.does !== 'move') {
    if (route?.refugePoint !== undefined && !watch.mustReroute) fleet.sendAnotherWay(member);
    return false;
  }
  const { refuge } = watch.yielding;
  if (!refuge) return true;
  if (route && !isHeld(member) && turnsBestFromHold(route, watch.point, report, refuge)) {
    roster.move(member, 'held');
    roster.issue(member, { kind: 'hold', byOperator: false });
    return true;
  }
  const way = routeByRefuge(scene, member, report.position, refuge);
  if (!way) return true;
  const draft = {
    route: way,
    rangeM: routeCost(scene.flyingOf(member), way, report.position).rangeM,
    isReserved: false,
  };
  const [passes, heightsM] = [member.work.length, [refuge.heightM]];
  divert(parts, member, report, { passes, heightsM, limitM: Infinity, build: () => draft });
  if (member.order?.kind === 'divert') watch.yielding = { ...watch.yielding, refuge: undefined };
  return true;
}

/**
 * PX4 takes a mission at speed, overshoots a sharp turn, and flies back to its new line before it goes on. And a
 * mission that took effect at touchdown would have a vehicle take off again.
 */
function turnsBestFromHold(route: Route, point: number, report: Located, refuge: LatLon): boolean {
  const [{ position }, target] = [report, route.points[point]];
  if (!target || (route.takeOff && point === 0)) return true;
  const turnDeg = ((bearingDeg(position, refuge) - bearingDeg(position, target) + 540) % 360) - 180;
  return !report.holdsForUpload && Math.abs(turnDeg) > GENTLE_TURN_DEG;
}
