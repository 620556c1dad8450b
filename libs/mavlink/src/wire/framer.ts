import {
  checksum,
  type Frame,
  frameLength,
  SIGNED_FLAG,
  V1_HEADER_BYTES,
  V1_START,
  V2_HEADER_BYTES,
  V2_START,
} from './frame.js';
import { checksumSeed } from './messages.js';

/** The frame at `at` if all of it is there and nothing speaks against it. */
export function readFrame(bytes: Buffer, at = 0): Frame | 'incomplete' | 'invalid' {
  const isV2 = bytes[at] === V2_START;
  if (!isV2 && bytes[at] !== V1_START) return 'invalid';
  if (at + 3 > bytes.length) return 'incomplete';
  if (isV2 && bytes[at + 2]! > SIGNED_FLAG) return 'invalid';
  const end = at + frameLength(bytes, at);
  if (end > bytes.length) return 'incomplete';

  const messageId = isV2 ? bytes[at + 7]! | (bytes[at + 8]! << 8) | (bytes[at + 9]! << 16) : bytes[at + 5]!;
  const payloadEnd = at + (isV2 ? V2_HEADER_BYTES : V1_HEADER_BYTES) + bytes[at + 1]!;
  const seed = checksumSeed(messageId);
  const stated = bytes[payloadEnd]! | (bytes[payloadEnd + 1]! << 8);
  if (seed !== undefined && checksum(bytes, at + 1, payloadEnd, seed) !== stated) return 'invalid';

  const address = at + (isV2 ? 4 : 2);
  return {
    version: isV2 ? 2 : 1,
    sequence: bytes[address]!,
    systemId: bytes[address + 1]!,
    componentId: bytes[address + 2]!,
    messageId,
    signed: isV2 && bytes[at + 2] === SIGNED_FLAG,
    checked: seed !== undefined,
    bytes: at === 0 && end === bytes.length ? bytes : bytes.subarray(at, end),
  };
}

/** Finds frames in the bytes of one sender. Between chunks it keeps less than one frame. */
export class Framer {
  /** Bytes that belonged to no frame. */
  skippedBytes = 0;
  private pending: Buffer | undefined;

  /** With `datagrams`, chunks can go missing, so an unfinished frame may never get its rest. */
  constructor(
    private readonly onFrame: (frame: Frame) => void,
    private readonly datagrams = false,
  ) {}

  get pendingBytes(): number {
    return this.pending?.length ?? 0;
  }

  push(chunk: Buffer): void {
    if (this.pending && this.datagrams) {
      const first = readFrame(chunk);
      if (typeof first === 'object' && first.checked) this.flush();
    }
    const bytes = this.pending ? Buffer.concat([this.pending, chunk]) : chunk;
    this.pending = undefined;
    this.scan(bytes, true);
  }

  /** Gives up on the unfinished frame, and delivers any whole ones that waited behind it. */
  flush(): void {
    const { pending } = this;
    this.pending = undefined;
    if (pending) this.scan(pending, false);
  }

  private scan(bytes: Buffer, mayContinue: boolean): void {
    let uncheckedEnd = 0;
    for (let at = 0; at < bytes.length;) {
      const frame = readFrame(bytes, at);
      // In a datagram, a start byte within a frame of an unknown dialect starts nothing.
      if (frame === 'incomplete' && mayContinue && !(this.datagrams && at < uncheckedEnd)) {
        this.pending = Buffer.from(bytes.subarray(at));
        return;
      }
      if (typeof frame === 'object' && frame.checked) {
        at += frame.bytes.length;
        this.onFrame(frame);
        continue;
      }
      // An unchecked frame is offered but never stepped over: if it is noise, real frames lie within it.
      if (typeof frame === 'object' && at >= uncheckedEnd && isBoundary(bytes, at + frame.bytes.length)) {
        uncheckedEnd = at + frame.bytes.length;
        this.onFrame(frame);
      }
      if (at++ >= uncheckedEnd) this.skippedBytes++;
    }
  }
}

function isBoundary(bytes: Buffer, at: number): boolean {
  return at === bytes.length || bytes[at] === V1_START || bytes[at] === V2_START;
}
