import type { Sighting } from '@picket/contracts';
import { describe, expect, it } from 'vitest';
import type { Link, Receiver } from '../links/link.js';
import { Station } from '../station/station.js';
import { VirtualClock } from '../time/virtual-clock.js';
import { Encoder } from '../wire/encoder.js';
import type { Outgoing } from '../wire/messages.js';
import { createFeed, SbsReader } from './sbs.js';

describe('SBS', () => {
  const head = (type: number, id = '4b1805') =>
    `MSG,${type},1,1,${id},1,2030/01/01,12:00:00.000,2030/01/01,12:00:00.010`;
  const POSITION = `${head(3)},,1500,,,47.40010,-8.50020,,,,,,0`;
  const read = (text: string) => new SbsReader().read(Buffer.from(text));

  it('gives metres and metres a second, in whatever pieces it arrives', () => {
    const text = `${head(1)},HBZRC   ,,,,,,,,,,,\r\n\r\n${POSITION}\r\n${head(4)},,,100,271,,,-640,,,,,\n`;
    const reader = new SbsReader();
    const sightings = [...Buffer.from(text)].flatMap((byte) => reader.read(Buffer.of(byte)));
    expect(sightings).toEqual([
      { id: '4B1805', callsign: 'HBZRC' },
      {
        id: '4B1805',
        position: { lat: 47.4001, lon: -8.5002 },
        altitude: { valueM: 457.2, datum: 'standard' },
        onGround: false,
      },
      { id: '4B1805', groundSpeedMps: 51.44, trackDeg: 271, climbMps: -3.25 },
    ]);
    expect(reader.unreadableLines).toBe(0);
  });

  it.each<[string, Partial<Sighting>]>([
    [`${head(3)},,1500,,,,,,,,,,0`, { position: undefined }],
    [`${head(3)},,1500,,,0.0,0.0,,,,,,0`, { position: undefined }],
    [`${head(3)},,1500,,,91,8,,,,,,0`, { position: undefined }],
    [`${head(3)},,1000H,,,47,8,64H,,,,,0`, { altitude: { valueM: 304.8, datum: 'gnss' }, climbMps: 0.33 }],
    [`${head(3)},,1500,,,51.5,1e-05,,,,,,0`, { position: { lat: 51.5, lon: 0.00001 } }],
    [`${head(2)},,,12,90,47,8,,,,,,-1`, { onGround: true, altitude: undefined }],
    [
      `${head(3, '~2a0001')},,-100,,,47,8,,,,,,`,
      { id: '~2A0001', altitude: { valueM: -30.48, datum: 'standard' } },
    ],
    [
      `${head(3, 'AAAAAA')},,900,,,59.7${POSITION}`,
      { id: '4B1805', position: { lat: 47.4001, lon: -8.5002 } },
    ],
  ])('reads %s', (line, expected) => expect(read(`${line}\n`)).toMatchObject([expected]));

  it.each([
    `${head(3)},,1500,,,47.4,8.`,
    `${head(3)},,1500,,,47,40010,8,50020,,,,,,0`,
    `${head(3)},,1,500,,,47.4,8.5,,,,,,`,
    '*8D4B180558B982B8A0F1C2A1B2C3;',
    'x'.repeat(2000),
  ])('takes no aircraft from %.60s', (line) => {
    const reader = new SbsReader();
    expect(reader.read(Buffer.from(`${line}\n`))).toEqual([]);
    expect(reader.unreadableLines).toBe(1);
  });

  it.each(['30003', 'localhost:30003', 'udpin:127.0.0.1:30003', 'tcp:localhost', 'tcp:localhost:70000'])(
    'refuses the address %s',
    (url) => expect(() => createFeed(url)).toThrow(/--traffic takes tcp:HOST:PORT/),
  );
});

describe('ADSB_VEHICLE', () => {
  const REPORT = {
    ...{ ICAOAddress: 0x0b1805, lat: 474_001_000, lon: -85_002_000, altitude: 457_200, tslc: 2 },
    ...{ heading: 27_150, horVelocity: 5144, verVelocity: -325, callsign: 'HBZRC', flags: 0b11111 },
  };

  /** From a receiver that has a system id of its own, and sends no heartbeat. */
  async function sighted(changes: Partial<Outgoing<'ADSB_VEHICLE'>>) {
    const sightings: Sighting[] = [];
    let receive!: Receiver;
    const link: Link = {
      ...{ url: 'radio', name: 'radio', datagrams: true, fault: undefined },
      open: async (receiver) => void (receive = receiver),
      close: async () => undefined,
    };
    const listener = { onSighting: (sighting: Sighting) => void sightings.push(sighting) };
    await new Station({ clock: new VirtualClock(0), links: [link], listener }).open();
    const frame = new Encoder({ systemId: 77, componentId: 156 }).encode({
      name: 'ADSB_VEHICLE',
      ...REPORT,
      ...changes,
    });
    receive(frame, { address: 'receiver', send: () => undefined });
    return sightings[0];
  }

  it('is read from any sender', async () => {
    expect(await sighted({})).toEqual({
      ...{ id: '0B1805', callsign: 'HBZRC', ageMs: 2000, position: { lat: 47.4001, lon: -8.5002 } },
      ...{ trackDeg: 271.5, groundSpeedMps: 51.44, climbMps: -3.25 },
      altitude: { valueM: 457.2, datum: 'barometric' },
    });
    expect((await sighted({ altitudeType: 1 }))!.altitude!.datum).toBe('gnss');
  });

  it('is believed only where its flags say so', async () => {
    expect(await sighted({ flags: 0 })).toEqual({ id: '0B1805', ageMs: 2000 });
    const unknown = { lat: 0x7fffffff, altitude: 0x7fffffff, heading: 0xffff, horVelocity: 0xffff };
    expect(await sighted({ ...unknown, verVelocity: 0x7fff, callsign: '' })).toEqual({
      id: '0B1805',
      ageMs: 2000,
    });
  });

  it.each([14, 17, 18, 19])('is no crewed aircraft with the emitter type %i', async (emitterType) => {
    expect(await sighted({ emitterType })).toBeUndefined();
  });
});
