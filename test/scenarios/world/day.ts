import { every } from '@picket/mavlink';
import { Referee } from './referee.js';
import { World } from './world.js';

export const REVISIT_S = 1800;

/** 24 hours over 6 km with six UAVs and a crew that swaps batteries; one crashes, one falls silent, one is taken. */
export async function flyADay(eachHour: (hour: number) => void = () => undefined) {
  const world = new World({
    lines: [
      [
        [0, 0],
        [1500, 400],
        [3000, -200],
        [4500, 300],
        [6000, 0],
      ],
    ],
    depots: [1500, 4500].map((east) => ({ at: [east, -300], uavs: 3 })),
    autopilot: 'mixed',
    rangeM: 14_000,
    options: { zoneLengthM: 200 },
    settings: { repeat: { revisitS: REVISIT_S }, turnaroundS: 120, waitForVehiclesS: 900 },
    faults: { loss: 0.05, delayMs: 50, jitterMs: 30 },
    vehicle: () => ({ swapBatteryAfterS: 90 }),
    keepEvents: false,
  });
  const referee = new Referee(world);
  const counts: Record<string, number> = {};
  world.onStored.push(({ events }) => events.forEach(({ kind }) => (counts[kind] = (counts[kind] ?? 0) + 1)));
  await world.dispatch();
  const startMs = world.clock.nowMs();
  let oldestS = 0;
  every(world.clock, 2000, () => {
    referee.look();
    for (let zone = 1; zone <= world.zones.count; zone++) {
      oldestS = Math.max(
        oldestS,
        (world.clock.nowMs() - Math.max(startMs, referee.tracks.flownAtMs(zone))) / 1000,
      );
    }
  });

  const failures = new Map([
    [4, 'crash'],
    [11, 'power'],
    [18, 'pilot'],
  ] as [number, 'crash' | 'power' | 'pilot'][]);
  for (let hour = 1; hour <= 24; hour++) {
    const kind = failures.get(hour);
    if (kind) {
      const patrolling = () => world.patrol.members.find(({ activity }) => activity === 'patrolling');
      await world.until(patrolling);
      world.uav(patrolling()!.uav!).fail(kind);
    }
    await world.clock.advance(startMs + hour * 3_600_000 - world.clock.nowMs());
    eachHour(hour);
  }
  return { counts, oldestS, violations: referee.violations, faults: world.faults, patrol: world.patrol };
}
