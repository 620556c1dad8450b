import type { MavLinkPacketField } from 'mavlink-mappings';
import { DESERIALIZERS, SERIALIZERS } from 'node-mavlink/dist/lib/serialization.js';
import { type Frame, V1_HEADER_BYTES, V2_HEADER_BYTES } from './frame.js';
import { DEFINITIONS, type Message, type MessageName, type Outgoing } from './messages.js';

type Reader = (payload: Buffer, offset: number, length: number) => unknown;
type Writer = (value: unknown, payload: Buffer, offset: number, length: number) => void;

interface FieldCodec {
  readonly name: string;
  readonly offset: number;
  readonly length: number;
  readonly read: Reader;
  readonly write: Writer;
}

interface Layout {
  readonly fields: readonly FieldCodec[];
  /** Copied for each decoded message, so that all of one kind share a shape. */
  readonly blank: Record<string, unknown>;
  readonly fullBytes: number;
  /** Without extension fields, which MAVLink 1 must not carry. */
  readonly baseBytes: number;
}

function fieldCodec({ name, type, offset, length }: MavLinkPacketField): FieldCodec {
  const read = DESERIALIZERS[type] as Reader;
  const write = SERIALIZERS[type as keyof typeof SERIALIZERS] as Writer;
  const shared = { name: name.replace(/^_/, ''), offset, length };
  if (type === 'char[]') return { ...shared, read: readText, write: writeText };
  if (!/^u?int(8|16|32)_t$/.test(type)) return { ...shared, read, write };
  return { ...shared, read, write: (value, ...place) => write(toInteger(name, value as number), ...place) };
}

/** The library would send NaN as 0, which as a coordinate is a real place. */
function toInteger(name: string, value: number): number {
  if (!Number.isFinite(value)) throw new RangeError(`${name} must be a finite number, not ${value}.`);
  return Math.round(value);
}

const readText: Reader = (payload, offset, length) => {
  const end = payload.indexOf(0, offset);
  return payload.toString('utf8', offset, end < 0 ? offset + length : Math.min(end, offset + length));
};

const writeText: Writer = (value, payload, offset, length) => {
  payload.write(value as string, offset, length, 'utf8');
};

function layoutOf(name: MessageName): Layout {
  const definitions = DEFINITIONS[name].FIELDS;
  const fields = definitions.map(fieldCodec);
  const endOf = (field: MavLinkPacketField): number => field.offset + field.size * Math.max(1, field.length);
  return {
    fields,
    blank: Object.fromEntries<unknown>([
      ['name', name],
      ...fields.map((field) => [field.name, undefined] as const),
    ]),
    fullBytes: Math.max(...definitions.map(endOf)),
    baseBytes: Math.max(...definitions.filter((field) => !field.extension).map(endOf)),
  };
}

const LAYOUT_BY_ID = new Map(
  (Object.keys(DEFINITIONS) as MessageName[]).map((name) => [DEFINITIONS[name].MSG_ID, layoutOf(name)]),
);
const padded = Buffer.alloc(256);

/** The frame's message, if it is one that Picket knows. */
export function decode({ messageId, version, bytes, checked }: Frame): Message | undefined {
  const layout = checked && LAYOUT_BY_ID.get(messageId);
  if (!layout) return undefined;
  const start = version === 2 ? V2_HEADER_BYTES : V1_HEADER_BYTES;
  const sentBytes = bytes[1]!;
  // MAVLink 2 leaves trailing zeros out.
  for (let i = 0; i < layout.fullBytes; i++) padded[i] = i < sentBytes ? bytes[start + i]! : 0;
  const message = { ...layout.blank };
  for (const field of layout.fields) message[field.name] = field.read(padded, field.offset, field.length);
  return message as Message;
}

/** Writes the payload at `start` and gives its length on the wire. */
export function writePayload(message: Outgoing, version: 1 | 2, target: Buffer, start: number): number {
  const layout = LAYOUT_BY_ID.get(DEFINITIONS[message.name].MSG_ID)!;
  for (let i = 0; i < layout.fullBytes; i++) target[start + i] = 0;
  for (const field of layout.fields) {
    const value = (message as Record<string, unknown>)[field.name];
    if (value !== undefined) field.write(value, target, start + field.offset, field.length);
  }
  if (version === 1) return layout.baseBytes;
  let length = layout.fullBytes;
  while (length > 1 && target[start + length - 1] === 0) length--;
  return length;
}
