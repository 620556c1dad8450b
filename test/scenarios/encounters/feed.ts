import { type Clock, every, type Link, type Receiver } from '@picket/mavlink';
import { sbsLines, type SimulatedAircraft } from '@picket/simulator';

/** An SBS feed on a virtual clock. Set its `fault` to cut it. */
export class MemoryFeed implements Link {
  readonly url = 'memory:feed';
  readonly name = 'feed';
  readonly datagrams = false;
  fault: string | undefined;
  private receiver: Receiver | undefined;

  play(clock: Clock, aircraft: readonly SimulatedAircraft[]) {
    const peer = { address: this.url, send: () => undefined };
    every(clock, 1000, () => {
      if (this.fault === undefined) this.receiver?.(Buffer.from(sbsLines(aircraft, clock.nowMs())), peer);
    });
  }

  open(receiver: Receiver) {
    this.receiver = receiver;
    return Promise.resolve();
  }

  close() {
    this.receiver = undefined;
    return Promise.resolve();
  }
}
