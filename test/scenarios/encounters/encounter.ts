import type { SimulatedAircraft } from '@picket/simulator';
import { type Dice, diceFor } from '../world/dice.js';
import { apart, Ground, type Xy } from '../world/ground.js';
import { around } from '../world/land.js';
import { terrainOf } from '../world/mountains.js';
import { World, type WorldSpec } from '../world/world.js';
import { MemoryFeed } from './feed.js';
import { AT_ONCE, BY_MISSION, couldGetClear, intrusionM, RADIUS_M, type Track, type Xyz } from './judge.js';

const ORIGIN = { lat: 47.4, lon: 8.5 };
const RADIANS = Math.PI / 180;
/** After the aircraft has passed, for the vehicle to be back at its work. */
const CARRY_ON_S = 120;

export interface Variant {
  /** Without the standing order, to show what the encounters come to by themselves. */
  unordered?: boolean;
  /** The aircraft turn, at up to a degree a second. */
  turning?: boolean;
}

/** A track as a receiver hears it, from now on. */
export function heard(world: World, track: Track, pressureErrorM = 0): SimulatedAircraft {
  const startMs = world.clock.nowMs();
  return {
    address: 0x4b1805,
    callsign: 'HBZRC',
    pressureErrorM,
    at(nowMs) {
      const [{ x, y, z }, next] = [track((nowMs - startMs) / 1000), track((nowMs - startMs) / 1000 + 0.1)];
      const trackDeg = (Math.atan2(next.x - x, next.y - y) / RADIANS + 360) % 360;
      const [speedMps, climbMps] = [10 * apart({ x, y }, next), 10 * (next.z - z)];
      return { ...world.ground.at(x, y), altitudeAmslM: z, trackDeg, speedMps, climbMps };
    },
  };
}

/** It is at `through` after `afterS`. */
export function trackThrough(
  through: Xyz,
  afterS: number,
  { trackDeg = 0, speedMps = 50, climbMps = 0, turnDegS = 0 },
): Track {
  return (atS) => {
    const [pastS, turn] = [atS - afterS, turnDegS * RADIANS];
    const heading = trackDeg * RADIANS + (turn * pastS) / 2;
    const chordM = speedMps * (turn === 0 ? pastS : (2 * Math.sin((turn * pastS) / 2)) / turn);
    const z = through.z + climbMps * pastS;
    return { x: through.x + chordM * Math.sin(heading), y: through.y + chordM * Math.cos(heading), z };
  };
}

export function placeOf(world: World, uav = 1): Xyz {
  const { position, altitudeAmslM } = world.uav(uav).truth;
  return { ...world.ground.xy(position), z: altitudeAmslM };
}

/** Where its mission would take it, if it kept its speed. */
export function placeAfter(world: World, afterS: number, uav = 1): Xyz {
  const { items, currentItem } = world.uav(uav).truth;
  let [at, leftM] = [placeOf(world, uav), afterS * world.brief.options.speedMps];
  for (const { command, x, y, z } of items.slice(currentItem)) {
    if (command !== 16) continue;
    const to = { ...world.ground.xy({ lat: x / 1e7, lon: y / 1e7 }), z };
    const share = Math.min(1, leftM / (apart(at, to) || 1));
    leftM -= share * apart(at, to);
    at = {
      x: at.x + share * (to.x - at.x),
      y: at.y + share * (to.y - at.y),
      z: at.z + share * (to.z - at.z),
    };
  }
  return at;
}

function siteOf(dice: Dice, seed: number): WorldSpec {
  const bend = (x: number): [number, number] => [x, dice.between(-200, 200)];
  const line: [number, number][] = [[0, 0], bend(700), bend(1500), bend(2300), bend(3200)];
  const [phase, riseM] = [dice.between(0, 7), dice.between(15, 50)];
  const hills = ({ x, y }: Xy) => 600 + riseM * (Math.sin(x / 400 + phase) + Math.sin(y / 330 + 2 * phase));
  const ground = new Ground(ORIGIN);
  const areas = Array.from({ length: dice.chance(0.25) ? 2 : 0 }, (_, i) => {
    const middle = { x: dice.between(500, 2000), y: (i ? 1 : -1) * dice.between(500, 700) };
    return { points: around(middle, dice.between(100, 250)).map(({ x, y }) => ground.at(x, y)) };
  });
  const wind = dice.chance(0.2) ? { speedMps: dice.between(2, 6), fromDeg: dice.between(0, 360) } : undefined;
  return {
    seed,
    origin: ORIGIN,
    lines: [line],
    depots: [{ at: [dice.between(-300, 0), dice.between(-300, 300)], uavs: 1 }],
    autopilot: dice.pick(['px4', 'ardupilot'] as const),
    terrain: dice.chance(0.2) ? terrainOf(ground, line, hills, 1800) : undefined,
    options: {
      zoneLengthM: 400,
      speedMps: dice.pick([8, 10, 12]),
      heightM: dice.pick([40, 50, 80]),
      noFlyAreas: areas,
      wind,
    },
    faults: { loss: dice.chance(0.25) ? dice.between(0, 0.05) : 0, delayMs: dice.between(10, 100) },
  };
}

