import type { PlanTable } from '@picket/contracts';
import { type Depot, destination, seededRandom } from '@picket/geo';
import { planCorridor, planTable } from '@picket/planning';
import { target, timed } from './planning/measure.js';

const DEPOTS = 50;
const UAVS_PER_DEPOT = 20;
const random = seededRandom(1);

/** A winding corridor in whole metres. `noise` scales each transit at random, against the triangle inequality. */
function largeTable(zoneCount: number, noise: number): PlanTable {
  const points = [{ x: 0, y: 0 }];
  const zoneLengths: number[] = [];
  for (let zone = 0, heading = 0; zone < zoneCount; zone++) {
    const [lengthM, last] = [Math.round(50 + 100 * random()), points.at(-1)!];
    heading = 0.99 * heading + 0.2 * (random() - 0.5);
    points.push({ x: last.x + lengthM * Math.cos(heading), y: last.y + lengthM * Math.sin(heading) });
    zoneLengths.push(lengthM);
  }
  const depots = Array.from({ length: DEPOTS }, (_, k) => {
    const { x, y } = points[Math.floor(((k + 0.2 + 0.6 * random()) * zoneCount) / DEPOTS)]!;
    const asideM = 5000 * random();
    const awayM = points.map((point) =>
      Math.round(Math.hypot(point.x - x, point.y - y - asideM) * (1 + noise * random())),
    );
    return { id: `d${k + 1}`, uavs: UAVS_PER_DEPOT, toZone: awayM.slice(0, -1), fromZone: awayM.slice(1) };
  });
  return { zoneLengths, depots };
}

function sumOf({ zoneLengths, depots }: PlanTable): number {
  let sum = 0;
  for (const row of [zoneLengths, ...depots.flatMap((depot) => [depot.toZone, depot.fromZone])]) {
    for (let i = 0; i < row.length; i++) sum += row[i]!;
  }
  return sum;
}

// First, so that the process's peak memory is this plan's.
const points = [{ lat: 40, lon: 20 }];
while (points.length <= 10_000) points.push(destination(points.at(-1)!, 60 + 60 * random(), 1000));
const depots = Array.from({ length: DEPOTS }, (_, k): Depot => {
  const near = points[Math.floor(((k + 0.5) * points.length) / DEPOTS)]!;
  return { id: `d${k + 1}`, uavs: UAVS_PER_DEPOT, ...destination(near, 0, 5000 * random()) };
});
const corridor = { name: 'Long line', stretches: [{ points }] };
const line = timed(() => planCorridor({ corridor, depots, options: { zoneLengthM: 10 } }).plan);
const peakMb = Math.round(process.resourceUsage().maxRSS / 1024);
target(
  `a line of ${line.result.zoneCount} zones, ${DEPOTS} depots, ${DEPOTS * UAVS_PER_DEPOT} UAVs: ${Math.round(line.ms)} ms, peak ${peakMb} MB (under 1,000 wanted)`,
  line.result.optimal && peakMb < 1000,
);

for (const [kind, noise] of [
  ['rounded distances', 0],
  ['transits 0 to 20 % longer at random', 0.2],
] as const) {
  const table = largeTable(100_000, noise);
  const pass = timed(() => sumOf(table), 9);
  for (const everyUavFlies of [false, true]) {
    const { result, ms } = timed(() => planTable({ table, options: { everyUavFlies } }), 7);
    const text = `100,000 zones, ${kind}, ${everyUavFlies ? 'every UAV flies' : 'spares allowed'}: ${Math.round(ms)} ms, ${(ms / pass.ms).toFixed(1)} passes of ${pass.ms.toFixed(1)} ms`;
    if (noise === 0) target(`${text} (at most 10 wanted)`, result.optimal && ms <= 10 * pass.ms);
    else console.log(`        ${text}`);
  }
}
