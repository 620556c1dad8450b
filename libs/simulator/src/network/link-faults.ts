import type { Random } from '@picket/geo';
import type { Clock } from '@picket/mavlink';
import { checkBetween } from '../model/options.js';

/** Applied to each datagram, each way. The object is read every time, so changing it takes effect at once. */
export interface LinkFaults {
  /** The share of datagrams that are lost. */
  loss?: number;
  delayMs?: number;
  /** Up to this much more delay, drawn for each datagram, so that they overtake each other. */
  jitterMs?: number;
  /** The share of datagrams that arrive twice. */
  duplication?: number;
}

export function checkLinkFaults({ loss, delayMs, jitterMs, duplication }: LinkFaults): void {
  checkBetween(loss, 0, 1, 'loss');
  checkBetween(delayMs, 0, 600_000, 'delayMs');
  checkBetween(jitterMs, 0, 600_000, 'jitterMs');
  checkBetween(duplication, 0, 1, 'duplication');
}

/** Calls `deliver` never, once or twice, and always from a timer, so that no answer arrives within a send. */
export function carry(clock: Clock, random: Random, faults: LinkFaults, deliver: () => void): void {
  const { loss = 0, delayMs = 0, jitterMs = 0, duplication = 0 } = faults;
  if (loss > 0 && random() < loss) return;
  for (let copies = duplication > 0 && random() < duplication ? 2 : 1; copies > 0; copies--)
    clock.after(delayMs + (jitterMs > 0 ? jitterMs * random() : 0), deliver);
}
