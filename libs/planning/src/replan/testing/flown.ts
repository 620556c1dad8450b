import { airframeOf, type Cost, flyWork } from '@picket/flight';
import {
  createLandscape,
  destination,
  type Landscape,
  type LatLon,
  type Pass,
  type Random,
  seededRandom,
  type Terrain,
} from '@picket/geo';
import type { Replan, ReplanVehicle } from '../problem.js';
import type { Case } from './cases.js';
import { coverM, heldZones, routeLengthM } from './rules.js';

export interface Weather {
  /** Up to two thirds of the slowest vehicle's speed. */
  wind?: boolean;
  mountains?: boolean;
  noFlyArea?: boolean;
}

const HEIGHT_M = 50;
const GRID_STEP_DEG = 0.001;

/** The same case for the flight model. Ranges grow with what the missions and the zones now cost, so tight stays tight. */
export function flown({ problem, setting: { zones } }: Case, weather: Weather): Case {
  const random = seededRandom(problem.seed ^ 0x5eed);
  const ends = Array.from({ length: zones.count }, (_, i) => [zones.start(i + 1), zones.end(i + 1)]).flat();
  const bases = problem.vehicles.flatMap(({ start, home }) => [start, home]);
  const centre = destination(ends[ends.length >> 1]!, 360 * random(), 700);
  const area = { points: [0, 90, 180, 270].map((deg) => destination(centre, deg, 400)) };
  const landscape = createLandscape({
    ...(weather.mountains && { terrain: mountains([...ends, ...bases], random) }),
    noFlyAreas: weather.noFlyArea ? [area] : [],
  });
  const slowestMps = Math.min(...problem.vehicles.map(({ speedMps }) => speedMps));
  const wind = { speedMps: (slowestMps * (1 + random())) / 3, fromDeg: 360 * random() };
  const flight = { heightM: HEIGHT_M, toleranceM: 2, wind: weather.wind ? wind : undefined };
  const setting = { zones, landscape };
  const open = new Set(problem.openZones);

  const vehicles = problem.vehicles.map((level): ReplanVehicle => {
    const autopilot = random() < 0.5 ? 'px4' : 'ardupilot';
    const airframe = airframeOf(level.speedMps, { maxClimbMps: 2.5, maxDescentMps: 1.5 }, { autopilot });
    const transitM = HEIGHT_M + 10 * Math.ceil(4 * random());
    const [next] = level.current;
    const zone = next ? next.zone + (next.reversed ? 1 : -1) : 0;
    const isOnZone = next && zone >= 1 && zone <= zones.count && !open.has(zone) && random() < 0.7;
    const inHand = isOnZone ? [{ zone, reversed: next.reversed }] : [];
    const skipM = isOnZone ? random() * zones.lengthM(zone) : 0;
    const position = isOnZone
      ? above(zones.pointAt(zone, next.reversed ? zones.lengthM(zone) - skipM : skipM), HEIGHT_M, landscape)
      : above(level.start, transitM, landscape);
    const pad = above(level.home, 0, landscape);
    const vehicle = {
      ...level,
      start: isOnZone ? zones.exit(inHand[0]!) : level.start,
      readyInS: level.airborne ? 0 : level.readyInS / 10,
      flight: { airframe, pad, airborneAt: level.airborne ? position : undefined, transitM, inHand, skipM },
    };
    const typical = next
      ? level.current
      : problem.openZones.slice(0, 1).map((zone) => ({ zone, reversed: false }));
    const costM = trueCost({ problem: { ...problem, flight }, setting }, vehicle, typical)?.rangeM;
    const share = (costM ?? NaN) / routeLengthM(level, typical, setting);
    return { ...vehicle, rangeM: level.rangeM * (share > 0 ? Math.min(share, 3) : 1) };
  });
  return { problem: { ...problem, vehicles, flight }, setting };
}

/** A route's cost straight from its definition, with the wait on the ground. */
export function trueCost(
  { problem, setting }: Case,
  vehicle: ReplanVehicle,
  passes: readonly Pass[],
): Cost | undefined {
  if (passes.length === 0 && !vehicle.airborne) return { timeS: 0, rangeM: 0 };
  const { airframe, inHand, ...own } = vehicle.flight!;
  const { wind, ...common } = problem.flight!;
  const cost = flyWork({ airframe, wind }, { ...common, ...own, ...setting, passes: [...inHand, ...passes] });
  return cost && { timeS: vehicle.readyInS + cost.timeS, rangeM: cost.rangeM };
}

