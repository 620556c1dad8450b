import type { OrderFailureKind } from '@picket/contracts';
import type { Clock } from '../time/clock.js';
import type { Message, Outgoing } from '../wire/messages.js';
import type { RoundTrip } from './round-trip.js';

/** Ends an exchange early. Orders catch it at their one exit and hand it on as a value. */
export class Failure extends Error {
  constructor(
    readonly kind: OrderFailureKind,
    reason: string,
  ) {
    super(reason);
  }
}

/** The way to one vehicle. */
export interface Channel {
  readonly clock: Clock;
  readonly roundTrip: RoundTrip;
  /** Fills in the target. */
  send(message: Outgoing): void;
}

const INBOX_LIMIT = 256;

/** One conversation with a vehicle. Its guard is asked before each send and after each wait. */
export class Exchange {
  guard: () => Failure | undefined = () => undefined;
  private readonly inbox: Message[] = [];
  private wake: (() => void) | undefined;
  private abortedBy: Failure | undefined;

  constructor(readonly channel: Channel) {}

  get nowMs(): number {
    return this.channel.clock.nowMs();
  }

  get roundTrip(): RoundTrip {
    return this.channel.roundTrip;
  }

  deliver(message: Message): void {
    if (this.inbox.push(message) > INBOX_LIMIT) this.inbox.shift();
    this.wake?.();
  }

  abort(failure: Failure): void {
    this.abortedBy ??= failure;
    this.wake?.();
  }

  check(): void {
    const failure = this.abortedBy ?? this.guard();
    if (failure) throw failure;
  }

  send(message: Outgoing): void {
    this.check();
    this.channel.send(message);
  }

  /** Forgets what has arrived so far, so that it is not taken for an answer to what comes next. */
  discardInbox(): void {
    this.inbox.length = 0;
  }

  async next(untilMs: number): Promise<Message | undefined> {
    this.check();
    if (this.inbox.length === 0 && this.nowMs < untilMs) {
      await new Promise<void>((resolve) => {
        const cancel = this.channel.clock.after(untilMs - this.nowMs, resolve);
        this.wake = () => {
          cancel();
          resolve();
        };
      });
      this.wake = undefined;
      this.check();
    }
    return this.inbox.shift();
  }

  /** The first message for which `pick` gives a value. */
  async expect<Value>(
    pick: (message: Message) => Value | undefined,
    withinMs: number,
  ): Promise<Value | undefined> {
    const untilMs = this.nowMs + withinMs;
    do {
      const message = await this.next(untilMs);
      const value = message && pick(message);
      if (value !== undefined) return value;
    } while (this.nowMs < untilMs || this.inbox.length > 0);
    return undefined;
  }

  /** Sends the question, again after each timeout, until `pick` finds the answer or patience runs out. */
  async ask<Value>(
    question: Outgoing,
    pick: (message: Message) => Value | undefined,
    patienceMs = this.roundTrip.patienceMs,
  ): Promise<Value | undefined> {
    const untilMs = this.nowMs + patienceMs;
    this.discardInbox();
    do {
      this.send(question);
      const value = await this.expect(pick, this.roundTrip.timeoutMs);
      if (value !== undefined) return value;
    } while (this.nowMs < untilMs);
    return undefined;
  }

  async pause(durationMs: number): Promise<void> {
    await this.expect(() => undefined, durationMs);
  }
}
