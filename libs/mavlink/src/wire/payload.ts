import { compileFunction } from 'node:vm';
import type { MavLinkPacketField } from 'mavlink-mappings';
import { DESERIALIZERS, SERIALIZERS } from 'node-mavlink/dist/lib/serialization.js';
import { type Frame, V1_HEADER_BYTES, V2_HEADER_BYTES } from './frame.js';
import { DEFINITIONS, type Message, type MessageName, type Outgoing } from './messages.js';

interface Layout {
  readonly read: (payload: Buffer, start: number) => Message;
  readonly write: (message: Outgoing, payload: Buffer, start: number) => void;
  readonly fullBytes: number;
  /** Without extension fields, which MAVLink 1 must not carry. */
  readonly baseBytes: number;
}

/** The library takes text for Latin-1, and throws on any other. */
const READERS = {
  ...DESERIALIZERS,
  'char[]'(payload: Buffer, offset: number, length: number): string {
    const end = payload.indexOf(0, offset);
    return payload.toString('utf8', offset, end < 0 ? offset + length : Math.min(end, offset + length));
  },
};

const WRITERS = {
  ...SERIALIZERS,
  'char[]': (text: string, payload: Buffer, offset: number, length: number) =>
    payload.write(text, offset, length),
};

/** The library would send NaN as 0, which as a coordinate is a real place. */
function toInteger(name: string, value: number): number {
  if (!Number.isFinite(value)) throw new RangeError(`${name} must be a finite number, not ${value}.`);
  return Math.round(value);
}

/**
 * A function for each message, written out from the library's table of its fields. One loop for all of them
 * is several times slower, since the engine cannot specialise it. Nothing from the wire goes into the source.
 */
function layoutOf(message: MessageName): Layout {
  const fields = DEFINITIONS[message].FIELDS;
  const nameOf = (field: MavLinkPacketField): string => field.name.replace(/^_/, '');
  const place = ({ offset, length }: MavLinkPacketField): string => `payload, start + ${offset}, ${length}`;
  const reads = fields.map((field) => `${nameOf(field)}: readers['${field.type}'](${place(field)})`);
  const writes = fields.map((field) => {
    const given = `message.${nameOf(field)}`;
    const value = /^u?int(8|16|32)_t$/.test(field.type) ? `toInteger('${nameOf(field)}', ${given})` : given;
    return `if (${given} !== undefined) writers['${field.type}'](${value}, ${place(field)});`;
  });
  const source = `return {
    read: (payload, start) => ({ name: '${message}', ${reads.join(', ')} }),
    write(message, payload, start) { ${writes.join('\n')} },
  };`;
  const make = compileFunction(source, ['readers', 'writers', 'toInteger']) as (
    ...parts: unknown[]
  ) => Pick<Layout, 'read' | 'write'>;
  const endOf = (field: MavLinkPacketField): number => field.offset + field.size * Math.max(1, field.length);
  return {
    ...make(READERS, WRITERS, toInteger),
    fullBytes: Math.max(...fields.map(endOf)),
    baseBytes: Math.max(...fields.filter((field) => !field.extension).map(endOf)),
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
  if (sentBytes >= layout.fullBytes) return layout.read(bytes, start);
  // MAVLink 2 leaves trailing zeros out.
  for (let i = 0; i < layout.fullBytes; i++) padded[i] = i < sentBytes ? bytes[start + i]! : 0;
  return layout.read(padded, 0);
}

/** Writes the payload at `start` and gives its length on the wire. */
export function writePayload(
  message: Outgoing,
  id: number,
  version: 1 | 2,
  target: Buffer,
  start: number,
): number {
  const layout = LAYOUT_BY_ID.get(id)!;
  for (let i = 0; i < layout.fullBytes; i++) target[start + i] = 0;
  layout.write(message, target, start);
  if (version === 1) return layout.baseBytes;
  let length = layout.fullBytes;
  while (length > 1 && target[start + length - 1] === 0) length--;
  return length;
}
