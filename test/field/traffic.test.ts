import { readFileSync } from 'node:fs';
import { TrafficPicture } from '@picket/airspace';
import { SbsReader } from '@picket/mavlink';
import { expect, it } from 'vitest';

it("reads a real receiver's SBS feed", () => {
  const [reader, picture] = [new SbsReader(), new TrafficPicture()];
  const sightings = reader.read(
    readFileSync(new URL('../../../shared/data/airspace/receiver.sbs', import.meta.url)),
  );
  expect(sightings).toHaveLength(1500);
  expect(sightings.filter(({ position }) => position)).toHaveLength(224);
  for (const sighting of sightings) picture.hear(sighting, 'receiver', 0);
  const { aircraft, unplaced } = picture.look(0);
  expect([aircraft.length, unplaced]).toEqual([11, 0]);
  expect(aircraft.find(({ id }) => id === '71BE34')).toMatchObject({
    callsign: 'AAR542',
    altitude: { valueM: 10_668, datum: 'standard' },
    groundSpeedMps: expect.closeTo(264, -1),
    trackDeg: 65,
  });
});
