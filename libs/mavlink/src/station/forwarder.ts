import type { Link, Peer } from '../links/link.js';
import { Framer } from '../wire/framer.js';

/** Carries frames, unchanged, between the vehicles and another ground station. */
export class Forwarder {
  private peer: Peer | undefined;

  constructor(readonly link: Link) {
    this.peer = link.remote;
  }

  open(toVehicles: (frame: Buffer) => void): Promise<void> {
    const framer = new Framer((frame) => toVehicles(frame.bytes), this.link.datagrams);
    return this.link.open((bytes, from) => {
      this.peer = this.link.remote ?? from;
      framer.push(bytes);
    });
  }

  fromVehicle(frame: Buffer): void {
    this.peer?.send(frame);
  }
}
