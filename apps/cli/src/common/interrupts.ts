/** npm passes on a signal that the terminal has already sent to us, and that is not a second Ctrl-C. */
const SAME_PRESS_MS = 1000;

export interface Interrupts {
  /** Aborted by Ctrl-C or SIGTERM, and by SIGHUP unless the work outlives its terminal. */
  readonly stop: AbortSignal;
  /** Likewise, but only by a second Ctrl-C. */
  readonly leave: AbortSignal;
  /** Does what SIGTERM does. */
  readonly end: () => void;
}

export function aborted(signal: AbortSignal): Promise<void> {
  if (signal.aborted) return Promise.resolve();
  return new Promise((resolve) => signal.addEventListener('abort', () => resolve(), { once: true }));
}

/** Runs `work` with the process's signals handed to it. Gives undefined if `work` gave up on their account. */
export async function withInterrupts<Value>(
  work: (interrupts: Interrupts) => Promise<Value>,
  { outlivesTerminal = false } = {},
): Promise<Value | undefined> {
  const [stop, leave] = [new AbortController(), new AbortController()];
  let lastMs = -Infinity;
  const onEnding = (): void => {
    lastMs = performance.now();
    stop.abort();
    leave.abort();
  };
  const onCtrlC = (): void => {
    if (performance.now() - lastMs < SAME_PRESS_MS) return;
    lastMs = performance.now();
    // Closing is stuck. PostgreSQL's keeper stops it once this process has gone.
    if (leave.signal.aborted) process.exit(130);
    (stop.signal.aborted ? leave : stop).abort();
  };
  // A dropped SSH session must not end the supervision of real aircraft.
  const onHangUp = outlivesTerminal ? (): void => undefined : onEnding;
  process.on('SIGINT', onCtrlC).on('SIGTERM', onEnding).on('SIGHUP', onHangUp);
  try {
    return await work({ stop: stop.signal, leave: leave.signal, end: onEnding });
  } catch (error) {
    if (stop.signal.aborted && error instanceof Error && error.name === 'AbortError') return undefined;
    throw error;
  } finally {
    process.off('SIGINT', onCtrlC).off('SIGTERM', onEnding).off('SIGHUP', onHangUp);
  }
}
