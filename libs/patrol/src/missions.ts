import type { Position, Safeguards, Vehicle } from '@picket/contracts';
import { nearDistanceM, type Pass } from '@picket/geo';
import type { Context } from './context.js';
import { enterPhase, lose, padAt } from './membership.js';
import { usableRangeM } from './range.js';
import { airspaceFor } from './reservations.js';
import { buildRoute, type RouteRefusal } from './route/build-route.js';
import { fenceAround } from './route/fence.js';
import { effortLeftM, type Route, toFlight } from './route/route.js';
import { depotAt, type PatrolSetup } from './setup.js';
import type { MemberState } from './state.js';
import { takeAway } from './work.js';

const BLOCKED_FOR_MS = 3_600_000;
/** Offers that were never confirmed are remembered up to this many. */
const MAX_OFFERS = 3;

/** The longest start of the member's work that its battery allows, as a route. */
export function fitWork(
  context: Context,
  member: MemberState,
  report: Vehicle & { position: Position },
  marginM = 0,
): { route: Route; passes: number; excessM: number } | RouteRefusal {
  const { zones, landscape, settings } = context.setup;
  const airspace = airspaceFor(context, member.vehicleId);
  const airborneAt = member.phase === 'flying' ? report.position : undefined;
  const limitM = usableRangeM(member, report, settings) - marginM;
  const build = (passes: readonly Pass[], maxItems?: number): Route | RouteRefusal =>
    buildRoute({
      zones,
      landscape,
      passes,
      pad: member.pad,
      airborneAt,
      skipM: passes[0] && context.marks.flownM(passes[0]),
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
    const overM = effortLeftM(whole, report.position, 0, context.airOf(member)) - limitM;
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
export function sendMission(
  context: Context,
  member: MemberState,
  report: Vehicle & { position: Position },
): void {
  const { setup } = context;
  const isLaunch = member.phase === 'grounded';
  if (isLaunch) {
    member.pad = padAt(report.position);
    member.depot = depotAt(setup, member.pad)?.id ?? member.depot;
  }
  const fit = fitWork(context, member, report);
  if (typeof fit === 'string') return refuseWork(context, member, fit);
  if (fit.passes < member.work.length) {
    member.rangeSlackM += Number.isFinite(fit.excessM) ? fit.excessM * 1.1 + 10 : 0;
    takeAway(context, member, `${member.vehicleId} lacks the range for all its zones`, fit.passes);
  }
  if (isLaunch && member.work.length === 0) return;

  const flight = toFlight(fit.route, member.speedMps, setup.settings.cameraSpacingM);
  member.offered = [...member.offered, { id: context.nextId(), route: fit.route }].slice(-MAX_OFFERS);
  member.needsMission = member.needsParking = false;
  if (isLaunch) {
    enterPhase(context, member, 'launching');
    const safeguards = setup.settings.geofence ? safeguardsOf(setup, member) : undefined;
    context.issue(member, { kind: 'launch', flight, safeguards });
  } else {
    context.issue(member, { kind: 'divert', flight, held: member.held });
    member.held ||= report.holdsForUpload;
  }
}

function refuseWork(context: Context, member: MemberState, refusal: RouteRefusal): void {
  if (refusal === 'no-way') {
    const causes = 'no-fly areas, missing terrain or too small a mission store';
    return lose(context, member, 'order-failed', `can be given no route (${causes})`);
  }
  // Until some airspace is released, which lifts this.
  member.blockedUntilMs = context.nowMs + BLOCKED_FOR_MS;
  takeAway(context, member, `reserved airspace is in the way of ${member.vehicleId}`);
}

const fences = new WeakMap<object, Safeguards['fence'] | undefined>();

/** One fence round all that any replan could send a vehicle to. */
export function fenceOf(setup: Omit<PatrolSetup, 'id' | 'planId'>): Safeguards['fence'] | undefined {
  const { zones, depots, options, settings } = setup;
  if (!fences.has(setup)) {
    const lines = [...zones.corridor.stretches, ...options.noFlyAreas];
    const points = [...lines.flatMap((line) => line.points), ...depots];
    // Pads lie anywhere within a depot's radius, and detours keep a margin round no-fly areas.
    const marginM = settings.fenceMarginM + settings.depotRadiusM + options.noFlyMarginM;
    fences.set(setup, fenceAround(points, marginM));
  }
  return fences.get(setup);
}

function safeguardsOf(setup: PatrolSetup, { pad, depot }: MemberState): Safeguards | undefined {
  const fence = fenceOf(setup);
  const others = setup.depots
    .filter(({ id }) => id !== depot)
    .sort((a, b) => nearDistanceM(a, pad) - nearDistanceM(b, pad));
  // Its own pad stands for its depot, or all the depot's vehicles would come down on one spot.
  const rallyPoints = [pad, ...others].map(({ lat, lon }) => ({ lat, lon, groundAmslM: pad.altitudeAmslM }));
  return fence && { fence, rallyPoints, rallyAboveHomeM: setup.options.heightM };
}
