import {
  destination,
  distanceM,
  flatLandscape,
  type Landscape,
  type LatLon,
  type Pass,
  type Random,
  seededRandom,
  type Stretch,
  Zones,
} from '@picket/geo';
import type { ReplanProblem, ReplanSetting, ReplanVehicle } from '../problem.js';
import { replan } from '../replan.js';
import { routeLengthM } from './rules.js';

export interface Case {
  problem: ReplanProblem;
  setting: ReplanSetting;
}

export interface CaseOptions {
  /** Survivors and spares. */
  vehicles: number;
  openZones: number;
  /** All on the ground, with no missions. */
  fromScratch?: boolean;
  range?: 'loose' | 'tight';
  shape?: (typeof SHAPES)[number];
  obstructed?: boolean;
  minGainS?: number;
}

const SHAPES = ['straight', 'winding', 'hairpin', 'ring', 'broken'] as const;

/** A patrol under way that has just lost a vehicle. What the options leave open is drawn from the seed. */
export function randomCase(seed: number, options: CaseOptions): Case {
  const random = seededRandom(seed);
  const between = (low: number, high: number) => low + (high - low) * random();
  const fromScratch = options.fromScratch ?? random() < 0.2;
  const tight = (options.range ?? (random() < 0.4 ? 'tight' : 'loose')) === 'tight';
  const shape = options.shape ?? SHAPES[Math.floor(random() * SHAPES.length)]!;
  const zoneM = between(200, 1000);
  const zoneCount = Math.ceil(options.openZones * (fromScratch ? 1 : between(1, 1.8)));
  const zones = new Zones({ name: shape, stretches: drawLine(random, shape, zoneCount, zoneM) }, zoneM);
  const landscape = options.obstructed
    ? walled(zones.start(Math.ceil(zones.count / 2)), zoneM, random)
    : flatLandscape();
  const setting = { zones, landscape };

  const spares = fromScratch
    ? 0
    : Math.floor(random() * (1 + Math.min(options.vehicles - 1, 1 + options.vehicles / 10)));
  const tourCount = options.vehicles - spares + (fromScratch ? 0 : 1);
  const depotCount = Math.ceil(between(0.2, 0.6) * tourCount);
  const depots = Array.from({ length: depotCount }, (_, i) => {
    const zone = 1 + Math.floor(((i + random()) / depotCount) * zones.count);
    return destination(zones.start(zone), between(0, 360), between(0, 3) * zoneM);
  });
  const tours: Pass[][] = Array.from({ length: tourCount }, (_, i) => {
    const [from, to] = [i, i + 1].map((cut) => Math.round((cut * zones.count) / tourCount)) as [
      number,
      number,
    ];
    const reversed = random() < 0.25;
    return Array.from({ length: to - from }, (_, k) => ({
      zone: reversed ? to - k : from + k + 1,
      reversed,
    }));
  });
  const positions = new Map<number, LatLon>();
  for (let open = zones.count; open > options.openZones;) {
    const tour = Math.floor(random() * tourCount);
    const flown = tours[tour]!.shift();
    if (flown) [open] = [open - 1, positions.set(tour, zones.exit(flown))];
  }

  const lost = fromScratch ? -1 : Math.floor(random() * tourCount);
  const mixed = random() < 0.5;
  const shareM = (options.openZones * zoneM) / options.vehicles;
  const vehicles = Array.from({ length: tourCount + spares }, (_, i): ReplanVehicle => {
    const airborne = !fromScratch && i < tourCount;
    const home = depots[Math.floor((i < tourCount ? i / tourCount : random()) * depotCount)]!;
    const start = airborne
      ? destination(positions.get(i) ?? home, between(0, 360), between(0, zoneM / 2))
      : home;
    const vehicle = {
      id: `uav-${i + 1}`,
      start,
      home,
      airborne,
      readyInS: airborne ? between(0, 30) : between(10, 180),
      rangeM: Infinity,
      speedMps: mixed ? between(8, 25) : 15,
      current: airborne ? tours[i]! : [],
    };
    const needM = airborne
      ? routeLengthM(vehicle, vehicle.current, { zones, landscape: flatLandscape() })
      : 2 * shareM + 2 * zoneM;
    if (tight) return { ...vehicle, rangeM: needM * between(0.8, 1.3) + between(0, shareM) };
    return random() < 0.5 ? vehicle : { ...vehicle, rangeM: needM + between(3, 6) * shareM };
  }).filter((_, i) => i !== lost);

  const openZones = tours.flat().map(({ zone }) => zone);
  return { problem: { openZones, vehicles, minGainS: options.minGainS ?? 0, seed }, setting };
}

