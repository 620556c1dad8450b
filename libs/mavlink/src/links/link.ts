/** One far end of a link. */
export interface Peer {
  /** Tells the peers of one link apart. */
  readonly address: string;
  /** Best effort, as on a radio: bytes that cannot go now are dropped. */
  send(bytes: Buffer): void;
}

export type Receiver = (bytes: Buffer, from: Peer) => void;

export interface Link {
  readonly url: string;
  /** Short, the same after a restart, and safe in a file name. It is the first part of its vehicles' ids. */
  readonly name: string;
  /** Whether chunks are datagrams, which can be lost one by one. */
  readonly datagrams: boolean;
  /** The peer of a link that calls out. It is greeted before it has said anything. */
  readonly remote?: Peer;
  /** Why the link is down, while it is. It keeps trying by itself. */
  readonly fault: string | undefined;
  open(receiver: Receiver): Promise<void>;
  close(): Promise<void>;
}
