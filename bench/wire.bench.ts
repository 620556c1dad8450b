/** Decoding beside node-mavlink's stream parser, and datagram to fleet state beside a bare socket. */
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { Worker } from 'node:worker_threads';
import { decode, Encoder, Framer, type Outgoing, Station, systemClock, UdpLink } from '@picket/mavlink';
import {
  common,
  type MavLinkPacket,
  MavLinkPacketParser,
  MavLinkPacketSplitter,
  minimal,
} from 'node-mavlink';

const VEHICLES = 250;
const ROUNDS = 5;

/** What a thinned vehicle sends in a second. */
function secondOf(systemId: number, second: number): Outgoing[] {
  const position = (timeBootMs: number): Outgoing => ({
    name: 'GLOBAL_POSITION_INT',
    timeBootMs,
    lat: 474_000_000 + systemId * 1000 + second,
    lon: 85_000_000,
    alt: 450_000,
    relativeAlt: 50_000,
    vx: 700,
    vy: 700,
    hdg: 4500,
  });
  return [
    {
      name: 'HEARTBEAT',
      autopilot: 12,
      type: 2,
      baseMode: 157,
      customMode: 0x04040000,
      systemStatus: 4,
      mavlinkVersion: 3,
    },
    position(second * 1000),
    {
      name: 'GPS_RAW_INT',
      timeUsec: 1n,
      lat: 474_000_000,
      lon: 85_000_000,
      fixType: 3,
      satellitesVisible: 14,
    },
    { name: 'SYS_STATUS', voltageBattery: 15_800, batteryRemaining: 80 },
    position(second * 1000 + 500),
    { name: 'MISSION_CURRENT', seq: 4, total: 30, missionState: 3, missionId: 0xabcdef01 },
    { name: 'EXTENDED_SYS_STATE', landedState: 2 },
  ];
}

const encoders = Array.from({ length: VEHICLES }, (_, i) => new Encoder({ systemId: i + 1, componentId: 1 }));
const frames = Array.from({ length: 100 }, (_, second) =>
  encoders.flatMap((encoder, i) => secondOf(i + 1, second).map((message) => encoder.encode(message))),
).flat();

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1]!;

async function perSecond(work: () => number | Promise<number>): Promise<number> {
  const startMs = performance.now();
  const count = await work();
  if (count !== frames.length) throw new Error(`Decoded ${count} of ${frames.length} frames.`);
  return (1000 * count) / (performance.now() - startMs);
}

function ourDecoding(): number {
  let count = 0;
  const framer = new Framer((frame) => (count += Number(decode(frame) !== undefined)), true);
  for (const frame of frames) framer.push(frame);
  return count;
}

async function theirDecoding(): Promise<number> {
  const registry = { ...minimal.REGISTRY, ...common.REGISTRY };
  let count = 0;
  const parser = Readable.from(frames).pipe(new MavLinkPacketSplitter()).pipe(new MavLinkPacketParser());
  parser.on('data', ({ header, protocol, payload }: MavLinkPacket) => {
    protocol.data(payload, registry[header.msgid]!);
    count++;
  });
  await once(parser, 'end');
  return count;
}

const BURST = 150;
/** Sends a burst whenever it is asked to, small enough for any receive buffer. */
const SENDER = `
  const { workerData: { frames, port, turn } } = require('node:worker_threads');
  const socket = require('node:dgram').createSocket('udp4');
  socket.connect(port, '127.0.0.1', async () => {
    for (let at = 0; at < frames.length; at += ${BURST}) {
      Atomics.wait(turn, 0, 0);
      await Promise.all(frames.slice(at, at + ${BURST}).map((frame) => new Promise((sent) => socket.send(frame, sent))));
      Atomics.store(turn, 0, 0);
      Atomics.notify(turn, 0);
    }
    socket.close();
  });`;

/** Times only the receiving: each burst lies in the socket's buffer before the clock starts. */
async function receiving(port: number, received: () => number): Promise<number> {
  const turn = new Int32Array(new SharedArrayBuffer(4));
  const sent = frames.slice(0, 600 * BURST).map((frame) => new Uint8Array(frame));
  const sender = new Worker(SENDER, { eval: true, workerData: { frames: sent, port, turn } });
  const exited = once(sender, 'exit');
  await once(sender, 'online');
  let busyMs = 0;
  for (let count = BURST; count <= sent.length; count += BURST) {
    Atomics.store(turn, 0, 1);
    Atomics.notify(turn, 0);
    Atomics.wait(turn, 0, 1);
    const startMs = performance.now();
    while (received() < count) {
      if (performance.now() - startMs > 10_000) throw new Error('Datagrams were lost on loopback.');
      await new Promise(setImmediate);
    }
    busyMs += performance.now() - startMs;
  }
  await exited;
  return (1000 * sent.length) / busyMs;
}

async function bareSocket(): Promise<number> {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 1 << 22 }).bind(0, '127.0.0.1');
  await once(socket, 'listening');
  let count = 0;
  socket.on('message', () => count++);
  return receiving(socket.address().port, () => count).finally(() => socket.close());
}

async function fleetState(): Promise<number> {
  const link = new UdpLink('udpin', '127.0.0.1', 0);
  const station = new Station({ clock: systemClock, links: [link] });
  await station.open();
  return receiving(link.port, () => station.linkStatus()[0]!.frames).finally(() => station.close());
}

async function compare(
  names: [string, string],
  ours: () => Promise<number>,
  theirs: () => Promise<number>,
): Promise<void> {
  const rates: [number, number][] = [];
  for (let round = 0; round < ROUNDS; round++) rates.push([await ours(), await theirs()]);
  for (const side of [0, 1])
    console.log(
      `${names[side]!.padEnd(34)}${Math.round(median(rates.map((pair) => pair[side]!)))
        .toLocaleString('en')
        .padStart(12)} a second`,
    );
  console.log(
    `${'Ratio'.padEnd(34)}${median(rates.map(([a, b]) => a / b))
      .toFixed(2)
      .padStart(12)}\n`,
  );
}

await compare(
  ['Picket, framed and decoded', "node-mavlink's stream parser"],
  () => perSecond(ourDecoding),
  () => perSecond(theirDecoding),
);
await compare(['Picket, datagram to fleet state', 'A bare UDP socket'], fleetState, bareSocket);