/** One vehicle at work, and one aircraft that is first reported 60 to 150 s before they would meet. */
export async function runEncounter(seed: number, { unordered = false, turning = false }: Variant = {}) {
  const dice = diceFor(seed, 31);
  const [sky, feed]: [SimulatedAircraft[], MemoryFeed] = [[], new MemoryFeed()];
  const [isByFeed, qnhHpa] = [dice.chance(0.5), dice.between(985, 1041)];
  const world = new World({
    ...siteOf(dice, seed),
    settings: { avoidTraffic: !unordered, ...(dice.chance(0.5) && { qnhHpa }) },
    ...(isByFeed ? { trafficFeeds: [feed] } : { vehicle: () => ({ hearsAircraft: sky }) }),
  });
  feed.play(world.clock, sky);
  await world.dispatch();
  const { land, brief } = world;
  const { speedMps, heightM, wind } = brief.options;
  await world.until(() => world.uav(1).truth.heightAboveGroundM > heightM - 5, 300);
  await world.run(dice.between(0, 90));
  const before = placeOf(world);
  await world.run(1);

  const [at, aheadS] = [placeOf(world), dice.between(60, 150)];
  const [meeting, trackDeg, asideM] = [
    placeAfter(world, aheadS),
    dice.between(0, 360),
    dice.between(-500, 500),
  ];
  const through = {
    x: meeting.x + asideM * Math.cos(trackDeg * RADIANS),
    y: meeting.y - asideM * Math.sin(trackDeg * RADIANS),
    z: meeting.z + dice.between(-20, 70),
  };
  const motion = {
    trackDeg,
    speedMps: dice.between(25, 90),
    climbMps: dice.chance(0.3) ? -dice.between(0, 3) : 0,
  };
  const track = trackThrough(through, aheadS, { ...motion, turnDegS: turning ? dice.between(-1, 1) : 0 });
  // A hectopascal is 27 ft, and the air is never quite standard.
  sky.push(heard(world, track, (1013.25 - qnhHpa) * 8.23 + dice.between(-30, 30)));

  const startMs = world.clock.nowMs();
  const forS = aheadS + (2 * RADIUS_M) / motion.speedMps + 15;
  const broken = new Set<string>();
  let deepestM = -Infinity;
  world.uav(1).onMove((from, to) => {
    const here = { ...world.ground.xy(to), z: to.altitudeAmslM };
    deepestM = Math.max(deepestM, intrusionM(here, track((world.clock.nowMs() - startMs) / 1000)));
    const aboveM = here.z - land.amslM(here);
    if (land.touchesNoFly(world.ground.xy(from), here)) broken.add('entered a no-fly area');
    if (aboveM > brief.settings.ceilingM) broken.add('flew above the ceiling');
    if (aboveM < heightM - 12 && !world.isAtDepot(here)) broken.add('flew low');
  });
  await world.run(forS);
  const isAtWork = () => {
    const { activity, trafficNear } = world.member(1);
    const hasZones = world.eventsOf('mission-confirmed').at(-1)!.text.includes('zone');
    return !trafficNear && hasZones && ['patrolling', 'transit', 'returning'].includes(activity);
  };
  for (let waitedS = 0; waitedS < CARRY_ON_S && !isAtWork(); waitedS++) await world.run(1);
  if (!isAtWork()) broken.add('did not carry on');
  if (world.eventsOf('dropout').length + world.faults.length > 0)
    broken.add('dropped out, or Picket had a fault');
  const alert = world.eventsOf('traffic', 1).find(({ severity }) => severity === 'alert');
  if (deepestM > 0 && !alert) broken.add('came too near without an alert');
  world.kill();

  const blowsTo = (wind?.fromDeg ?? 0) * RADIANS + Math.PI;
  const start = {
    at,
    velocity: { x: at.x - before.x, y: at.y - before.y },
    speedMps,
    wind: { x: (wind?.speedMps ?? 0) * Math.sin(blowsTo), y: (wind?.speedMps ?? 0) * Math.cos(blowsTo) },
  };
  const could = (ability: typeof BY_MISSION) => couldGetClear(start, track, forS, land, ability);
  const verdict =
    deepestM <= 0
      ? 'clear'
      : could(BY_MISSION)
        ? 'avoidable'
        : could({ ...BY_MISSION, heightsM: [heightM, brief.settings.ceilingM - 3] })
          ? 'only by height'
          : could(AT_ONCE)
            ? 'only without delay'
            : 'unavoidable';
  return { world, verdict, deepestM, aheadS, motion, asideM, broken: [...broken] } as const;
}
