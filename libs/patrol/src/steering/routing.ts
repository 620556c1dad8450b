import { bestOf, levelPieces, radiusOf, slotCostS, VERTICAL_M } from '@picket/airspace';
import { buildRoute, type Route, routeCost, type RouteRefusal } from '@picket/flight';
import { destination, type LatLon, nearDistanceM, overKnownGround } from '@picket/geo';
import { dutyOf, isFlying, isHeld, type Member } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { layersOf } from '../record/setup.js';
import type { Located } from '../scene/diagnosis.js';
import { spareS } from '../scene/endurance.js';
import type { Option } from '../scene/options.js';
import { ceilingBreach } from '../scene/route-hazards.js';
import { homeAmslM } from '../scene/way-home.js';
import { trackOf } from './flyers.js';
import { ceilingAmslM } from './stopping.js';

type Routing = Touching<'sky' | 'ledger'>;

/** The longest start of a member's work that its battery allows. */
export interface Fit {
  readonly passes: number;
  /** The range that it may use. */
  readonly limitM: number;
  /** The heights that it could transit at, the likeliest first. */
  readonly heightsM: readonly number[];
  readonly build: (transitM: number, via?: LatLon) => Draft | RouteRefusal;
}

interface Draft {
  readonly route: Route;
  /** Of the whole work, where the vehicle's store holds only a part. */
  readonly rangeM: number;
  readonly isReserved: boolean;
}

// What a route's flaws are worth in seconds of flight, the worst last.
const ON_ZONES_LEVEL_S = 60;
const NEAR_RESERVED_S = 120;
const THROUGH_OBSTACLE_S = 600;
const IN_RESERVED_S = 1000;
const ABOVE_CEILING_S = 3000;
/** Each second that it would take from the reserve. */
const IN_RESERVE_S = 20;
const HOP_M = 80;
const LOWEST_HOP_M = 15;
const SIDE_STEP_M = 55;
const SIDE_STEPS_DEG = [0, 90, 180, 270, 45, 135, 225, 315];

export function fitWork(
  parts: Routing,
  member: Member,
  report: Located,
  limitM = parts.scene.usableRangeM(member),
): Fit | RouteRefusal {
  const { setup, state } = parts.scene;
  const { heightM } = setup.options;
  const layersM = layersOf(setup, state.members).filter((layerM) => layerM > heightM);
  for (let passes = member.work.length; ;) {
    const build = builderOf(parts, member, report, passes);
    const rangeAtM = (transitM: number): number | RouteRefusal => {
      const draft = build(transitM);
      // One that has to get home takes the least bad layer when none is free.
      return typeof draft === 'string' ? draft : draft.isReserved && passes > 0 ? 'airspace' : draft.rangeM;
    };
    const lowestM = layersM.find((layerM) => rangeAtM(layerM) !== 'airspace');
    if (lowestM === undefined && layersM.length > 0) return 'airspace';
    // The zones' own height is better than a cut tour.
    const onLayerM = lowestM === undefined ? 'airspace' : rangeAtM(lowestM);
    const fitsLayer = typeof onLayerM === 'number' && onLayerM <= limitM;
    const rangesM = [onLayerM, fitsLayer ? onLayerM : rangeAtM(heightM)].filter(
      (one) => typeof one === 'number',
    );
    if (rangesM.length === 0) return onLayerM === 'no-way' ? onLayerM : (rangeAtM(heightM) as RouteRefusal);
    const overM = Math.min(...rangesM) - limitM;
    if (overM <= 0 || passes === 0) {
      const isLowFirst = !fitsLayer || dutyOf(member, 'land-out');
      const heightsM = isLowFirst ? [heightM, ...layersM] : [...layersM, heightM];
      return { passes, limitM, build, heightsM: [...hopHeightM(parts, member, report), ...heightsM] };
    }
    // Leaving out a zone seldom saves more than four times its length, on the way out and home together.
    let savedM = 0;
    do savedM += 4 * setup.zones.lengthM(member.work[--passes]!.zone);
    while (passes > 0 && savedM < overM);
  }
}

/** One that was stopped in its descent, and is sent to a spot beside its pad, does not climb again for that. */
function hopHeightM({ scene }: Routing, member: Member, { position }: Located): number[] {
  const isHop = isHeld(member) && member.work.length === 0 && nearDistanceM(position, member.pad) < HOP_M;
  const heightM = isHop
    ? Math.max(LOWEST_HOP_M, Math.round(position.altitudeAmslM - member.pad.altitudeAmslM))
    : Infinity;
  return heightM < scene.setup.options.heightM && scene.watchOf(member).mustReroute ? [heightM] : [];
}

