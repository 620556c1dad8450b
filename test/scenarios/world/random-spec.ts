import { type Dice, diceFor } from './dice.js';
import { apart, Ground, offSegment, type Xy } from './ground.js';
import { isInside } from './land.js';
import { randomMountains, terrainOf } from './mountains.js';
import type { WorldSpec } from './world.js';

type Point = [number, number];

const xyOf = ([x, y]: Point): Xy => ({ x, y });
const isMountainous = (seed: number) => seed % 3 === 0;
/** Nothing fails, and the operator keeps still. */
export const isUneventful = (seed: number) => diceFor(seed, 6).chance(0.23);

function randomLine(dice: Dice, lengthM: number) {
  const line: Point[] = [[0, 0]];
  const vertices = dice.whole(2, Math.ceil(lengthM / 90));
  const stepM = lengthM / (vertices - 1);
  for (let i = 1, heading = dice.between(0, 7); i < vertices; i++, heading += dice.between(-0.9, 0.9)) {
    const [x, y] = line.at(-1)!;
    line.push([x + Math.cos(heading) * stepM, y + Math.sin(heading) * stepM]);
  }
  return line;
}

/** Each with the point of the line that it stands off from. */
function randomDepots(
  dice: Dice,
  line: Point[],
  leastAwayM: number,
  isFew: boolean,
): { at: Point; off: Point; uavs: number }[] {
  const count = isFew ? dice.pick([1, 1, 2]) : dice.whole(1, 3);
  const depots = Array.from({ length: count }, (_, i) => {
    const off = line[Math.floor(((i + dice.random()) / count) * line.length)]!;
    const [awayM, heading] = [dice.between(leastAwayM, leastAwayM > 0 ? 380 : 260), dice.between(0, 7)];
    const at: Point = [off[0] + awayM * Math.cos(heading), off[1] + awayM * Math.sin(heading)];
    return { at, off, uavs: dice.whole(1, (count === 1 ? 4 : 2) / (isFew || count === 3 ? 2 : 1)) };
  });
  // A vehicle belongs to the nearest depot, so two must not share their pads.
  const isCrowded = depots.some(({ at }, i) =>
    depots.slice(0, i).some((other) => apart(xyOf(at), xyOf(other.at)) < 150),
  );
  return isCrowded ? randomDepots(dice, line, leastAwayM, isFew) : depots;
}

/** Across the way from a depot to the line: a bar, or a bar with a bay in it. */
function barBetween(dice: Dice, [x, y]: Point, [toX, toY]: Point): Xy[] {
  const [halfWidthM, halfDepthM] = [dice.between(50, 220), dice.between(25, 55)];
  const heading = Math.atan2(toY - y, toX - x) + dice.between(-0.3, 0.3);
  const bay: Point[] = dice.chance(0.3) ? [[dice.between(-0.5, 0.5), 0]] : [];
  const corners: Point[] = [[-1, 1], [1, 1], [1, -1], ...bay, [-1, -1]];
  return corners.map(([across, along]) => ({
    x: (x + toX) / 2 + along * halfDepthM * Math.cos(heading) - across * halfWidthM * Math.sin(heading),
    y: (y + toY) / 2 + along * halfDepthM * Math.sin(heading) + across * halfWidthM * Math.cos(heading),
  }));
}

function boxBeside([x, y]: Point): Xy[] {
  const corners: Point[] = [
    [80, 80],
    [200, 80],
    [200, 200],
    [80, 200],
  ];
  return corners.map(([east, north]) => ({ x: x + east, y: y + north }));
}

const isClearOf = (outline: Xy[], at: Xy, marginM: number) =>
  !isInside(at, outline) &&
  outline.every((corner, i) => offSegment(at, outline.at(i - 1)!, corner) > marginM);

