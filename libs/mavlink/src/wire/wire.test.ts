import fc from 'fast-check';
import { common, MavLinkPacketSignature, MavLinkProtocolV1, MavLinkProtocolV2 } from 'node-mavlink';
import { describe, expect, it } from 'vitest';
import { px4MissionId } from '../mission/mission-id.js';
import { missionItem } from '../mission/mission-item.js';
import { VirtualClock } from '../time/virtual-clock.js';
import { Encoder } from './encoder.js';
import type { Frame } from './frame.js';
import { Framer, readFrame } from './framer.js';
import type { Outgoing } from './messages.js';
import { decode } from './payload.js';
import { Signer, signingKeyFrom } from './signing.js';
import { readTlog, tlogRecord } from './tlog.js';

const sender = { systemId: 7, componentId: 1 };
const seeded = { seed: 20, numRuns: 300 };
const frameOf = (bytes: Buffer) => readFrame(bytes) as Frame;

/** Integers made of start bytes as often as not. */
const awkward = fc.oneof(fc.integer(), fc.constantFrom(0xfdfdfdfd | 0, 0xfefefefe | 0, 0xfd00fe, 0));
const messages = fc.array(
  fc.record({
    version: fc.constantFrom(1 as const, 2 as const),
    message: fc.record({
      name: fc.constant('GLOBAL_POSITION_INT' as const),
      lat: awkward,
      lon: awkward,
      alt: awkward,
    }),
  }),
  { minLength: 1, maxLength: 12 },
);

function framesFrom(chunks: Buffer[], datagrams = false) {
  const frames: Frame[] = [];
  const framer = new Framer((frame) => frame.checked && frames.push(frame), datagrams);
  for (const chunk of chunks) framer.push(chunk);
  return { frames, framer };
}

function cut(bytes: Buffer, sizes: number[]) {
  const chunks = [];
  for (let at = 0, i = 0; at < bytes.length; at += sizes[i++ % sizes.length]!) {
    chunks.push(bytes.subarray(at, at + sizes[i % sizes.length]!));
  }
  return chunks;
}

describe('the framer', () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 });

  it('decodes payloads that hold start bytes, at any chunk boundary, in streams and in datagrams', () => {
    fc.assert(
      fc.property(messages, sizes, fc.boolean(), (sent, chunkSizes, datagrams) => {
        const encoder = new Encoder(sender);
        const bytes = Buffer.concat(sent.map(({ message, version }) => encoder.encode(message, version)));
        const { frames } = framesFrom(cut(bytes, chunkSizes), datagrams);
        expect(frames.map(decode)).toMatchObject(sent.map(({ message }) => message));
      }),
      seeded,
    );
  });

  it('loses no frame to the noise around it, and never keeps more than one frame of bytes', () => {
    const noise = fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0xfd, 0xfe, 0, 255)), { maxLength: 400 });
    fc.assert(
      fc.property(messages, noise, sizes, (sent, junk, chunkSizes) => {
        const encoder = new Encoder(sender);
        const whole = sent.map(({ message, version }) => encoder.encode(message, version));
        const bytes = Buffer.concat(whole.flatMap((frame) => [Buffer.from(junk), frame]));
        const { frames, framer } = framesFrom(cut(bytes, chunkSizes));
        expect(framer.pendingBytes).toBeLessThan(280);
        framer.flush();
        expect(frames.map((frame) => frame.bytes)).toEqual(whole);
      }),
      seeded,
    );
  });

  it('gives no message for a frame with any one bit flipped', () => {
    const frame = new Encoder(sender).encode({ name: 'COMMAND_ACK', command: 400, result: 4 });
    for (let bit = 0; bit < frame.length * 8; bit++) {
      const damaged = Buffer.from(frame);
      damaged[bit >> 3]! ^= 1 << (bit & 7);
      expect(framesFrom([damaged]).frames).toEqual([]);
    }
  });

  it('recovers at once when a piece of a frame that was split over datagrams is lost', () => {
    const encoder = new Encoder(sender);
    const long = encoder.encode({ name: 'STATUSTEXT', severity: 2, text: 'x'.repeat(50) });
    const next = encoder.encode({ name: 'HEARTBEAT', type: 2 });
    for (let kept = 1; kept < long.length; kept++) {
      for (const piece of [long.subarray(0, kept), long.subarray(kept)]) {
        expect(framesFrom([piece, next], true).frames.map((frame) => frame.bytes)).toEqual([next]);
      }
    }
  });

  it('refuses a frame with an incompatibility flag that it does not know', () => {
    const frame = new Encoder(sender).encode({ name: 'HEARTBEAT' });
    frame[2] = 0x02;
    expect(readFrame(frame)).toBe('invalid');
  });
});

