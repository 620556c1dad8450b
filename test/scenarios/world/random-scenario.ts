import { ConflictError, type PatrolCommand, UnavailableError } from '@picket/contracts';
import type { PatrolState } from '@picket/patrol';
import { RangeShortfallError } from '@picket/planning';
import { FAILURE_KINDS } from '@picket/simulator';
import { type Dice, diceFor } from './dice.js';
import { dispatchByTheManual } from './operator.js';
import { isUneventful, randomSpec } from './random-spec.js';
import { Referee } from './referee.js';
import { World, type WorldSpec } from './world.js';

const LIMIT_S = 4 * 3600;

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
  const spanS = world.brief.plan.roundS + 20;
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
      const command = text.endsWith('Tell it to return or land.') ? 'return' : 'land';
      if (vehicleId && text.includes('Picket does not steer it'))
        world.clock.after(3000, () => void order({ kind: 'vehicle', vehicleId, command }));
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

/** A range too short for the whole line is raised until it just does, but for a few seeds. */
function buildWorld(spec: WorldSpec): World {
  try {
    const world = new World(spec);
    if (!world.brief.plan.unreachable || diceFor(spec.seed!, 9).chance(0.2)) return world;
  } catch (error) {
    if (!(error instanceof RangeShortfallError)) throw error;
  }
  return buildWorld({ ...spec, rangeM: spec.rangeM! * 1.2 });
}

/** One random patrol, the same for the same seed. `refusal` says why nothing took off. */
export async function runScenario(seed: number) {
  const world = buildWorld(randomSpec(seed));
  const referee = new Referee(world);
  const { violations } = referee;
  // Over open, level ground some operators leave the failsafes alone, so that a silent vehicle flies on.
  const isOpen = !world.brief.terrain && world.brief.options.noFlyAreas.length === 0;
  const preflight = await dispatchByTheManual(world, {
    setsFailsafes: !isOpen || diceFor(seed, 4).chance(0.5),
  });
  if (!preflight.ready)
    return { world, referee, violations, story: [], seconds: 0, refusal: preflight.refusals[0]! };

  const { story, operate } = isUneventful(seed)
    ? { story: [], operate: () => approveProposal(world) }
    : scheduleTrouble(world, referee, diceFor(seed, 5));
  let seconds = 0;
  for (; seconds < LIMIT_S && violations.length === 0 && !world.isOver; seconds++) {
    await world.run(1);
    referee.look();
    operate();
  }
  if (violations.length === 0) referee.conclude();
  return { world, referee, violations, story, seconds, refusal: undefined };
}

/** Even a quiet day may lack a battery, and then a replan waits for its operator. */
function approveProposal(world: World) {
  const { proposal } = world.latest!.patrol;
  if (!proposal) return;
  world.send({ kind: 'approve', revision: proposal.number }).catch((error: unknown) => {
    if (!(error instanceof ConflictError)) world.faults.push(error);
  });
}
