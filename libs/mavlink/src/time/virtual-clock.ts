import type { CancelTimer, Clock } from './clock.js';

interface Timer {
  readonly atMs: number;
  readonly order: number;
  action: (() => void) | undefined;
}

/** Time that passes only when told to. Timers fire in order, and promises settle between instants. */
export class VirtualClock implements Clock {
  private readonly heap: Timer[] = [];
  private timersMade = 0;

  constructor(private currentMs = 0) {}

  nowMs(): number {
    return this.currentMs;
  }

  after(delayMs: number, action: () => void): CancelTimer {
    const atMs = this.currentMs + Math.max(0, Math.ceil(delayMs));
    const timer: Timer = { atMs, order: this.timersMade++, action };
    this.push(timer);
    return () => (timer.action = undefined);
  }

  /** Runs for `durationMs`, or until `done` holds; says whether it did. */
  async advance(durationMs: number, done?: () => boolean): Promise<boolean> {
    const endMs = this.currentMs + durationMs;
    await Promise.resolve();
    await promisesSettled();
    while (this.heap[0] && this.heap[0].atMs <= endMs) {
      if (done?.()) return true;
      if (this.fireInstant(this.heap[0].atMs)) await promisesSettled();
    }
    if (done?.()) return true;
    this.currentMs = endMs;
    return false;
  }

  /** Runs until the promise settles. */
  async settle<Value>(promise: Promise<Value>, limitMs = 3_600_000): Promise<Value> {
    let settled = false;
    const note = (): boolean => (settled = true);
    promise.then(note, note);
    if (!(await this.advance(limitMs, () => settled))) throw new Error(`Still waiting after ${limitMs} ms.`);
    return promise;
  }

  private fireInstant(atMs: number): boolean {
    let fired = false;
    this.currentMs = atMs;
    while (this.heap[0]?.atMs === atMs) {
      const { action } = this.pop();
      action?.();
      fired ||= action !== undefined;
    }
    return fired;
  }

  private push(timer: Timer): void {
    const { heap } = this;
    let slot = heap.length;
    for (let parent = (slot - 1) >> 1; slot > 0 && isBefore(timer, heap[parent]!); parent = (slot - 1) >> 1) {
      heap[slot] = heap[parent]!;
      slot = parent;
    }
    heap[slot] = timer;
  }

  private pop(): Timer {
    const { heap } = this;
    const first = heap[0]!;
    const last = heap.pop()!;
    if (heap.length === 0) return first;
    let slot = 0;
    for (let child = 1; child < heap.length; child = slot * 2 + 1) {
      if (child + 1 < heap.length && isBefore(heap[child + 1]!, heap[child]!)) child++;
      if (!isBefore(heap[child]!, last)) break;
      heap[slot] = heap[child]!;
      slot = child;
    }
    heap[slot] = last;
    return first;
  }
}

function isBefore(a: Timer, b: Timer): boolean {
  return a.atMs < b.atMs || (a.atMs === b.atMs && a.order < b.order);
}

/** Called from a promise job, nextTick runs once all promise jobs have; setImmediate is far slower. */
function promisesSettled(): Promise<void> {
  return new Promise((resolve) => process.nextTick(resolve));
}
