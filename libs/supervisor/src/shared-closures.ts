import { type Closure, ConflictError, hasEnded, InputError, type PatrolCommand } from '@picket/contracts';
import type { PatrolRunner } from './patrol-runner.js';

export const closuresOf = ({ machine }: PatrolRunner): readonly Closure[] =>
  hasEnded(machine.state.status) ? [] : (machine.state.closures ?? []);

/** Has a patrol keep out of these areas too. Those that are far from it, or above its ceiling, are nothing to it. */
export function closeIn(runner: PatrolRunner, closures: readonly Closure[]): void {
  for (const area of closures) {
    try {
      if (!closuresOf(runner).some(({ id }) => id === area.id)) command(runner, { kind: 'close', area });
    } catch (error) {
      if (error instanceof InputError) continue;
      if (!(error instanceof ConflictError)) throw error;
      const text = `"${area.name}" is closed in another patrol, and not in this one. ${error.message}`;
      runner.applySafely({ type: 'note', severity: 'alert', text });
    }
  }
}

/** An area that the operator has closed or opened in one patrol is so for all that are under way. */
export function shareClosure(given: PatrolCommand, from: PatrolRunner, all: Iterable<PatrolRunner>): void {
  for (const other of all) {
    if (other === from || hasEnded(other.machine.state.status)) continue;
    if (given.kind === 'close') closeIn(other, closuresOf(from));
    if (given.kind === 'open' && closuresOf(other).some(({ id }) => id === given.id)) command(other, given);
  }
}

function command(runner: PatrolRunner, given: PatrolCommand): void {
  runner.apply({ type: 'command', command: given, reports: runner.reports() });
}
