// Time and memory to read a corridor of N vertices and of 10 N, in each format.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readCorridor } from '@picket/formats';
import type { LatLon } from '@picket/geo';
import {
  csv,
  geographicWkt,
  geoJson,
  gpx,
  gpxPoints,
  kml,
  kmlLine,
  line,
  shp,
  zip,
} from '../libs/formats/src/testing/files.js';

const SIZES = [100_000, 1_000_000];
const PART_VERTICES = 10;

interface Cost {
  readonly cpuMs: number;
  readonly memoryMiB: number;
}

const WRITERS: Record<string, (points: LatLon[]) => string | Uint8Array> = {
  GeoJSON: (points) => geoJson(line(points)),
  'GeoJSON, shuffled parts': (points) => {
    const count = points.length / PART_VERTICES;
    const features = Array.from({ length: count }, (_, i) => {
      const first = ((i * 7919) % count) * PART_VERTICES;
      const part = points.slice(first, first + PART_VERTICES + 1);
      return line(i % 3 === 0 ? part.reverse() : part);
    });
    return JSON.stringify({ type: 'FeatureCollection', features });
  },
  KMZ: (points) => zip({ 'doc.kml': kml(kmlLine(points)) }),
  GPX: (points) => gpx(`<trk><trkseg>${gpxPoints('trkpt', points)}</trkseg></trk>`),
  CSV: csv,
  Shapefile: (points) =>
    zip({ 'a.shp': shp([points.map(({ lat, lon }) => [lon, lat])]), 'a.prj': geographicWkt() }),
};

function windingLine(count: number): LatLon[] {
  const rounded = (degrees: number): number => Math.round(degrees * 1e7) / 1e7;
  return Array.from({ length: count }, (_, i) => ({
    lat: rounded(47 + Math.sin(i / 500) / 100),
    lon: rounded(5 + i * 2e-5),
  }));
}

/** Runs in a process of its own, since peak memory only ever rises. */
async function measure(warmUpPath: string, path: string): Promise<Cost> {
  await readCorridor(readFileSync(warmUpPath));
  globalThis.gc?.();
  const [startRss, startCpu] = [process.memoryUsage.rss(), process.cpuUsage()];
  const { corridor } = await readCorridor(readFileSync(path));
  const { user, system } = process.cpuUsage(startCpu);
  if (!SIZES.includes(corridor.stretches[0]!.points.length)) throw new Error('Vertices were lost.');
  return { cpuMs: (user + system) / 1000, memoryMiB: (peakRss() - startRss) / 2 ** 20 };
}

/** On Linux, `maxRSS` starts from the parent's. */
function peakRss(): number {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS * 1024;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1]) * 1024;
}

function compare(folder: string): void {
  const [warmUpPath, path] = [join(folder, 'warm-up'), join(folder, 'corridor')];
  const rows = Object.entries(WRITERS).map(([format, write]) => {
    writeFileSync(warmUpPath, write(windingLine(1000)));
    const [small, large] = SIZES.map((size) => {
      writeFileSync(path, write(windingLine(size)));
      const command = [...process.execArgv, fileURLToPath(import.meta.url), warmUpPath, path];
      return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8' })) as Cost;
    }) as [Cost, Cost];
    const growth = (key: keyof Cost): string =>
      `${small[key].toFixed(0)} -> ${large[key].toFixed(0)} (x${(large[key] / small[key]).toFixed(1)})`;
    return { format, 'CPU ms': growth('cpuMs'), 'peak MiB': growth('memoryMiB') };
  });
  console.log(`${SIZES.join(' -> ')} vertices`);
  console.table(rows);
}

const [warmUpPath, path] = process.argv.slice(2);
if (warmUpPath && path) {
  console.log(JSON.stringify(await measure(warmUpPath, path)));
} else {
  const folder = mkdtempSync(join(tmpdir(), 'picket-bench-'));
  try {
    compare(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
