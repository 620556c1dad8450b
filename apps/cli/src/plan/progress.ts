import type { PlanHooks, PlanProgress } from '@picket/planning';

const STAGES: Record<PlanProgress['stage'], string> = {
  measuring: 'Measuring transits',
  solving: 'Solving',
  evolving: 'Evolving',
  answering: 'Answering',
};
const QUIET_MS = 700;

/** Runs planning under its time limit, with progress on standard error once it takes a while. */
export function withProgress<Result>(timeLimitS: number, work: (hooks: PlanHooks) => Result): Result {
  const { stderr } = process;
  let startMs = performance.now();
  const shown = { dueMs: startMs + QUIET_MS, onLine: false };
  try {
    return work({
      outOfTime: () => performance.now() - startMs > timeLimitS * 1000,
      onProgress({ stage, share }) {
        // The limit is on the search, and there is no plan at all until everything is measured.
        if (stage === 'measuring') startMs = performance.now();
        if (performance.now() < shown.dueMs) return;
        const text = `${STAGES[stage]}: ${Math.floor(share * 100)} %`;
        stderr.write(stderr.isTTY ? `\r${text}\x1b[K` : `${text}\n`);
        shown.onLine = stderr.isTTY;
        shown.dueMs = performance.now() + (stderr.isTTY ? 100 : 2000);
      },
    });
  } finally {
    if (shown.onLine) stderr.write('\r\x1b[K');
  }
}
