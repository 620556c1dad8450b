import { hasEnded } from '@picket/contracts';
import { every } from '@picket/mavlink';
import { expect } from 'vitest';
import { Referee } from './referee.js';
import { World, type WorldSpec } from './world.js';

/** A dispatched patrol with the referee watching. `finish` also fails the test on any broken rule. */
export async function refereed(spec: WorldSpec = {}, prepare?: (world: World) => unknown) {
  const world = new World(spec);
  const referee = new Referee(world);
  await prepare?.(world);
  await world.dispatch();
  every(world.clock, 1000, () => referee.look());
  const finish = async (limitS?: number) => {
    const patrol = await world.finish(limitS);
    referee.conclude();

    expect(referee.violations, world.log()).toEqual([]);
    return patrol;
  };
  /** Until the UAV is over its zones and has flown at least one. */
  const untilPatrolling = async (uav: number) => {
    await world.until(() => world.member(uav).activity === 'patrolling' || hasEnded(world.patrol.status));
    await world.run(20);
  };
  const dropouts = (uav?: number) => world.eventsOf('dropout', uav).map(({ dropout }) => dropout!.kind);
  return { world, referee, finish, untilPatrolling, dropouts };
}
