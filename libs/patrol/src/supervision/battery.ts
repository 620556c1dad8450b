import { chargePercent, fullRangeM, kilometres, rangeLeftM, type Route, WindGauge } from '@picket/flight';
import { nearDistanceM } from '@picket/geo';
import { courseOf, dutyOf, isHeld, type Member } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { type Located, ownWords } from '../scene/diagnosis.js';
import { hasChargeToHold, isInShortHold, rangeToFailsafeM } from '../scene/endurance.js';
import type { Scene } from '../scene/scene.js';
import { EMPTY_PERCENT } from '../scene/way-home.js';
import { fitWork } from '../steering/routing.js';
import { findPlaceToLand } from './last-resort.js';

/** The charge comes in whole percent, so a tour that just fits would seem not to every other moment. */
const SLACK_SHARE = 0.02;
/** A tour that has to be cut is cut with this much to spare, or it would be cut again and again. */
const CUT_MARGIN_SHARE = 0.04;
const BELIEVABLE_WIND_SHARE = 0.6;
const POSITION_STALE_MS = 5000;
const RECONSIDER_MS = 2000;

export function measureDrain(scene: Scene, member: Member, { batteryPercent: percent }: Located): void {
  const [{ battery }, { drain, lastPosition }] = [member, scene.watchOf(member)];
  // After a silence, the charge may be heard before the position that accounts for it.
  if (percent === undefined || !lastPosition || scene.nowMs - lastPosition.atMs > POSITION_STALE_MS) return;
  const measuredM = drain.observe(
    { percent, flownM: battery.flownM, bootMs: lastPosition.bootMs },
    member.speedMps,
  );
  battery.measuredRangeM = measuredM ?? battery.measuredRangeM;
}

/** Shortens or ends a tour that the battery will not last. */
export function watchBattery(
  parts: Touching<'outbox' | 'roster' | 'ledger' | 'sky' | 'fleet'>,
  member: Member,
  report: Located,
  route: Route,
): void {
  const { scene, roster, fleet } = parts;
  const [{ battery }, watch] = [member, scene.watchOf(member)];
  if (scene.nowMs < watch.reconsiderAtMs) return;
  if (dutyOf(member, 'recharge')) {
    watch.reconsiderAtMs = scene.nowMs + RECONSIDER_MS;
    return findPlaceToLand(parts, member, report, route);
  }
  if (isInShortHold(scene, member)) return;
  const comeHome = (reason: string): void => {
    fleet.retire(member, 'battery', reason);
    findPlaceToLand(parts, member, report, route);
  };
  // The autopilot may know from the voltage what the percentage does not show.
  if (report.batteryLow && (member.work.length > 0 || scene.isToldToHold(member)))
    return comeHome(`reports a low battery, and comes home${ownWords(report)}`);

  const [fullM, usableM] = [fullRangeM(battery), scene.usableRangeM(member)];
  const neededM = scene.costLeft(member, route, report.position).rangeM;
  const share = (of: number): number => (Number.isFinite(fullM) ? fullM * of : 0);
  if (neededM <= usableM + Math.min(usableM, share(SLACK_SHARE))) return;
  if (!scene.isToldToHold(member)) {
    // With a new mission on its way, this route no longer counts.
    if (courseOf(member) === 'rerouting') return;
    if (route.slowMps !== undefined && watch.point < route.points.length) return fleet.sendAnotherWay(member);
    // The reserve is there for this. It only becomes news when even that may not do.
    const spareM =
      member.work.length > 0 ? rangeToFailsafeM(scene, member) : rangeLeftM(battery, report, EMPTY_PERCENT);
    if (neededM <= spareM || watch.point >= route.points.length) return;
  }

  const figures = `${chargePercent(battery, report).toFixed(0)} % is good for ${kilometres(usableM)} before the reserve, and it has ${kilometres(neededM)} to fly`;
  const fit = fitWork(parts, member, report, usableM - share(CUT_MARGIN_SHARE));
  const passes = typeof fit === 'string' ? 0 : fit.passes;
  if (passes === 0) return comeHome(`is short of battery and comes home: ${figures}`);
  if (passes < member.work.length)
    fleet.announceDropout(member, 'battery', `is short of battery, so its tour is cut: ${figures}`, passes);
  watch.reconsiderAtMs = scene.nowMs + RECONSIDER_MS;
  roster.move(member, 'workChanged');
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
    fleet.retire(member, 'battery', `is short of battery and comes home from its hold, ${away} away`);
  }
}

/** A wind that a vehicle finds to be other than stated counts for it, and for those on the ground. */
export function watchWind(
  { scene, outbox }: Touching<'outbox'>,
  member: Member,
  report: Located,
  route: Route,
): void {
  const watch = scene.watchOf(member);
  const gauge = (watch.windGauge ??= new WindGauge(scene.wind, scene.setup.options.wind));
  const [from, to] = [route.points[watch.point - 1], route.points[watch.point]];
  const leg = from && to && !isHeld(member) ? ([from, to] as const) : undefined;
  if (!gauge.observe(report.position, report.wind, leg, scene.flyingOf(member).airframe, route.slowMps))
    return;
  const { speedMps, fromDeg } = gauge.wind!;
  // One that hardly moves is more likely faulty than in a gale, and must not ground the rest until another flight agrees.
  if (report.wind ?? (speedMps < BELIEVABLE_WIND_SHARE * member.speedMps || scene.isSecondToFindGale(gauge)))
    scene.takeWind(gauge.wind);
  const wind = `a wind of ${speedMps.toFixed(0)} m/s from ${fromDeg.toFixed(0)}°`;
  outbox.tellOf(
    member,
    'command',
    'info',
    `${report.wind ? 'reports' : 'is as slow as in'} ${wind}, and its times and range allow for that`,
  );
}
