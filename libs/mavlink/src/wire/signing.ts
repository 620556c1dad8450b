import { createHash, timingSafeEqual } from 'node:crypto';
import type { Clock } from '../time/clock.js';
import { type Frame, SIGNATURE_BYTES } from './frame.js';

export type SignatureVerdict = 'accepted' | 'unsigned' | 'wrongKey' | 'replayed';

const EPOCH_MS = Date.UTC(2015, 0, 1);
const TICKS_PER_MS = 100;
const DIGEST_BYTES = 6;
/** The protocol's limit on how old the first frame of a stream may be. */
const NEW_STREAM_TICKS = 60_000 * TICKS_PER_MS;

/** 64 hex digits are the key itself; anything else is a passphrase, hashed as other ground stations do. */
export function signingKeyFrom(secret: string): Buffer {
  return /^[0-9a-f]{64}$/i.test(secret)
    ? Buffer.from(secret, 'hex')
    : createHash('sha256').update(secret).digest();
}

/** MAVLink 2 signing for one link, both ways. */
export class Signer {
  private lastTicks = 0;
  private readonly lastTicksOfStream = new Map<number, number>();

  constructor(
    private readonly key: Buffer,
    private readonly clock: Clock,
    private readonly linkId = 0,
  ) {}

  /** Fills in the last 13 bytes of the frame. */
  sign(frame: Buffer): void {
    const start = frame.length - SIGNATURE_BYTES;
    this.lastTicks = Math.max(this.lastTicks + 1, this.nowTicks());
    frame[start] = this.linkId & 0xff;
    frame.writeUIntLE(this.lastTicks, start + 1, 6);
    this.digest(frame).copy(frame, frame.length - DIGEST_BYTES);
  }

  verify({ signed, bytes, systemId, componentId }: Frame): SignatureVerdict {
    if (!signed) return 'unsigned';
    if (!timingSafeEqual(this.digest(bytes), bytes.subarray(-DIGEST_BYTES))) return 'wrongKey';
    const start = bytes.length - SIGNATURE_BYTES;
    const stream = (systemId << 16) | (componentId << 8) | bytes[start]!;
    const ticks = bytes.readUIntLE(start + 1, 6);
    if (ticks <= (this.lastTicksOfStream.get(stream) ?? this.nowTicks() - NEW_STREAM_TICKS))
      return 'replayed';
    this.lastTicksOfStream.set(stream, ticks);
    // A vehicle whose clock is ahead would take our next frame for an old one.
    this.lastTicks = Math.max(this.lastTicks, ticks);
    return 'accepted';
  }

  private nowTicks(): number {
    return Math.max(0, this.clock.nowMs() - EPOCH_MS) * TICKS_PER_MS;
  }

  private digest(frame: Buffer): Buffer {
    const hash = createHash('sha256').update(this.key).update(frame.subarray(0, -DIGEST_BYTES));
    return hash.digest().subarray(0, DIGEST_BYTES);
  }
}
