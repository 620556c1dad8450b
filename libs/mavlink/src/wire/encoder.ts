import {
  checksum,
  CHECKSUM_BYTES,
  SIGNATURE_BYTES,
  SIGNED_FLAG,
  V1_HEADER_BYTES,
  V1_START,
  V2_HEADER_BYTES,
  V2_START,
} from './frame.js';
import { checksumSeed, messageId, type Outgoing } from './messages.js';
import { writePayload } from './payload.js';
import type { Signer } from './signing.js';

export interface Address {
  readonly systemId: number;
  readonly componentId: number;
}

const draft = Buffer.alloc(V2_HEADER_BYTES + 255 + CHECKSUM_BYTES);

/** Makes the frames of one sender on one channel, with their own rising sequence. */
export class Encoder {
  private sequence = 0;

  constructor(
    private readonly sender: Address,
    private readonly signer?: Signer,
  ) {}

  encode(message: Outgoing, version: 1 | 2 = 2): Buffer {
    const id = messageId(message.name);
    if (version === 1 && id > 255) throw new RangeError(`${message.name} does not exist in MAVLink 1.`);
    const { systemId, componentId } = this.sender;
    const signer = version === 2 ? this.signer : undefined;
    const headerBytes = version === 2 ? V2_HEADER_BYTES : V1_HEADER_BYTES;
    const length = writePayload(message, id, version, draft, headerBytes);
    const flags = signer ? SIGNED_FLAG : 0;
    const header =
      version === 2
        ? [V2_START, length, flags, 0, this.sequence, systemId, componentId, id, id >> 8, id >> 16]
        : [V1_START, length, this.sequence, systemId, componentId, id];
    for (let i = 0; i < headerBytes; i++) draft[i] = header[i]!;
    this.sequence = (this.sequence + 1) & 0xff;

    const payloadEnd = headerBytes + length;
    const unsignedBytes = draft.writeUInt16LE(checksum(draft, 1, payloadEnd, checksumSeed(id)!), payloadEnd);
    const frame = Buffer.allocUnsafe(unsignedBytes + (signer ? SIGNATURE_BYTES : 0));
    for (let i = 0; i < unsignedBytes; i++) frame[i] = draft[i]!;
    signer?.sign(frame);
    return frame;
  }
}
