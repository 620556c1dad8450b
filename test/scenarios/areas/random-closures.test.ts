import { expect, it } from 'vitest';
import { diceFor } from '../world/dice.js';
import { around, isInside } from '../world/land.js';
import { terrainOf } from '../world/mountains.js';
import { ground, offEdgeM, patrolled } from './rig.js';

const SEEDS = Array.from({ length: Number(process.env.CLOSURE_SEEDS ?? 2) }, (_, i) => i + 1);
/** A vehicle this near may be unable to stop short. */
const BRAKING_M = 60;
/** To stop, take a mission and give way once, or to finish a take-off or a landing. */
const TO_TURN_S = 60;
const TO_LAND_S = 150;
const LEAST_MPS = 5;

it.each(SEEDS)(
  'keeps out of closures, leaves them in time and flies all in the end (seed %i)',
  async (seed) => {
    const dice = diceFor(seed, 13);
    const { world, at, close, finish } = await patrolled({
      seed,
      terrain:
        seed % 4 === 2
          ? terrainOf(
              ground,
              [
                [0, 0],
                [1500, 0],
              ],
              ({ x, y }) => 600 + 30 * Math.sin(x / 400 + y / 330),
              1800,
            )
          : undefined,
      autopilot: 'mixed',
      lines: [
        [
          [0, 0],
          [700, dice.between(-300, 300)],
          [1500, 0],
        ],
      ],
      depots: Array.from({ length: dice.whole(1, 2) }, (_, i) => ({
        at: [200 + 1000 * i, dice.between(-500, -200)],
        uavs: dice.whole(1, 2),
      })),
      options: { everyUavFlies: dice.chance(0.7) },
      faults: { delayMs: dice.pick([20, 200]), loss: dice.pick([0, 0.05]) },
      replanDelayMs: 2000,
      vehicle: () => ({ swapBatteryAfterS: 20 }),
    });
    const closures = [];
    for (let count = dice.whole(1, 2); count > 0; count--) {
      await world.run(dice.between(5, 90));
      if (world.hasEnded) break;
      const centre = dice.chance(0.4) ? at(1) : { x: dice.between(0, 1500), y: dice.between(-400, 200) };
      const outline = around(
        { x: centre.x + dice.between(-80, 80), y: centre.y },
        dice.between(40, 250),
        dice.whole(3, 8),
      );
      const allowedS = world.vehicles.map(({ systemId }) => {
        const [offM, isIn] = [offEdgeM(at(systemId), outline), isInside(at(systemId), outline)];
        if (!isIn && offM > BRAKING_M) return 0;
        return (world.isAtDepot(at(systemId)) ? TO_LAND_S : TO_TURN_S) + offM / LEAST_MPS;
      });
      closures.push({ allowedS, ...(await close(outline)) });
    }
    if (seed % 3 === 1) {
      await world.run(dice.between(0, 30));
      world.kill();
      await world.boot();
    }
    for (const { allowedS, open } of closures) {
      await world.run(dice.between(60, 200));
      if (world.hasEnded) break;
      for (const [i, insideS] of (await open()).entries())
        expect(insideS, world.log()).toBeLessThanOrEqual(allowedS[i]!);
    }
    expect((await finish()).status, world.log()).toBe('completed');
    expect(
      world.eventsOf('dropout').filter(({ dropout }) => dropout!.kind !== 'shut-out'),
      world.log(),
    ).toEqual([]);
  },
);
