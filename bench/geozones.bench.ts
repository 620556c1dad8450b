// CPU time to read an ED-269 file as large as a country's, to plan a corridor among its zones, and to close an area.
import { planOptionsSchema } from '@picket/contracts';
import { readAreas } from '@picket/formats';
import { closing, destination, distanceM, polygonAround, seededRandom, Zones } from '@picket/geo';
import { landscapeFor, planCorridor } from '@picket/planning';

const ZONES = 6000;
const DEPOT = { id: 'D1', uavs: 3, lat: 47.102, lon: 8.201 };
const LINE = [
  { lat: 47.1, lon: 8.2 },
  { lat: 47.14, lon: 8.35 },
  { lat: 47.12, lon: 8.5 },
  { lat: 47.2, lon: 8.7 },
];

/** Over 340 by 220 km: two thirds circles, and the rest polygons of up to 360 corners. */
function countryFile(): Uint8Array {
  const random = seededRandom(1);
  const pick = (choices: number[]): number => choices[Math.floor(random() * choices.length)]!;
  const features = Array.from({ length: ZONES }, (_, i) => {
    const centre = { lat: 45.8 + 2 * random(), lon: 6 + 4.5 * random() };
    const [radius, corners] = [
      i % 100 === 0 ? 5000 : pick([100, 150, 300, 600, 1500]),
      pick([8, 40, 120, 360]),
    ];
    if (distanceM(centre, DEPOT) < 1.5 * radius) centre.lat -= 1;
    const ring = Array.from({ length: i % 3 === 0 ? corners + 1 : 0 }, (_, k) => {
      const turn = (k % corners) / corners;
      const { lat, lon } = destination(
        centre,
        360 * turn,
        radius * (1 + 0.2 * Math.sin(10 * Math.PI * turn)),
      );
      return [Number(lon.toFixed(7)), Number(lat.toFixed(7))];
    });
    const horizontalProjection =
      ring.length > 0
        ? { type: 'Polygon', coordinates: [ring] }
        : { type: 'Circle', center: [centre.lon, centre.lat], radius };
    const volume = {
      uomDimensions: 'M',
      upperLimit: 150,
      upperVerticalReference: 'AGL',
      horizontalProjection,
    };
    return { identifier: `Z${i}`, restriction: 'PROHIBITED', geometry: [volume] };
  });
  return new TextEncoder().encode(JSON.stringify({ features }));
}

async function timed<Result>(name: string, work: () => Result | Promise<Result>): Promise<Result> {
  const start = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(start);
  console.log(`${name}: ${Math.round((user + system) / 1000)} ms`);
  return result;
}

const bytes = countryFile();
const { noFlyAreas, readWithin } = await timed(
  `Reading ${ZONES} zones, ${(bytes.length / 1e6).toFixed(1)} MB`,
  () => readAreas(bytes, { near: [...LINE, DEPOT] }),
);
const options = planOptionsSchema.parse({ noFlyAreas, noFlyReadWithin: [readWithin] });
const corners = noFlyAreas.reduce((count, { points }) => count + points.length, 0);
const { plan, corridor } = await timed(
  `Planning among ${noFlyAreas.length} areas with ${corners} corners`,
  () => planCorridor({ corridor: { name: 'Line', stretches: [{ points: LINE }] }, depots: [DEPOT], options }),
);
const zones = new Zones(corridor, plan.zoneLengthM);
await timed(`Closing an area, and finding the way to each of ${zones.count} zones`, () => {
  const closed = closing(landscapeFor([DEPOT], options), {
    areas: [{ points: polygonAround(LINE[1]!, 500) }],
  });
  for (let zone = 1; zone <= zones.count; zone++) closed.transit(DEPOT, zones.start(zone));
});