/** The stated wind and the true one: the same, a little other, or, as a failure, clearly worse. */
function randomWind(dice: Dice, speedMps: number, mayFail: boolean) {
  if (!dice.chance(0.4)) return {};
  const stated = { speedMps: dice.between(1, 0.45 * speedMps), fromDeg: dice.between(10, 350) };
  if (dice.chance(0.5)) return { stated, real: stated };
  const moreMps = mayFail && dice.chance(0.4) ? dice.between(2.5, 3.5) : dice.between(-1, 1);
  return {
    stated,
    real: { speedMps: stated.speedMps + moreMps, fromDeg: stated.fromDeg + dice.between(-10, 10) },
  };
}

function randomSite(seed: number, lengthM: number, isTight: boolean) {
  const dice = diceFor(seed, 7);
  const origin = dice.chance(0.1)
    ? { lat: 66, lon: 179.995 }
    : { lat: dice.between(-60, 60), lon: dice.between(-179, 179) };
  const ground = new Ground(origin);
  const line = randomLine(dice, lengthM);
  const cut = line.length > 6 && dice.chance(0.15) ? dice.whole(2, line.length - 3) : 0;
  const isBarred = dice.chance(0.35);
  const sites = randomDepots(dice, line, isBarred ? 320 : 0, isTight);
  const outlines = [
    ...(isBarred ? sites.slice(0, 2).map(({ at, off }) => barBetween(dice, at, off)) : []),
    ...(dice.chance(0.1) ? [boxBeside(dice.pick(line))] : []),
  ].filter((outline) => sites.every(({ at }) => isClearOf(outline, xyOf(at), 80)));
  const pads = sites.map(({ at }) => at);
  const terrain = isMountainous(seed)
    ? terrainOf(ground, [...line, ...pads], randomMountains(dice, line, pads))
    : undefined;
  const isStated = !terrain && dice.chance(0.5);
  const depots = sites.map(({ at, uavs }) => {
    const elevationAmslM = 200 + dice.whole(0, 2) * 10;
    return terrain
      ? { at, uavs }
      : { at, uavs, elevationAmslM, statedAmslM: isStated ? elevationAmslM : undefined };
  });
  return {
    place: { origin, lines: cut ? [line.slice(0, cut), line.slice(cut)] : [line], depots, terrain },
    noFlyAreas: outlines.map((outline) => ({ points: outline.map(({ x, y }) => ground.at(x, y)) })),
    arePadsKnown: isStated || terrain !== undefined,
  };
}

