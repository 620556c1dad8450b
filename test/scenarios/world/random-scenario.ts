import { ConflictError, type PatrolCommand, type Preflight, UnavailableError } from '@picket/contracts';
import type { PatrolState } from '@picket/patrol';
import { RangeShortfallError } from '@picket/planning';
import { FAILURE_KINDS } from '@picket/simulator';
import { type Dice, diceFor } from './dice.js';
import { prepareByTheManual } from './operator.js';
import { guestSpecs, isUneventful, randomSpec } from './random-spec.js';
import { Referee } from './referee.js';
import { World, type WorldSpec } from './world.js';

const LIMIT_S = 4 * 3600;
const LATE_REFUSAL = { kind: 'at the dispatch', text: 'A vehicle was no longer fit.' };

/** Schedules what goes wrong, and what the operator does. Gives it in words. */
function scheduleTrouble(world: World, referee: Referee, dice: Dice) {
  const story: string[] = [];
  const at = (seconds: number, what: string, action: () => unknown) => {
    story.push(`${seconds.toFixed(1)} s: ${what}`);
    world.clock.after(seconds * 1000, action);
  };
  const order = (command: PatrolCommand, to = world, { supervisor } = world) =>
    supervisor &&
    to.send(command).catch((error: unknown) => {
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

  const setStore = (trouble: World['storeTrouble']) =>
    world.site.forEach((one) => (one.storeTrouble = trouble));
  const storage = diceFor(world.spec.seed!, 2);
  if (storage.chance(0.3)) {
    const [seconds, trouble] = [
      Math.max(0, when(storage) - 10),
      storage.pick(['failing', 'stalled'] as const),
    ];
    at(seconds, `storage is ${trouble}`, () => setStore(trouble));
    at(seconds + storage.pick([2, 15, 60, 200]), 'storage is mended', () => setStore(undefined));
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
  for (const one of world.site)
    one.onCommit.push(({ events }) => {
      for (const { vehicleId, text } of events) {
        const command = text.endsWith('Tell it to return or land.') ? 'return' : 'land';
        if (vehicleId && text.includes('Picket does not steer it'))
          world.clock.after(3000, () => void order({ kind: 'vehicle', vehicleId, command }, one));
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

/** One random patrol, and up to three more beside it: the same for the same seed. `refusal` says why nothing took off. */
export async function runScenario(seed: number) {
  const world = buildWorld(randomSpec(seed));
  for (const spec of guestSpecs(seed, world.spec)) new World(buildWorld(spec).spec, world);
  const referees = world.site.map((one) => new Referee(one));
  const referee = referees[0]!;
  const violationsSoFar = () => referees.flatMap(({ violations }) => violations);
  // Over open, level ground some operators leave the failsafes alone, so that a silent vehicle flies on.
  const isOpen = !world.brief.terrain && world.brief.options.noFlyAreas.length === 0;
  const setsFailsafes = !isOpen || diceFor(seed, 4).chance(0.5);
  const preflights = [];
  for (const one of world.site) preflights.push(await prepareByTheManual(one, { setsFailsafes }));
  const result = { world, referee, referees };
  if (!preflights[0]!.ready)
    return {
      ...result,
      violations: violationsSoFar(),
      story: [],
      seconds: 0,
      refusal: preflights[0]!.refusals[0]!,
    };

  const judging: Referee[] = [];
  let seconds = 0;
  const step = async () => {
    await world.run(1);
    seconds++;
    // What befalls one patrol may upset the plan of another.
    const failure = judging.find(({ planKept }) => planKept.failure)?.planKept.failure;
    for (const one of judging) {
      if (failure) one.planKept.noteFailure(failure);
      one.look();
    }
    for (const guest of world.site.slice(1)) approveProposal(guest);
  };
  // The patrol that trouble befalls is the last to start, some time after the others.
  const gaps = diceFor(seed, 11);
  for (let i = world.site.length - 1; i >= 0; i--) {
    if (!preflights[i]!.ready) continue;
    if (await isDispatched(world.site[i]!, preflights[i]!)) judging.push(referees[i]!);
    for (let waitS = i > 0 ? gaps.pick([0, 0, 20, 70]) : 0; waitS > 0; waitS--) await step();
  }
  const { story, operate } =
    isUneventful(seed) || !world.stored
      ? { story: [], operate: () => approveProposal(world) }
      : scheduleTrouble(world, referee, diceFor(seed, 5));
  const isOver = () => world.site.every((one) => !one.stored || one.isOver);
  while (seconds < LIMIT_S && violationsSoFar().length === 0 && !isOver()) {
    await step();
    operate();
  }
  if (violationsSoFar().length === 0) for (const one of judging) one.conclude();
  return {
    ...result,
    violations: violationsSoFar(),
    story,
    seconds,
    refusal: world.stored ? undefined : LATE_REFUSAL,
  };
}

/** A vehicle that only just passed preflight may fail the same check at the dispatch. */
async function isDispatched(world: World, preflight: Preflight) {
  try {
    await world.dispatch(preflight);
    return true;
  } catch (error) {
    if (error instanceof ConflictError && error.message.startsWith('Not ready to dispatch.')) return false;
    throw error;
  }
}

/** Even a quiet day may lack a battery, and then a replan waits for its operator. */
function approveProposal(world: World) {
  const proposal = world.latest?.patrol.proposal;
  if (!proposal || !world.supervisor) return;
  world.send({ kind: 'approve', revision: proposal.number }).catch((error: unknown) => {
    if (!(error instanceof ConflictError)) world.faults.push(error);
  });
}