function builderOf(
  { scene, sky, ledger }: Routing,
  member: Member,
  { position }: Located,
  count: number,
): Fit['build'] {
  const { zones, landscape, settings, options } = scene.setup;
  const airborneAt = isFlying(member) ? position : undefined;
  const isGoingRound = isHeld(member) && scene.watchOf(member).mustReroute;
  let raised: boolean[] | undefined;
  // A lost vehicle may still be over these zones, or one stands there, so they are flown from the transit layer.
  const isTaken = (run: readonly LatLon[]): boolean => {
    if (scene.airspace.reserved.isEmpty && !isGoingRound) return false;
    const path = overKnownGround(() => landscape.drape(run, options.heightM));
    if (!path) return false;
    const pieces = isGoingRound ? levelPieces(path, radiusOf(settings)) : [];
    return sky.isReserved(member, path) || scene.airspace.obstacleIn(pieces, member.vehicleId) !== undefined;
  };
  const draft = (transitM: number, via?: LatLon): Draft | RouteRefusal => {
    const build = (maxItems?: number): Route | RouteRefusal =>
      buildRoute({
        zones,
        landscape,
        passes: member.work.slice(0, count),
        pad: member.pad,
        airborneAt,
        via,
        homeAmslM: airborneAt && homeAmslM(airborneAt),
        floorM: scene.setup.options.heightM,
        firstAtMostAmslM: isHeld(member) ? ceilingAmslM(scene, position) : undefined,
        skipM: count > 0 ? ledger.marks.flownM(member.work[0]!) : 0,
        toleranceM: settings.lineToleranceM,
        chooseHeights: ({ runs }) => {
          raised ??= runs.map(isTaken);
          return { transitM, runsM: raised.map((isRaised) => (isRaised ? transitM : options.heightM)) };
        },
        maxItems,
        hasCamera: settings.cameraSpacingM !== undefined,
      });
    const route = build(member.maxItems);
    const whole = typeof route !== 'string' && route.partial ? build() : route;
    if (typeof route === 'string' || typeof whole === 'string') return 'no-way';
    const { rangeM } = routeCost(scene.flyingOf(member), whole, position);
    return { route, rangeM, isReserved: sky.isReserved(member, route.points) };
  };
  const direct = new Map<number, Draft | RouteRefusal>();
  return (transitM, via) => {
    if (via) return draft(transitM, via);
    if (!direct.has(transitM)) direct.set(transitM, draft(transitM));
    return direct.get(transitM)!;
  };
}

/** The routes that the work may be flown by. Only a way home may use the reserve, or reserved air. */
export function* optionsOf(
  { scene, sky }: Routing,
  member: Member,
  { position }: Located,
  { passes, limitM, heightsM, build }: Fit,
  via?: LatLon,
): Generator<Option> {
  let hasLegal = false;
  for (const transitM of heightsM) {
    const draft = build(transitM, via);
    if (typeof draft === 'string') continue;
    const { route, rangeM, isReserved } = draft;
    if (passes > 0 && (isReserved || rangeM > limitM)) continue;
    const isTooHigh = ceilingBreach(scene.setup, route) !== undefined;
    if (isTooHigh && hasLegal) continue;
    hasLegal ||= !isTooHigh;
    const [track, overS] = [
      trackOf(scene, member, route, position),
      Math.max(0, rangeM - limitM) / member.speedMps,
    ];
    const flawS =
      IN_RESERVE_S * overS +
      (transitM === scene.setup.options.heightM && transitM !== heightsM[0] ? ON_ZONES_LEVEL_S : 0) +
      (isReserved ? IN_RESERVED_S : sky.isReserved(member, route.points, VERTICAL_M) ? NEAR_RESERVED_S : 0) +
      (scene.airspace.obstacleIn(track, member.vehicleId) === undefined ? 0 : THROUGH_OBSTACLE_S) +
      (isTooHigh ? ABOVE_CEILING_S + transitM : 0);
    yield { route, track, timeS: track.durationS, rangeM, flawS, spareS: spareS(scene, member, rangeM) };
  }
}

/** The best route that a vehicle in the air could begin now. One that holds may first step aside. */
export function chooseAloft(parts: Routing, member: Member, report: Located, fit: Fit): Route | undefined {
  const { airspace, nowMs, setup } = parts.scene;
  const [{ vehicleId }, { position }] = [member, report];
  const trafficS = ({ track }: Option): number => {
    if (setup.settings.giveWay && airspace.blockerAtStart(vehicleId, track, position, nowMs)) return Infinity;
    return slotCostS(airspace.slotFor(vehicleId, track, Infinity, nowMs));
  };
  const direct = bestOf(optionsOf(parts, member, report, fit), trafficS);
  const isClear = ({ track }: Option): boolean => airspace.obstacleIn(track, vehicleId) === undefined;
  if (!isHeld(member) || (direct && isClear(direct))) return direct?.route;
  const { noFlyMarginM } = setup.options;
  for (const headingDeg of SIDE_STEPS_DEG) {
    const via = destination(position, headingDeg, SIDE_STEP_M);
    // One that is in an area's margin already may step out of it.
    const step = setup.landscape.permits([position], noFlyMarginM) ? [position, via] : [via];
    if (!setup.landscape.permits(step, noFlyMarginM)) continue;
    const aside = bestOf(optionsOf(parts, member, report, fit, via), trafficS);
    if (aside && isClear(aside) && aside.flawS <= (direct?.flawS ?? Infinity)) return aside.route;
  }
  return direct?.route;
}
