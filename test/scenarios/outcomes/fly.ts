import type { VehicleCommand } from '@picket/contracts';
import { every, messageId } from '@picket/mavlink';
import { parseFailure } from '@picket/simulator';
import { expect } from 'vitest';
import { Ground, type Xy } from '../world/ground.js';
import { terrainOf } from '../world/mountains.js';
import { dispatchByTheManual } from '../world/operator.js';
import { Referee } from '../world/referee.js';
import { World, type WorldSpec } from '../world/world.js';

const LIMIT_S = 6 * 3600;

export const ORIGIN = { lat: 47, lon: 8 };

/** From pairs of metres east and north. */
export const lineOf = (...metres: number[]) =>
  Array.from({ length: metres.length / 2 }, (_, i): [number, number] => [metres[2 * i]!, metres[2 * i + 1]!]);

/** The spec with a terrain file of these heights under it. */
export function over(amslM: (at: Xy) => number, spec: WorldSpec): WorldSpec {
  const places = [...spec.lines!.flat(), ...spec.depots!.map(({ at }) => at)];
  return { ...spec, origin: ORIGIN, terrain: terrainOf(new Ground(ORIGIN), places, amslM) };
}

/**
 * Much as `picket fly --simulate` does it, with `--fail` for each of `failures`, but by the manual and on the virtual
 * clock. It follows every vehicle to the ground, and fails the test on any broken rule.
 */
export async function fly(spec: WorldSpec, failures: string[] = [], prepare?: (world: World) => unknown) {
  const vehicle = (uav: number) => ({
    swapBatteryAfterS: 30,
    batteryFailsSlowly: false,
    ...spec.vehicle?.(uav),
  });
  const world = new World({ origin: ORIGIN, ...spec, vehicle });
  const referee = new Referee(world);
  for (const { uav, kind, percent } of failures.map(parseFailure)) world.uav(uav).failAt(kind, percent / 100);
  prepare?.(world);
  const preflight = await dispatchByTheManual(world);
  for (let leftS = LIMIT_S; preflight.ready && !world.isOver && leftS > 0; leftS--) {
    await world.run(1);
    referee.look();
    // Long enough to show what else comes of it.
    if (referee.violations.length > 0) leftS = Math.min(leftS, 900);
  }
  if (preflight.ready) referee.conclude();
  const broken = referee.violations.map(({ rule, text }) => `rule ${rule} ${text}`);
  expect(broken, `${broken.join('\n')}\n\n${world.log()}`).toEqual([]);
  return { world, preflight, patrol: world.stored?.patrol, ...referee.outcomes.tally };
}

/** Plays out some trouble beside `fly`, which runs the clock. */
export function when(world: World, condition: () => unknown, action: () => unknown) {
  const cancel = every(world.clock, 250, () => {
    if (!world.latest || !condition()) return;
    cancel();
    action();
  });
}

/** Gives the operator's command to a UAV after some seconds. */
export function tellLater(world: World, seconds: number, uav: number, command: VehicleCommand) {
  const vehicleId = world.idOf(uav);
  world.clock.after(seconds * 1000, () => void world.send({ kind: 'vehicle', vehicleId, command }));
}

export const placeOf = (world: World, uav = 1) => world.ground.xy(world.uav(uav).truth.position);

/** For a while missions are neither sent nor read back, but commands and reports get through. */
export function stallTransfers(world: World, forS: number) {
  const [{ network, clock }, untilMs] = [world, world.clock.nowMs() + 1000 * forS];
  const { intercept } = network;
  network.intercept = (datagram) => {
    const isItem = datagram.bytes[7] === messageId('MISSION_ITEM_INT');
    return isItem && clock.nowMs() < untilMs ? 'drop' : intercept?.(datagram);
  };
}

/** The least and the greatest true height at which vehicles fly along the line, as they go. */
export function heightsAlong(world: World, isOnLine: (from: Xy, to: Xy) => boolean) {
  const heights = { leastM: Infinity, mostM: -Infinity };
  for (const vehicle of world.vehicles)
    vehicle.onMove((from, to) => {
      if (!isOnLine(world.ground.xy(from), world.ground.xy(to))) return;
      const heightM = to.altitudeAmslM - world.land.groundAmslM(to);
      [heights.leastM, heights.mostM] = [Math.min(heights.leastM, heightM), Math.max(heights.mostM, heightM)];
    });
  return heights;
}
