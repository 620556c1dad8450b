import { createHash } from 'node:crypto';
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { InputError } from '@picket/contracts';
import type { Link, Peer, Receiver } from './link.js';
import { isLoopback, linkName } from './link-url.js';

const MAX_SENDERS = 1024;
const RECEIVE_BUFFER_BYTES = 8 * 1024 * 1024;

/** `udpin` listens and answers whoever calls; `udpout` calls one address. */
export class UdpLink implements Link {
  readonly datagrams = true;
  readonly remote: Peer | undefined;
  fault: string | undefined;
  private socket: Socket | undefined;
  private readonly senders = new Map<number, { host: string; peer: Peer }>();

  constructor(
    private readonly kind: 'udpin' | 'udpout',
    private readonly host: string,
    /** Once an `udpin` link on port 0 is open, the port that it was given. */
    public port: number,
  ) {
    if (kind === 'udpout') this.remote = this.peerAt(host, port);
  }

  get url(): string {
    return `${this.kind}:${this.host.includes(':') ? `[${this.host}]` : this.host}:${this.port}`;
  }

  get name(): string {
    return linkName({ kind: this.kind, host: this.host, port: this.port });
  }

  async open(receiver: Receiver): Promise<void> {
    const socket = this.kind === 'udpin' ? await this.listen() : await this.bindForCalling();
    this.socket = socket;
    socket.on('error', (error) => (this.fault = error.message));
    socket.on('message', (bytes, from) => {
      this.fault = undefined;
      receiver(bytes, this.senderAt(from.address, from.port));
    });
  }

  async close(): Promise<void> {
    const { socket } = this;
    this.socket = undefined;
    if (socket) await once(socket.close(), 'close');
  }

  /** The last sender from each port is kept, since naming a peer costs as much as decoding its datagram. */
  private senderAt(host: string, port: number): Peer {
    const known = this.senders.get(port);
    if (known?.host === host) return known.peer;
    const isRemote = port === this.port && host === this.host;
    const peer = (isRemote ? this.remote : undefined) ?? this.peerAt(host, port);
    if (this.senders.size >= MAX_SENDERS) this.senders.clear();
    this.senders.set(port, { host, peer });
    return peer;
  }

  private peerAt(host: string, port: number): Peer {
    return {
      address: `${host}:${port}`,
      send: (bytes) => {
        // A datagram can claim source port 0, and sending there throws.
        if (port === 0) return;
        this.socket?.send(bytes, port, host, (error) => {
          if (error) this.fault = error.message;
        });
      },
    };
  }

  private async listen(): Promise<Socket> {
    try {
      const socket = await this.bind(this.host, this.port);
      this.port = socket.address().port;
      return socket;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const cause =
        code === 'EADDRINUSE' ? 'the port is in use (by QGroundControl, or another Picket?)' : message;
      throw new InputError(`Cannot listen on ${this.url}: ${cause}.`, 'link');
    }
  }

  /** PX4 answers only the port that it first heard from, so a restarted Picket calls from the same one. */
  private async bindForCalling(): Promise<Socket> {
    const usualPort = 20_000 + (createHash('sha256').update(this.url).digest().readUInt16LE() % 10_000);
    const loopback = isIPv6(this.host) ? '::1' : '127.0.0.1';
    const localHost = isLoopback(this.host) ? loopback : undefined;
    return this.bind(localHost, usualPort).catch(() => this.bind(localHost, 0));
  }

  private async bind(host: string | undefined, port: number): Promise<Socket> {
    const socket = createSocket(isIPv6(this.host) ? 'udp6' : 'udp4');
    try {
      await once(socket.bind(port, host), 'listening');
    } catch (error) {
      socket.close();
      throw error;
    }
    try {
      socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
    } catch {
      // Some systems refuse a large buffer instead of capping it; their default serves smaller fleets.
    }
    return socket;
  }
}
