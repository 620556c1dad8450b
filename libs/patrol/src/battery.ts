import type { Position, Vehicle } from '@picket/contracts';
import { destination, nearDistanceM, TerrainGapError } from '@picket/geo';
import type { Context } from './context.js';
import { announceDropout, retire } from './membership.js';
import { fitWork } from './missions.js';
import { chargePercent, fullRangeM, kilometres, rangeLeftM, usableRangeM } from './range.js';
import { effortLeftM, effortM, type Route, VERTICAL_WEIGHT } from './route/route.js';
import { nearestDepot } from './setup.js';
import type { MemberState } from './state.js';

type Located = Vehicle & { position: Position };

/** The charge comes in whole percent, so a tour that just fits would seem not to every other moment. */
const SLACK_SHARE = 0.02;
/** A tour that has to be cut is cut with this much to spare, or it would be cut again and again. */
const CUT_MARGIN_SHARE = 0.04;
const PAD_SPACING_M = 15;

/** Measures the drain, and shortens or ends a tour that the battery will not last. */
export function watchBattery(context: Context, member: MemberState, report: Located, route: Route): void {
  const { settings } = context.setup;
  const watch = context.watchOf(member);
  const isCruising = !member.held && watch.point > 0 && watch.point < route.points.length;
  if (isCruising && report.batteryPercent !== undefined) {
    const sample = { percent: report.batteryPercent, flownM: member.flownM, bootMs: report.position.bootMs };
    member.measuredRangeM = watch.drain.observe(sample) ?? member.measuredRangeM;
  } else watch.drain.interrupt();

  const fullM = fullRangeM(member);
  const usableM = usableRangeM(member, report, settings);
  const neededM = effortLeftM(route, report.position, watch.point, context.airOf(member));
  const share = (of: number): number => (Number.isFinite(fullM) ? fullM * of : 0);
  if (member.drained) return divertToNearerDepot(context, member, report);
  // With a new mission on its way this route no longer counts, unless a hold keeps the new one from being sent.
  if (
    (member.needsMission && !isHeldUp(context, member)) ||
    neededM <= usableM + Math.min(usableM, share(SLACK_SHARE))
  )
    return;
  if (member.work.length === 0 && !isHeldUp(context, member)) {
    // The reserve is there for this. It only becomes news when even that will not do.
    if (neededM <= rangeLeftM(member, report, 0)) return;
  }

  const figures = `${chargePercent(member, report).toFixed(0)} % is good for ${kilometres(usableM)} before the reserve, and it has ${kilometres(neededM)} to fly`;
  const fit = fitWork(context, member, report, share(CUT_MARGIN_SHARE));
  const passes = typeof fit === 'string' ? 0 : fit.passes;
  if (passes === 0) {
    retire(context, member, 'battery', `is short of battery and comes home: ${figures}`);
  } else if (passes < member.work.length) {
    announceDropout(
      context,
      member,
      'battery',
      `is short of battery, so its tour is cut: ${figures}`,
      passes,
    );
    member.needsMission = true;
  }
}

/** For a vehicle that is held without a confirmed route, as when a hold cut its upload short. */
export function watchHeldBattery(context: Context, member: MemberState, report: Located): void {
  if (member.drained || !isHeldUp(context, member) || mayStayHeld(context, member, report)) return;
  const away = kilometres(nearDistanceM(report.position, member.pad));
  retire(context, member, 'battery', `is short of battery and comes home from its hold, ${away} away`);
}

export function mayStayHeld(context: Context, member: MemberState, report: Located): boolean {
  const { settings } = context.setup;
  const homeM =
    effortM(report.position, member.pad, context.airOf(member)) + VERTICAL_WEIGHT * settings.ceilingM;
  return homeM < usableRangeM(member, report, settings);
}

export function isHeldUp(context: Context, member: MemberState): boolean {
  return context.state.status === 'holding' || member.operatorHold;
}

/** A vehicle that may not reach its own depot lands at another, if that is clearly nearer. */
function divertToNearerDepot(context: Context, member: MemberState, report: Located): void {
  const { depots, settings, landscape } = context.setup;
  const air = context.airOf(member);
  const homeM = effortM(report.position, member.pad, air);
  if (member.landing || homeM <= rangeLeftM(member, report, settings.reservePercent / 2)) return;
  const depot = nearestDepot(depots, report.position);
  const thereM = effortM(report.position, { ...report.position, lat: depot.lat, lon: depot.lon }, air);
  if (depot.id === member.depot || thereM > 0.8 * homeM) return;

  const pads = context.state.members.map(({ pad }) => pad);
  let spot = destination(depot, 0, PAD_SPACING_M);
  for (let turn = 1; pads.some((pad) => nearDistanceM(pad, spot) < PAD_SPACING_M); turn++) {
    spot = destination(depot, turn * 137.5, PAD_SPACING_M + 2 * turn);
  }
  try {
    const neighbour = context.state.members.find((other) => other.depot === depot.id)?.pad;
    const altitudeAmslM = neighbour?.altitudeAmslM ?? depot.elevationAmslM ?? landscape.groundAmslM(spot);
    if (!landscape.transit(report.position, spot)) return;
    member.pad = { ...spot, altitudeAmslM };
  } catch (error) {
    if (error instanceof TerrainGapError) return;
    throw error;
  }
  member.depot = depot.id;
  member.needsMission = true;
  const { vehicleId } = member;
  context.tell('command', 'alert', `${vehicleId} may not reach its own depot, and goes to ${depot.id}.`, {
    vehicleId,
  });
}
