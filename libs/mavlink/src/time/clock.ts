import { performance } from 'node:perf_hooks';

export type CancelTimer = () => void;

/** Everything that waits is given a clock, so that it runs as well on simulated time. */
export interface Clock {
  /** Milliseconds since 1970. Never goes back. */
  nowMs(): number;
  after(delayMs: number, action: () => void): CancelTimer;
}

const ORIGIN_MS = performance.timeOrigin;

export const systemClock: Clock = {
  // Unlike Date.now, this does not jump when the computer's time is set, which would look like silence.
  nowMs: () => Math.round(ORIGIN_MS + performance.now()),
  after(delayMs, action) {
    const timer = setTimeout(action, delayMs);
    return () => clearTimeout(timer);
  },
};

export function every(clock: Clock, periodMs: number, action: () => void): CancelTimer {
  const fire = (): void => {
    cancel = clock.after(periodMs, fire);
    action();
  };
  let cancel = clock.after(periodMs, fire);
  return () => cancel();
}

export function sleep(clock: Clock, delayMs: number): Promise<void> {
  return new Promise((resolve) => clock.after(delayMs, resolve));
}
