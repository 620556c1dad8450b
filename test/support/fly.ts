import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { at, scratchFolder } from './server.js';

export const DEPOT = { id: 'd1', ...at(100, -60), uavs: 1 };
export const depotFlag = ({ lat, lon }: { lat: number; lon: number }, uavs: number) =>
  `--depot=${lat},${lon},${uavs}`;

export async function lineFile(lengthM: number) {
  const file = join(await scratchFolder(), 'line.geojson');
  const coordinates = [at(0), at(lengthM)].map(({ lat, lon }) => [lon, lat]);
  await writeFile(file, JSON.stringify({ type: 'LineString', coordinates }));
  return file;
}