/** The world of one seed. Every third lies in mountains. */
export function randomSpec(seed: number): WorldSpec {
  const dice = diceFor(seed, 0);
  const mayFail = !isUneventful(seed);
  // Few vehicles, a long line, and a battery for four to six minutes.
  const isTight = dice.chance(0.3);
  const lengthM =
    (isTight ? dice.between(1100, 2000) : dice.between(350, 1100)) * (isMountainous(seed) ? 0.7 : 1);
  const { place, noFlyAreas, arePadsKnown } = randomSite(seed, lengthM, isTight);
  const speedMps = dice.whole(10, 16);
  const wind = randomWind(diceFor(seed, 8), speedMps, mayFail);
  const swapBatteryAfterS = !mayFail || dice.chance(0.65) ? 15 : undefined;
  const maxMissionItems = dice.chance(0.1) ? 30 : undefined;
  const autopilot = dice.pick(['px4', 'ardupilot', 'mixed'] as const);
  const isArduPilot = (uav: number) => autopilot === 'ardupilot' || (autopilot === 'mixed' && uav % 2 === 0);
  const [fliesOnWithoutRc, rebootsOnSwap, hasWrongAltitudes] = [0.3, 0.3, 0.25].map(dice.chance);
  return {
    seed,
    ...place,
    autopilot,
    rangeM: isTight ? speedMps * dice.between(250, 360) : speedMps * 900,
    options: {
      zoneLengthM: lengthM / dice.whole(6, 24),
      speedMps,
      heightM: dice.pick([20, 30]),
      wind: wind.stated,
      noFlyAreas,
    },
    settings: {
      replanPolicy: dice.chance(0.1) ? 'propose' : 'automatic',
      cameraSpacingM: dice.chance(0.2) ? 25 : undefined,
      geofence: place.origin.lat !== 66 && dice.chance(0.1),
      admitNewVehicles: dice.chance(0.5),
      // No round is over in a minute.
      repeat: dice.chance(0.1)
        ? dice.pick([{ rounds: 2 }, { rounds: 2, everyS: 60 }, { rounds: 3, everyS: 45 }])
        : undefined,
      turnaroundS: 20,
      waitForVehiclesS: 30,
      awaitSilentS: 120,
    },
    faults: dice.chance(0.5)
      ? {
          loss: dice.between(0, 0.3),
          delayMs: dice.whole(5, 250),
          jitterMs: dice.whole(0, 150),
          duplication: dice.between(0, 0.1),
        }
      : {},
    vehicle: (uav) => {
      const own = diceFor(seed, 100 + uav);
      const errorM = () => (hasWrongAltitudes && own.chance(0.6) ? own.pick([-1, 1]) * own.whole(4, 60) : 0);
      return {
        parameters: fliesOnWithoutRc && isArduPilot(uav) ? { FS_OPTIONS: 17 } : undefined,
        rebootsOnSwap,
        swapBatteryAfterS,
        maxMissionItems,
        batteryPercent: own.chance(isTight ? 0.05 : 0.15) ? own.whole(40, 100) : 100,
        wind: wind.real,
        positionErrorM: own.pick([0, 1, 2]),
        // With neither terrain nor a stated height, nothing could show the first altitude to be wrong.
        altitudeErrorM: arePadsKnown ? errorM() : 0,
        altitudeErrorAfterSwapM: errorM(),
      };
    },
    storeDelayMs: dice.pick([10, 400]),
    replanDelayMs: dice.pick([50, 3000]),
  };
}

/**
 * For a quarter of the seeds, one to three more patrols that share the first one's depots and ground. Each flies a line
 * across the first one's, or a part of that very line, in either direction.
 */
export function guestSpecs(seed: number, host: WorldSpec): WorldSpec[] {
  const dice = diceFor(seed, 10);
  const line = host.lines![0]!;
  const count = dice.chance(0.25) ? dice.pick([1, 1, 2, 3]) : 0;
  const areas = host.options!.noFlyAreas!.map(({ points }) =>
    points.map((point) => new Ground(host.origin!).xy(point)),
  );
  const guests = Array.from({ length: count }, (): WorldSpec => {
    const from = dice.whole(0, line.length - 2);
    const [[x, y], [toX, toY]] = [line[from]!, line[from + 1]!];
    const heading = Math.atan2(toY - y, toX - x) + dice.between(0.5, 2.6);
    const across = [-1, 1].map((side): Point => {
      const awayM = side * dice.between(100, 220);
      return [(x + toX) / 2 + awayM * Math.cos(heading), (y + toY) / 2 + awayM * Math.sin(heading)];
    });
    const own = dice.chance(0.65) ? across : line.slice(from, from + 5);
    const depot = dice.pick(host.depots!);
    const uavs = dice.pick([1, 1, 2]);
    return {
      ...host,
      lines: [dice.chance(0.5) ? own : own.toReversed()],
      // Without terrain, its other depots tell it the level of the ground.
      depots: host.depots!.map((one) => ({
        ...one,
        uavs: one === depot ? uavs : 0,
        statedAmslM: one.elevationAmslM,
      })),
      options: { ...host.options, zoneLengthM: 60, heightM: dice.pick([20, 30]) },
      settings: { ...host.settings, admitNewVehicles: false, repeat: undefined },
    };
  });
  // One that begins beside a no-fly area may have no zone to fly.
  return guests.filter(({ lines }) =>
    areas.every((outline) => isClearOf(outline, xyOf(lines![0]![0]!), 100)),
  );
}
