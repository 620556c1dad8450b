import type { CloseRequest } from '@picket/contracts';
import { expect } from 'vitest';
import { Ground, offSegment, type Xy } from '../world/ground.js';
import { isInside } from '../world/land.js';
import { refereed } from '../world/refereed.js';
import type { WorldSpec } from '../world/world.js';

export const START_MS = Date.UTC(2030, 0, 1);
export const ground = new Ground({ lat: 47.4, lon: 8.5 });

export const box = (west: number, south: number, east: number, north: number): Xy[] => [
  { x: west, y: south },
  { x: east, y: south },
  { x: east, y: north },
  { x: west, y: north },
];

export const pointsOf = (outline: readonly Xy[]) => outline.map(({ x, y }) => ground.at(x, y));

export const offEdgeM = (at: Xy, outline: readonly Xy[]) =>
  Math.min(...outline.map((corner, i) => offSegment(at, outline.at(i - 1)!, corner)));

/** A refereed patrol in which true tracks are held against outlines. */
export async function patrolled(spec: WorldSpec, prepare?: Parameters<typeof refereed>[1]) {
  const patrol = await refereed(
    {
      lines: [
        [
          [0, 0],
          [1800, 0],
        ],
      ],
      depots: [{ at: [0, -300], uavs: 1 }],
      ...spec,
    },
    prepare,
  );
  const { world, referee } = patrol;
  referee.planKept.noteFailure('a closed area');
  const at = (uav: number) => world.ground.xy(world.uav(uav).truth.position);

  /** When each vehicle has truly been in the air within an outline, from now on. */
  const watch = (outline: readonly Xy[]) => {
    const insideAtMs = world.vehicles.map((): number[] => []);
    for (const [i, vehicle] of world.vehicles.entries())
      vehicle.onMove((_, to) => {
        if (isInside(world.ground.xy(to), outline)) insideAtMs[i]!.push(world.clock.nowMs());
      });
    return insideAtMs;
  };

  const close = async (outline: readonly Xy[], more: Partial<CloseRequest> = {}) => {
    const [insideAtMs, closedAtMs] = [watch(outline), world.clock.nowMs()];
    const answer = await world.command({ kind: 'close', area: { points: pointsOf(outline), ...more } });
    /** By vehicle: how long after the closure it was last inside; 0 if never. */
    const lastInsideS = () => insideAtMs.map((times) => ((times.at(-1) ?? closedAtMs) - closedAtMs) / 1000);
    const open = async () => {
      const until = lastInsideS();
      await world.command({ kind: 'open', id: answer.closures!.at(-1)!.id });
      return until;
    };
    return { answer, lastInsideS, open };
  };

  const said = (severity: string, pattern: RegExp) =>
    expect(
      world.events.filter((event) => event.severity === severity && pattern.test(event.text)),
      world.log(),
    ).not.toEqual([]);
  const untilDown = () => world.until(() => world.vehicles.every(({ truth }) => !truth.airborne));
  return { ...patrol, at, watch, close, said, untilDown };
}
