import { setImmediate, setTimeout } from 'node:timers/promises';
import { VirtualClock } from './virtual-clock.js';

/** Sockets are read between steps, so this is about the delay that simulated vehicles see on loopback. */
const STEP_MS = 25;
/** Lag beyond this is given up rather than made good. */
const MAX_LAG_REAL_MS = 100;

/**
 * Simulated time at a multiple of real time, for a server and simulated vehicles in one process. When the
 * computer falls behind, time slows for both alike, so a stall never looks like a silent vehicle.
 */
export class PacedClock extends VirtualClock {
  private running = true;
  private holds = 0;
  private readonly loop: Promise<void>;

  constructor(
    readonly speedup: number,
    startMs = Date.now(),
  ) {
    super(startMs);
    this.loop = this.run();
  }

  /** Passes time at its real rate during `work`, such as a database write, which no speed-up shortens. */
  async atRealRate<Value>(work: Promise<Value>): Promise<Value> {
    this.holds++;
    try {
      return await work;
    } finally {
      this.holds--;
    }
  }

  async stop(): Promise<void> {
    this.running = false;
    await this.loop;
  }

  private async run(): Promise<void> {
    let dueRealMs = performance.now();
    while (this.running) {
      const rate = this.holds > 0 ? Math.min(1, this.speedup) : this.speedup;
      const earlyMs = dueRealMs + STEP_MS / rate - performance.now();
      await (earlyMs >= 1 ? setTimeout(Math.min(earlyMs, 5)) : setImmediate());
      if (earlyMs > 5) continue;
      await this.advance(STEP_MS);
      dueRealMs = Math.max(dueRealMs + STEP_MS / rate, performance.now() - MAX_LAG_REAL_MS);
    }
  }
}
