import { type Flying, takeOffCost } from './cost.js';

export interface Sortie {
  readonly depot: string;
  readonly uav: number;
  /** From the launch order until it has landed. */
  readonly timeS: number;
  /** Without it, as in a table, a launch holds up no other. */
  readonly flying?: Flying | undefined;
}

/** A depot launches its next UAV when the one before is this high. */
const LAUNCH_CLEAR_M = 25;

/**
 * Until the last UAV is home from its last sortie. Each UAV flies its sorties in the order given, and of those that
 * are ready at a depot, the one given first is launched first.
 */
export function roundTimeS(sorties: readonly Sortie[], turnaroundS: number): number {
  const depots = new Map<string, Map<number, Sortie[]>>();
  for (const sortie of sorties) {
    const uavs = depots.get(sortie.depot) ?? new Map<number, Sortie[]>();
    depots.set(sortie.depot, uavs.set(sortie.uav, [...(uavs.get(sortie.uav) ?? []), sortie]));
  }
  let roundS = 0;
  for (const uavs of depots.values()) {
    const queue = [...uavs.values()].map((left) => ({ left, readyS: 0 }));
    let padFreeS = 0;
    for (let turn = queue.shift(); turn; turn = queue.shift()) {
      const [sortie, ...left] = turn.left;
      const { flying, timeS } = sortie!;
      const launchS = Math.max(padFreeS, turn.readyS);
      if (flying) padFreeS = launchS + takeOffCost(flying, LAUNCH_CLEAR_M).timeS;
      roundS = Math.max(roundS, launchS + timeS);
      if (left.length === 0) continue;
      const readyS = launchS + timeS + turnaroundS;
      queue.splice(queue.findLastIndex((other) => other.readyS <= readyS) + 1, 0, { left, readyS });
    }
  }
  return roundS;
}