/** What is wrong with a result by the flight model, judged without any of the replanner's own code. */
export function brokenFlightRules(given: Case, result: Replan): string[] {
  const { vehicles, openZones } = given.problem;
  const broken: string[] = [];
  const byNumber = (a: number, b: number) => a - b;
  const accounted = [...heldZones(result), ...result.unassignedZones];
  if (accounted.sort(byNumber).join() !== openZones.toSorted(byNumber).join())
    broken.push('a zone is lost or doubled');
  const finishesS = vehicles.map((vehicle, index) => {
    const { passes, changed, lengthM } = result.routes[index]!;
    const cost = trueCost(given, vehicle, passes);
    const fault = (text: string) => broken.push(`${vehicle.id}: ${text}`);
    if (changed !== (JSON.stringify(passes) !== JSON.stringify(vehicle.current))) fault('wrong `changed`');
    if (changed && passes.length > 0 && !(cost && cost.rangeM <= vehicle.rangeM)) fault('beyond its range');
    if (Math.abs(lengthM - routeLengthM(vehicle, passes, given.setting)) > 1e-3) fault('wrong length');
    return cost?.timeS ?? Infinity;
  });
  if (Math.abs(Math.max(...finishesS) - result.finishS) > 1e-6) broken.push('wrong finish time');

  const keptZones = vehicles.flatMap(({ current }) => current.map(({ zone }) => zone));
  const gainedM = coverM(heldZones(result), given.setting) - coverM(keptZones, given.setting);
  // A vehicle with no way would hide the times of the others.
  const keptS = Math.max(...vehicles.map((vehicle) => trueCost(given, vehicle, vehicle.current)?.timeS ?? 0));
  const finishS = Math.max(...finishesS.filter(Number.isFinite));
  const isChanged = result.routes.some(({ changed }) => changed);
  if (gainedM < -1e-3) broken.push('covers less than doing nothing');
  else if (gainedM < 1e-3 && isChanged && !(finishS < keptS - given.problem.minGainS))
    broken.push('changes missions for too little');
  return broken;
}

/** The left-over zones that a vehicle could add somewhere in its route, with `spareShare` of its range to spare. */
export function zonesThatFit(given: Case, { routes, unassignedZones }: Replan, spareShare: number): number[] {
  return unassignedZones.filter((zone) =>
    given.problem.vehicles.some((vehicle, index) => {
      const { passes } = routes[index]!;
      return [...passes.keys(), passes.length].some((place) =>
        [false, true].some((reversed) => {
          const cost = trueCost(given, vehicle, passes.toSpliced(place, 0, { zone, reversed }));
          return cost && cost.rangeM <= (1 - spareShare) * vehicle.rangeM;
        }),
      );
    }),
  );
}

/** For each vehicle and set of the open zones (a bit each), the soonest finish of all orders and directions. */
export function trueFinishesS(given: Case): Float64Array[] {
  const { openZones, vehicles } = given.problem;
  return vehicles.map((vehicle) => {
    const finishesS = new Float64Array(2 ** openZones.length).fill(Infinity);
    const current = JSON.stringify(vehicle.current);
    const extend = (passes: readonly Pass[], set: number): void => {
      const cost = trueCost(given, vehicle, passes);
      if (cost && (set === 0 || cost.rangeM <= vehicle.rangeM || JSON.stringify(passes) === current))
        finishesS[set] = Math.min(finishesS[set]!, cost.timeS);
      for (const [bit, zone] of openZones.entries()) {
        if (set & (1 << bit)) continue;
        for (const reversed of [false, true]) extend([...passes, { zone, reversed }], set | (1 << bit));
      }
    };
    extend([], 0);
    return finishesS;
  });
}

function above({ lat, lon }: LatLon, heightM: number, landscape: Landscape) {
  return { lat, lon, altitudeAmslM: landscape.groundAmslM({ lat, lon }) + heightM };
}

/** Crossing ridges, 1 to 6 km apart, with slopes of up to about one in two. */
function mountains(around: readonly LatLon[], random: Random): Terrain {
  const lats = around.map(({ lat }) => lat);
  const lons = around.map(({ lon }) => around[0]!.lon + ((lon - around[0]!.lon + 540) % 360) - 180);
  const [northLat, westLon] = [Math.max(...lats) + 0.03, Math.min(...lons) - 0.05];
  const rows = Math.ceil((northLat - Math.min(...lats) + 0.03) / GRID_STEP_DEG);
  const columns = Math.ceil((Math.max(...lons) + 0.05 - westLon) / GRID_STEP_DEG);
  const ridges = [10, 25, 55].map((cells) => ({ cells, angle: 7 * random(), phase: 7 * random() }));
  const heightsAmslM = new Float32Array(rows * columns).map((_, i) =>
    ridges.reduce((sumM, { cells, angle, phase }) => {
      const across = Math.floor(i / columns) * Math.cos(angle) + (i % columns) * Math.sin(angle);
      return sumM + 3 * cells * Math.sin((2 * Math.PI * across) / cells + phase);
    }, 1000),
  );
  const steps = { latStepDeg: GRID_STEP_DEG, lonStepDeg: GRID_STEP_DEG };
  return { grids: [{ name: 'mountains', northLat, westLon, rows, columns, heightsAmslM, ...steps }] };
}
