import {
  chargePercent,
  effortLeftM,
  effortM,
  fullRangeM,
  kilometres,
  rangeLeftM,
  type Route,
} from '@picket/flight';
import { destination, nearDistanceM, TerrainGapError } from '@picket/geo';
import { courseOf, dutyOf, isHeld, type Member } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { nearestDepot } from '../record/setup.js';
import { type Located, ownWords } from '../scene/diagnosis.js';
import { hasChargeToHold, isInShortHold } from '../scene/endurance.js';
import { fitWork } from '../steering/missions.js';

/** The charge comes in whole percent, so a tour that just fits would seem not to every other moment. */
const SLACK_SHARE = 0.02;
/** A tour that has to be cut is cut with this much to spare, or it would be cut again and again. */
const CUT_MARGIN_SHARE = 0.04;
const PAD_SPACING_M = 15;

/** Measures the drain, and shortens or ends a tour that the battery will not last. */
export function watchBattery(
  parts: Touching<'outbox' | 'roster' | 'ledger' | 'sky' | 'fleet'>,
  member: Member,
  report: Located,
  route: Route,
): void {
  const { scene, roster, fleet } = parts;
  const [{ battery }, watch] = [member, scene.watchOf(member)];
  const isCruising = !isHeld(member) && watch.point > 0 && watch.point < route.points.length;
  if (isCruising && report.batteryPercent !== undefined) {
    const sample = { percent: report.batteryPercent, flownM: battery.flownM, bootMs: report.position.bootMs };
    battery.measuredRangeM = watch.drain.observe(sample) ?? battery.measuredRangeM;
  } else watch.drain.interrupt();
  if (dutyOf(member, 'recharge')) return divertToNearerDepot(parts, member, report);
  if (isInShortHold(scene, member)) return;
  // The autopilot may know from the voltage what the percentage does not show.
  if (report.batteryLow && (member.work.length > 0 || scene.isToldToHold(member)))
    return fleet.retire(member, 'recharge', `reports a low battery, and comes home${ownWords(report)}`);

  const [fullM, usableM] = [fullRangeM(battery), scene.usableRangeM(member)];
  const neededM = effortLeftM(route, report.position, watch.point, scene.airOf(member));
  const share = (of: number): number => (Number.isFinite(fullM) ? fullM * of : 0);
  if (neededM <= usableM + Math.min(usableM, share(SLACK_SHARE))) return;
  if (!scene.isToldToHold(member)) {
    // With a new mission on its way, this route no longer counts.
    if (courseOf(member) === 'rerouting') return;
    // The reserve is there for this. It only becomes news when even that will not do.
    if (member.work.length === 0 && neededM <= rangeLeftM(battery, report, 0)) return;
  }

  const figures = `${chargePercent(battery, report).toFixed(0)} % is good for ${kilometres(usableM)} before the reserve, and it has ${kilometres(neededM)} to fly`;
  const fit = fitWork(parts, member, report, share(CUT_MARGIN_SHARE));
  const passes = typeof fit === 'string' ? 0 : fit.passes;
  if (passes === 0) fleet.retire(member, 'recharge', `is short of battery and comes home: ${figures}`);
  else if (passes < member.work.length) {
    fleet.announceDropout(member, 'battery', `is short of battery, so its tour is cut: ${figures}`, passes);
    roster.move(member, 'workChanged');
  }
}

/** No hold outlasts the battery. Without a confirmed route, as when the hold cut an upload short, it goes by the way home. */
export function watchHold(
  { scene, outbox, roster, fleet }: Touching<'outbox' | 'roster' | 'fleet'>,
  member: Member,
  report: Located,
  route: Route | undefined,
): void {
  if (!scene.isToldToHold(member) || isInShortHold(scene, member)) return;
  if (dutyOf(member, 'recharge')) {
    roster.relieve(member, 'hold');
    outbox.tellOf(member, 'command', 'alert', 'is short of battery, and flies on home');
  } else if (!route && !hasChargeToHold(scene, member, report)) {
    const away = kilometres(nearDistanceM(report.position, member.pad));
    fleet.retire(member, 'recharge', `is short of battery and comes home from its hold, ${away} away`);
  }
}

/** A vehicle that may not reach its own depot lands at another, if that is clearly nearer. */
function divertToNearerDepot(
  { scene, outbox, roster }: Touching<'outbox' | 'roster'>,
  member: Member,
  report: Located,
): void {
  const { depots, settings, landscape } = scene.setup;
  const [{ members }, air] = [scene.state, scene.airOf(member)];
  const homeM = effortM(report.position, member.pad, air);
  if (
    courseOf(member) === 'landing' ||
    homeM <= rangeLeftM(member.battery, report, settings.reservePercent / 2)
  )
    return;
  const depot = nearestDepot(depots, report.position);
  const thereM = effortM(report.position, { ...report.position, lat: depot.lat, lon: depot.lon }, air);
  if (depot.id === member.depot || thereM > 0.8 * homeM) return;

  let spot = destination(depot, 0, PAD_SPACING_M);
  for (let turn = 1; members.some(({ pad }) => nearDistanceM(pad, spot) < PAD_SPACING_M); turn++) {
    spot = destination(depot, turn * 137.5, PAD_SPACING_M + 2 * turn);
  }
  try {
    const altitudeAmslM = scene.groundAmslM(depot, spot);
    if (!landscape.transit(report.position, spot)) return;
    roster.amend(member, { pad: { ...spot, altitudeAmslM }, depot: depot.id });
  } catch (error) {
    if (error instanceof TerrainGapError) return;
    throw error;
  }
  roster.move(member, 'workChanged');
  outbox.tellOf(member, 'command', 'alert', `may not reach its own depot, and goes to ${depot.id}`);
}