/** Up to 4 vehicles and 12 open zones, mostly near those limits. */
export function smallCase(seed: number, options: Partial<CaseOptions> = {}): Case {
  const random = seededRandom(~seed);
  const vehicles = [1, 2, 2, 3, 3, 3, 4, 4, 4, 4][Math.floor(random() * 10)]!;
  return randomCase(seed, { vehicles, openZones: 12 - Math.floor(8 * random() ** 2), ...options });
}

/** A fleet that was given a balanced plan, has flown the first third of each tour, and has lost one vehicle. */
export function afterLoss(seed: number, options: Omit<CaseOptions, 'fromScratch'>): Case {
  const { problem, setting } = randomCase(seed, {
    ...options,
    vehicles: options.vehicles + 1,
    openZones: Math.round(1.5 * options.openZones),
    fromScratch: true,
  });
  const { routes } = replan({ ...problem, minGainS: 0 }, setting);
  const fleet = problem.vehicles.map((vehicle, i): ReplanVehicle => {
    const { passes, lengthM } = routes[i]!;
    const flown = passes.slice(0, Math.floor(passes.length / 3));
    if (flown.length === 0) return { ...vehicle, current: passes };
    const current = passes.slice(flown.length);
    const moved = {
      ...vehicle,
      start: setting.zones.exit(flown.at(-1)!),
      airborne: true,
      readyInS: 0,
      current,
    };
    return { ...moved, rangeM: vehicle.rangeM - lengthM + routeLengthM(moved, current, setting) + 1 };
  });
  const busy = fleet.filter(({ current }) => current.length > 0);
  const lost = busy[Math.floor(seededRandom(seed)() * busy.length)] ?? fleet[0];
  const openZones = fleet.flatMap(({ current }) => current.map(({ zone }) => zone));
  return {
    problem: { ...problem, openZones, vehicles: fleet.filter((vehicle) => vehicle !== lost) },
    setting,
  };
}

function drawLine(random: Random, shape: CaseOptions['shape'], zoneCount: number, zoneM: number): Stretch[] {
  let at = { lat: 120 * random() - 60, lon: 360 * random() - 180 };
  let headingDeg = 360 * random();
  const stretches = [{ points: [at] }];
  for (let i = 0; i < zoneCount; i++) {
    if (shape === 'ring') headingDeg += 360 / zoneCount;
    if (shape === 'hairpin' && (i === zoneCount >> 1 || i === (zoneCount >> 1) + 1)) headingDeg += 90;
    if (shape === 'winding' || shape === 'broken') headingDeg += 120 * (random() - 0.5);
    if (shape === 'broken' && i > 0 && random() < 0.25) {
      at = destination(at, 360 * random(), 3 * zoneM * random());
      stretches.push({ points: [at] });
    }
    at = destination(at, headingDeg, zoneM * (shape === 'broken' ? 0.8 + 0.4 * random() : 1));
    stretches.at(-1)!.points.push(at);
  }
  return stretches;
}

/** A wall along a meridian with one gate in it, or none. */
function walled(near: LatLon, zoneM: number, random: Random): Landscape {
  const gate = destination(destination(near, 90, zoneM / 3), 0, 8 * zoneM * (random() - 0.5));
  const shut = random() < 0.3;
  const isEast = ({ lon }: LatLon) => Math.sin(((lon - gate.lon) * Math.PI) / 180) > 0;
  return {
    ...flatLandscape(),
    transitLengthM: (from, to) => {
      if (isEast(from) === isEast(to)) return distanceM(from, to);
      return shut ? Infinity : distanceM(from, gate) + distanceM(gate, to);
    },
  };
}
