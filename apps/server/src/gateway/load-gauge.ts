import { performance } from 'node:perf_hooks';

/** Beyond this share of its time, the event loop is not keeping up with its sockets. */
const BUSY = 0.95;
/** A shorter burst, such as a dispatch or a garbage collection, is caught up from the sockets' buffers. */
const BUSY_FOR_MS = 1500;
/** Thinning makes the loop idle again, so it is kept up for a while lest it flicker. */
const LASTS_MS = 5000;

/** Gives a function that says whether the event loop has lately been saturated. */
export function loadGauge(): () => boolean {
  let before = performance.eventLoopUtilization();
  let busyForMs = 0;
  let busyAtMs = -Infinity;
  return () => {
    const now = performance.eventLoopUtilization();
    const { utilization, idle, active } = performance.eventLoopUtilization(now, before);
    if (idle + active >= 500) {
      before = now;
      busyForMs = utilization > BUSY ? busyForMs + idle + active : 0;
      if (busyForMs >= BUSY_FOR_MS) busyAtMs = performance.now();
    }
    return performance.now() - busyAtMs < LASTS_MS;
  };
}
