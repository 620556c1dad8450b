import { distanceToSegmentM, toCartesian } from '@picket/geo';
import { expect, it } from 'vitest';
import { readAreas } from '../index.js';
import { at, bytesOf, csv, geoJson, line, polygon } from '../testing/files.js';

const CORNERS = [at(0), at(500), at(500, 500)];

it('takes polygons, closed lines and tables of corners', async () => {
  const file = geoJson(polygon(CORNERS), line([...CORNERS, at(0)]), line(CORNERS));
  expect(await readAreas(bytesOf(file))).toEqual({
    areas: [CORNERS, CORNERS],
    notes: ['Took 1 closed line for areas.', 'Skipped 1 open line.'],
  });
  expect((await readAreas(bytesOf(csv(CORNERS)))).areas).toEqual([CORNERS]);
});

it("takes a plan's exclusion fences, and leaves none of a circle open", async () => {
  const geoFence = {
    polygons: [true, false].map((inclusion) => ({
      inclusion,
      polygon: CORNERS.map(({ lat, lon }) => [lat, lon]),
    })),
    circles: [{ inclusion: false, circle: { center: [47, 11], radius: 300 } }],
  };
  const { areas } = await readAreas(bytesOf(JSON.stringify({ fileType: 'Plan', geoFence })));
  expect(areas).toEqual([CORNERS, expect.anything()]);
  const [one, next] = areas[1]!.map(toCartesian);
  expect(distanceToSegmentM(toCartesian(at(0)), one!, next!)).toBeCloseTo(300, 2);
});

it('refuses a file with no area, rather than fly without it', async () => {
  await expect(readAreas(bytesOf(geoJson(line(CORNERS))))).rejects.toThrow(/no polygon.*only 1 line/);
});
