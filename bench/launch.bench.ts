/** Twelve UAVs at one depot, on the virtual clock: when the last lifts off, and how near any two truly come. */
import { Referee } from '../test/scenarios/world/referee.js';
import { World } from '../test/scenarios/world/world.js';

const UAVS = 12;
/** Metres east and north of the depot. */
const NEAR_LINE = [
  [-3000, 300],
  [-1000, 500],
  [500, 200],
  [3000, 600],
] as const;

for (const fartherM of [0, 1700])
  for (const padsApartM of [12, 20]) {
    const world = new World({
      lines: [NEAR_LINE.map(([eastM, northM]) => [eastM, northM + fartherM])],
      depots: [{ at: [0, 0], uavs: UAVS }],
      options: { everyUavFlies: true },
      padsApartM,
    });
    const referee = new Referee(world);
    await world.dispatch();
    await world.finish();
    const secondsTo = (kind: 'took-off' | 'landed'): string =>
      ((world.eventsOf(kind).at(-1)!.atMs - world.patrol.startedAtMs) / 1000).toFixed(0);
    console.log(
      `Line ${300 + fartherM} m away, pads ${padsApartM} m apart: all up in ${secondsTo('took-off')} s, ` +
        `all down in ${secondsTo('landed')} s, closest pass ${referee.separation!.closestM.inHand.toFixed(0)} m, ` +
        `${world.eventsOf('giving-way').length} holds.`,
    );
  }
