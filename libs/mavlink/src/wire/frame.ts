export const V1_START = 0xfe;
export const V2_START = 0xfd;
export const V1_HEADER_BYTES = 6;
export const V2_HEADER_BYTES = 10;
export const CHECKSUM_BYTES = 2;
export const SIGNATURE_BYTES = 13;
export const SIGNED_FLAG = 0x01;

export interface Frame {
  readonly version: 1 | 2;
  readonly sequence: number;
  readonly systemId: number;
  readonly componentId: number;
  readonly messageId: number;
  readonly signed: boolean;
  /** False for a message of an unknown dialect, whose checksum cannot be checked: it may be noise. */
  readonly checked: boolean;
  /** The whole frame, as it was on the wire. */
  readonly bytes: Buffer;
}

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0x8408 : crc >>> 1;
  return crc;
});

/** CRC-16/MCRF4XX over a range and the message's seed, by table: it runs for every byte received. */
export function checksum(bytes: Uint8Array, from: number, to: number, seed: number): number {
  let crc = 0xffff;
  for (let i = from; i < to; i++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[i]!) & 0xff]!;
  return (crc >>> 8) ^ CRC_TABLE[(crc ^ seed) & 0xff]!;
}

/** The length of the frame that starts at `at`, from its first three bytes. */
export function frameLength(bytes: Uint8Array, at: number): number {
  const bodyBytes = bytes[at + 1]! + CHECKSUM_BYTES;
  if (bytes[at] === V1_START) return V1_HEADER_BYTES + bodyBytes;
  return V2_HEADER_BYTES + bodyBytes + (bytes[at + 2]! & SIGNED_FLAG ? SIGNATURE_BYTES : 0);
}
