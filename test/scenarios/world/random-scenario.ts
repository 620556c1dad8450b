import { ConflictError, hasEnded, type PatrolCommand, UnavailableError } from '@picket/contracts';
import { type Random, seededRandom } from '@picket/geo';
import type { PatrolState } from '@picket/patrol';
import { RangeShortfallError } from '@picket/planning';
import { FAILURE_KINDS } from '@picket/simulator';
import { Ground } from './ground.js';
import { Referee } from './referee.js';
import { World, type WorldSpec } from './world.js';

const LIMIT_S = 4 * 3600;

class Dice {
  constructor(readonly random: Random) {}
  between = (low: number, high: number) => low + (high - low) * this.random();
  whole = (low: number, high: number) => Math.floor(this.between(low, high + 1));
  chance = (share: number) => this.random() < share;
  pick = <T>(choices: readonly T[]) => choices[this.whole(0, choices.length - 1)]!;
}

/** Dice of their own, so that adding a kind of trouble leaves the rest of a seed's story as it was. */
const diceFor = (seed: number, purpose: number) => new Dice(seededRandom(seed ^ (purpose * 0x9e3779b1)));

function randomSpec(seed: number, dice: Dice): WorldSpec {
  const firmware = diceFor(seed, 1);
  const [fliesOnWithoutRc, rebootsOnSwap] = [firmware.chance(0.3), firmware.chance(0.3)];
  const line: [number, number][] = [[0, 0]];
  const vertices = dice.whole(2, 30);
  const lengthM = dice.between(600, 2600);
  for (let i = 1, heading = dice.between(0, 7); i < vertices; i++, heading += dice.between(-0.9, 0.9)) {
    const [x, y] = line.at(-1)!;
    line.push([
      x + (Math.cos(heading) * lengthM) / (vertices - 1),
      y + (Math.sin(heading) * lengthM) / (vertices - 1),
    ]);
  }
  const cut = vertices > 6 && dice.chance(0.15) ? dice.whole(2, vertices - 3) : 0;
  const depotCount = dice.whole(1, 3);
  const depots = Array.from({ length: depotCount }, (_, i) => {
    const [x, y] = line[Math.floor(((i + dice.random()) / depotCount) * vertices)]!;
    const at: [number, number] = [x + dice.between(-300, 300), y + dice.between(-300, 300)];
    return { at, uavs: dice.whole(1, depotCount === 1 ? 4 : 2), elevationAmslM: 200 + dice.whole(0, 2) * 10 };
  });
  const origin = dice.chance(0.1)
    ? { lat: 66, lon: 179.995 }
    : { lat: dice.between(-60, 60), lon: dice.between(-179, 179) };
  const [x, y] = dice.pick(line);
  const corner = (east: number, north: number) => new Ground(origin).at(x + 80 + east, y + 80 + north);
  const isClearOfDepots = depots.every(({ at }) => Math.hypot(at[0] - x - 140, at[1] - y - 140) > 250);
  const noFlyAreas =
    dice.chance(0.1) && isClearOfDepots
      ? [{ points: [corner(0, 0), corner(120, 0), corner(120, 120), corner(0, 120)] }]
      : [];
  const isRough = dice.chance(0.5);
  const swapBatteryAfterS = dice.chance(0.6) ? 15 : undefined;
  const maxMissionItems = dice.chance(0.1) ? 30 : undefined;
  const autopilot = dice.pick(['px4', 'ardupilot', 'mixed'] as const);
  const isArduPilot = (uav: number) => autopilot === 'ardupilot' || (autopilot === 'mixed' && uav % 2 === 0);
  return {
    seed,
    origin,
    lines: cut ? [line.slice(0, cut), line.slice(cut)] : [line],
    depots,
    autopilot,
    rangeM: dice.chance(0.4) ? dice.between(4000, 7000) : 20_000,
    options: {
      zoneLengthM: lengthM / dice.whole(6, 24),
      speedMps: dice.whole(10, 16),
      heightM: dice.pick([20, 30]),
      noFlyAreas,
    },
    settings: {
      replanPolicy: dice.chance(0.1) ? 'propose' : 'automatic',
      cameraSpacingM: dice.chance(0.2) ? 25 : undefined,
      geofence: origin.lat !== 66 && dice.chance(0.1),
      admitNewVehicles: dice.chance(0.5),
      repeat: dice.chance(0.08) ? { rounds: 2 } : undefined,
      turnaroundS: 20,
      waitForVehiclesS: 30,
    },
    faults: isRough
      ? {
          loss: dice.between(0, 0.3),
          delayMs: dice.whole(5, 250),
          jitterMs: dice.whole(0, 150),
          duplication: dice.between(0, 0.1),
        }
      : {},
    vehicle: (uav) => ({
      parameters: fliesOnWithoutRc && isArduPilot(uav) ? { FS_OPTIONS: 17 } : undefined,
      rebootsOnSwap,
      swapBatteryAfterS,
      maxMissionItems,
      batteryPercent: dice.chance(0.15) ? dice.whole(40, 100) : 100,
    }),
    storeDelayMs: dice.pick([10, 400]),
    replanDelayMs: dice.pick([50, 3000]),
  };
}

