import type { Duplex } from 'node:stream';
import type { Link, Peer, Receiver } from './link.js';

/** How to reach the far end of a byte stream. */
export interface Dialler {
  dial(signal: AbortSignal): Promise<Duplex>;
  hangUp(stream: Duplex): void;
}

const REDIAL_MS = 1000;
/** Beyond this, bytes would arrive too late to be wanted. */
const MAX_QUEUED_BYTES = 16 * 1024;

/** A TCP or serial link. It dials until it gets through, and again whenever the stream ends. */
export class StreamLink implements Link {
  readonly datagrams = false;
  readonly remote: Peer;
  fault: string | undefined = 'not connected yet';
  private stream: Duplex | undefined;
  private redial: NodeJS.Timeout | undefined;
  private closed = new AbortController();

  constructor(
    readonly url: string,
    readonly name: string,
    private readonly dialler: Dialler,
  ) {
    this.remote = {
      address: url,
      send: (bytes) => {
        if (this.stream && this.stream.writableLength < MAX_QUEUED_BYTES) this.stream.write(bytes);
      },
    };
  }

  open(receiver: Receiver): Promise<void> {
    this.closed = new AbortController();
    void this.connect(receiver, this.closed.signal);
    return Promise.resolve();
  }

  close(): Promise<void> {
    this.closed.abort();
    clearTimeout(this.redial);
    this.drop();
    return Promise.resolve();
  }

  private async connect(receiver: Receiver, closed: AbortSignal): Promise<void> {
    const retry = (fault: string): void => {
      if (closed.aborted) return;
      this.fault = fault;
      this.drop();
      this.redial = setTimeout(() => void this.connect(receiver, closed), REDIAL_MS);
    };
    try {
      const stream = await this.dialler.dial(closed);
      if (closed.aborted) {
        this.dialler.hangUp(stream.on('error', () => undefined));
        return;
      }
      const ended = (fault: string): void => {
        if (this.stream === stream) retry(fault);
      };
      this.stream = stream;
      this.fault = undefined;
      stream.on('data', (bytes: Buffer) => receiver(bytes, this.remote));
      stream.on('error', (error) => ended(error.message));
      stream.on('close', () => ended('the other end closed the connection'));
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      retry(message || (code ?? 'cannot connect'));
    }
  }

  private drop(): void {
    const { stream } = this;
    this.stream = undefined;
    if (stream) this.dialler.hangUp(stream);
  }
}