describe('the encoder', () => {
  it('writes the same bytes as node-mavlink', () => {
    const theirs = Object.assign(new common.CommandLong(), {
      command: 176,
      _param1: 1,
      _param2: 4,
      targetSystem: 3,
    });
    const ours: Outgoing = { name: 'COMMAND_LONG', command: 176, param1: 1, param2: 4, targetSystem: 3 };
    expect(new Encoder(sender).encode(ours)).toEqual(new MavLinkProtocolV2(7, 1).serialize(theirs, 0));
    expect(new Encoder(sender).encode(ours, 1)).toEqual(new MavLinkProtocolV1(7, 1).serialize(theirs, 0));
  });

  it('leaves extensions out of MAVLink 1, keeps one byte of an empty payload, and wraps its sequence', () => {
    const encoder = new Encoder(sender);
    expect(encoder.encode({ name: 'MISSION_COUNT', count: 3, missionType: 1 }, 1)[1]).toBe(4);
    expect(encoder.encode({ name: 'MISSION_CURRENT' })[1]).toBe(1);
    const sequences = Array.from(
      { length: 256 },
      () => frameOf(encoder.encode({ name: 'HEARTBEAT' })).sequence,
    );
    expect(sequences.slice(-3)).toEqual([255, 0, 1]);
  });

  it('refuses a coordinate that is not a number, which would otherwise go as 0', () => {
    expect(() => new Encoder(sender).encode({ name: 'MISSION_ITEM_INT', x: NaN })).toThrow(
      /x must be a finite/,
    );
  });

  it('carries text beyond Latin-1, and text that fills its field', () => {
    for (const text of ['Акумулятор', 'y'.repeat(50)]) {
      const frame = frameOf(new Encoder(sender).encode({ name: 'STATUSTEXT', text, id: 65 }));
      expect(decode(frame)).toMatchObject({ text, id: 65 });
    }
  });
});

describe('signing', () => {
  const key = signingKeyFrom('open sesame');
  const clock = new VirtualClock(Date.UTC(2030, 0, 1));
  const signedBy = (signer: Signer) => frameOf(new Encoder(sender, signer).encode({ name: 'HEARTBEAT' }));

  it('makes signatures that node-mavlink accepts', () => {
    const signature = new MavLinkPacketSignature(signedBy(new Signer(key, clock)).bytes);
    expect(signature.matches(MavLinkPacketSignature.key('open sesame'))).toBe(true);
  });

  it('tells good frames from unsigned, wrongly keyed, replayed and old ones', () => {
    const [theirs, ours] = [new Signer(key, clock), new Signer(key, clock)];
    const [first, second] = [signedBy(theirs), signedBy(theirs)];
    expect([first, first, second, first].map((frame) => ours.verify(frame))).toEqual([
      'accepted',
      'replayed',
      'accepted',
      'replayed',
    ]);
    expect(ours.verify(frameOf(new Encoder(sender).encode({ name: 'HEARTBEAT' })))).toBe('unsigned');
    expect(ours.verify(signedBy(new Signer(signingKeyFrom('other'), clock)))).toBe('wrongKey');
    expect(new Signer(key, new VirtualClock(clock.nowMs() + 61_000)).verify(second)).toBe('replayed');
  });

  it('takes 64 hex digits as the key itself', () => {
    expect(signingKeyFrom('ab'.repeat(32))).toEqual(Buffer.alloc(32, 0xab));
  });
});

describe('.tlog files', () => {
  it('read back past damage and up to a cut-off end', () => {
    const encoder = new Encoder(sender);
    const records = [1, 2, 3].map((seq) =>
      tlogRecord(seq * 1000, encoder.encode({ name: 'MISSION_CURRENT', seq })),
    );
    const bytes = Buffer.concat([
      records[0]!,
      Buffer.from([0xfd, 9, 0, 1]),
      records[1]!,
      records[2]!.subarray(0, -1),
    ]);
    expect([...readTlog(bytes)].map(({ atMs, frame }) => [atMs, decode(frame)])).toMatchObject([
      [1000, { seq: 1 }],
      [2000, { seq: 2 }],
    ]);
  });
});

it('works out the id that a real PX4 gave a mission', () => {
  const items = [missionItem(6, 22, { x: 473977420, y: 85455940, z: 15 }), missionItem(2, 20)];
  expect([px4MissionId(items), px4MissionId([])]).toEqual([0xea057b6c, 0]);
});
