import type { Vehicle } from '@picket/contracts';
import type { PatrolRunner } from './patrol-runner.js';

/** A patrol may end while one of its vehicles is unheard. If that is heard in the air after all, the patrol still looks after it. */
export class Aftercare {
  private readonly runners = new Map<string, PatrolRunner>();

  /** `released` is called when a patrol has nobody left to look after. */
  constructor(private readonly released: (runner: PatrolRunner) => void) {}

  add(runner: PatrolRunner): void {
    for (const vehicleId of runner.machine.mayBeAloft()) this.runners.set(vehicleId, runner);
  }

  runnerOf(vehicleId: string): PatrolRunner | undefined {
    return this.runners.get(vehicleId);
  }

  /** `free` are the vehicles of no patrol. */
  tick(free: readonly Vehicle[]): void {
    for (const runner of new Set(this.runners.values())) {
      const own = free.filter(({ id }) => this.runners.get(id) === runner);
      runner.applySafely({ type: 'aftercare', reports: new Map(own.map((report) => [report.id, report])) });
      const aloft = runner.machine.mayBeAloft();
      const kept = own.filter(({ id, armed }) => armed && aloft.includes(id)).map(({ id }) => id);
      for (const [vehicleId, owner] of this.runners)
        if (owner === runner && !kept.includes(vehicleId)) this.runners.delete(vehicleId);
      if (kept.length === 0) this.released(runner);
    }
  }

  stop(): void {
    for (const runner of this.runners.values()) runner.stop();
  }
}