/** Schedules what goes wrong, and what the operator does. Gives it in words. */
function scheduleTrouble(world: World, referee: Referee, dice: Dice) {
  const story: string[] = [];
  const at = (seconds: number, what: string, action: () => unknown) => {
    story.push(`${seconds.toFixed(1)} s: ${what}`);
    world.clock.after(seconds * 1000, action);
  };
  const order = (command: PatrolCommand, { supervisor } = world) =>
    supervisor &&
    world.send(command).catch((error: unknown) => {
      const wasKilled = error instanceof UnavailableError && world.supervisor !== supervisor;
      if (!(error instanceof ConflictError || wasKilled)) world.faults.push(error);
    });
  const spanS = world.brief.plan.longestFlightS + 80;
  let lastS = dice.between(0, spanS);
  // Half of the troubles follow hard on the last, to land in its replan or its uploads.
  const when = (by = dice) => (lastS = by.chance(0.5) ? lastS + by.between(0, 14) : by.between(0, spanS));

  for (let count = dice.whole(0, 3); count > 0; count--) {
    const uav = dice.whole(1, world.vehicles.length);
    const kind = dice.chance(0.3) ? 'link' : dice.pick(FAILURE_KINDS);
    let seconds = when();
    for (let flaps = kind === 'link' ? dice.pick([1, 1, 4]) : 1; flaps > 0; flaps--) {
      at(seconds, `UAV ${uav} fails: ${kind}`, () => world.uav(uav).fail(kind));
      if (kind !== 'link' || dice.chance(0.25)) break;
      at((seconds += dice.between(2, 50)), `UAV ${uav} is heard again`, () => world.uav(uav).recover(kind));
      seconds += dice.between(1, 20);
    }
  }
  if (dice.chance(0.04)) {
    const lost = world.vehicles.slice(0, world.depots[0]!.uavs);
    at(when(), 'depot 1 goes off the air', () => lost.forEach((vehicle) => vehicle.fail('link')));
  }
  for (let kills = dice.pick([0, 0, 1, 3]); kills > 0; kills--) {
    const seconds = when();
    at(seconds, 'kill -9', () => world.kill());
    at(seconds + dice.pick([1, 3, 25, 90]), 'restart', () => world.supervisor ?? world.boot());
  }
  if (dice.chance(0.1)) at(when(), 'a new vehicle', () => referee.watch(world.addVehicle(0)));
  if (dice.chance(0.1)) {
    const vehicleId = world.idOf(dice.whole(1, world.vehicles.length));
    at(when(), `withdraw ${vehicleId}`, () => order({ kind: 'vehicle', vehicleId, command: 'withdraw' }));
  }
  if (dice.chance(0.12)) at(when(), 'hold', () => order({ kind: 'hold' }));
  if (dice.chance(0.05)) at(when(), 'recall', () => order({ kind: 'recall' }));

  const storage = diceFor(world.spec.seed!, 2);
  if (storage.chance(0.3)) {
    const [seconds, trouble] = [
      Math.max(0, when(storage) - 10),
      storage.pick(['failing', 'stalled'] as const),
    ];
    at(seconds, `storage is ${trouble}`, () => (world.storeTrouble = trouble));
    at(seconds + storage.pick([2, 15, 60, 200]), 'storage is mended', () => (world.storeTrouble = undefined));
  }
  const operator = diceFor(world.spec.seed!, 3);
  for (let count = operator.pick([0, 0, 0, 0, 1, 2]); count > 0; count--) {
    const vehicleId = world.idOf(operator.whole(1, world.vehicles.length));
    const command = operator.pick(['hold', 'return', 'land'] as const);
    const seconds = when(operator);
    at(seconds, `${command} ${vehicleId}`, () => order({ kind: 'vehicle', vehicleId, command }));
    if (command !== 'hold') continue;
    // A server that is down, or is killed before it can store, loses a resume. The operator sees that and repeats it.
    const isHeld = () => {
      const { members } = JSON.parse(world.latest!.state) as PatrolState;
      return members.some(
        (member) => member.vehicleId === vehicleId && member.duties.some(({ name }) => name === 'hold'),
      );
    };
    const resume = () => {
      if (isHeld()) void order({ kind: 'vehicle', vehicleId, command: 'resume' });
      world.clock.after(60_000, resume);
    };
    at(seconds + operator.between(1, 60), `resume ${vehicleId}`, resume);
  }

  // The operator answers the alert that a vehicle is in the air with nobody in charge.
  world.onCommit.push(({ events }) => {
    for (const { vehicleId, text } of events) {
      if (vehicleId && text.endsWith('Tell it to return or land.'))
        world.clock.after(3000, () => void order({ kind: 'vehicle', vehicleId, command: 'return' }));
    }
  });
  const operate = () => {
    const { holdOrdered, proposal } = world.latest!.patrol;
    if (holdOrdered && dice.chance(0.05)) void order({ kind: 'resume' });
    if (proposal && dice.chance(0.2))
      void order({ kind: dice.chance(0.9) ? 'approve' : 'decline', revision: proposal.number });
  };
  return { story, operate };
}

function buildWorld(seed: number, dice: Dice): World {
  try {
    const spec = randomSpec(seed, dice);
    // A vehicle belongs to the nearest depot, so two must not share their pads.
    const isCrowded = spec.depots!.some(({ at }, i, all) =>
      all.slice(0, i).some((other) => Math.hypot(at[0] - other.at[0], at[1] - other.at[1]) < 150),
    );
    return isCrowded ? buildWorld(seed, dice) : new World(spec);
  } catch (error) {
    if (error instanceof RangeShortfallError) return buildWorld(seed, dice);
    throw error;
  }
}

/** One random patrol, the same for the same seed. */
export async function runScenario(seed: number) {
  const dice = new Dice(seededRandom(seed));
  const world = buildWorld(seed, dice);
  const referee = new Referee(world);
  await world.dispatch();
  const { story, operate } = scheduleTrouble(world, referee, dice);
  let seconds = 0;
  for (
    ;
    seconds < LIMIT_S && !hasEnded(world.stored!.patrol.status) && referee.violations.length === 0;
    seconds++
  ) {
    await world.run(1);
    referee.look();
    operate();
  }
  if (referee.violations.length === 0) referee.conclude();
  return { world, story, seconds, violations: referee.violations };
}
