import type { CancelTimer, Clock } from '@picket/mavlink';

/** Lets things through in the order they came: a burst at once, and beyond that one in each gap. */
export class Pacer<Thing> {
  private readonly waiting = new Set<Thing>();
  private dueMs = -Infinity;
  private cancel: CancelTimer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly pace: { readonly gapMs: number; readonly burst: number },
    private readonly letThrough: (thing: Thing) => void,
  ) {}

  /** One that is waiting already keeps its place. */
  add(thing: Thing): void {
    this.waiting.add(thing);
    if (!this.cancel) this.serve();
  }

  withdraw(thing: Thing): void {
    this.waiting.delete(thing);
  }

  /** Lets all through now. */
  flush(): void {
    this.cancel?.();
    this.cancel = undefined;
    for (const thing of this.waiting) this.pass(thing);
  }

  private serve(): void {
    const { gapMs, burst } = this.pace;
    const nowMs = this.clock.nowMs();
    this.cancel = undefined;
    for (const thing of this.waiting) {
      if (this.dueMs > nowMs) {
        this.cancel = this.clock.after(this.dueMs - nowMs, () => this.serve());
        return;
      }
      this.dueMs = Math.max(this.dueMs, nowMs - (burst - 1) * gapMs) + gapMs;
      this.pass(thing);
    }
  }

  private pass(thing: Thing): void {
    this.waiting.delete(thing);
    this.letThrough(thing);
  }
}
