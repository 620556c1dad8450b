import { replan, type Replan, type ReplanSetting } from '@picket/planning';
import { afterLoss, type Case, randomCase, smallCase } from '../libs/planning/src/replan/testing/cases.js';
import { bestShares, exhaustive } from '../libs/planning/src/replan/testing/exhaustive.js';
import {
  brokenFlightRules,
  flown,
  trueFinishesS,
  zonesThatFit,
} from '../libs/planning/src/replan/testing/flown.js';
import { brokenRules, coverM, heldZones } from '../libs/planning/src/replan/testing/rules.js';
import { nearestTakesAll, type Outcome } from './replan/nearest.js';

/** The search's constants were chosen on seeds under 10,000. */
const FIRST_SEED = Number(process.env.SEED ?? 1_000_000);
/** The count and each item take one round trip. */
const UPLOAD = { items: 20, roundTripMs: 100 };
const UPLOAD_MS = (UPLOAD.items + 1) * UPLOAD.roundTripMs;

const seeds = (count: number): number[] => Array.from({ length: count }, (_, i) => FIRST_SEED + i);
const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const percent = (share: number): string => `${(100 * share).toFixed(2)} %`;

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function miss(text: string): void {
  console.log(`MISSED: ${text}`);
  process.exitCode = 1;
}

function timed(
  { problem, setting }: Case,
  more: Partial<ReplanSetting> = {},
): Replan & Outcome & { ms: number } {
  const startMs = cpuMs();
  const result = replan(problem, { ...setting, ...more });
  const ms = cpuMs() - startMs;
  const broken = problem.flight
    ? brokenFlightRules({ problem, setting }, result)
    : brokenRules(problem, setting, result);
  for (const rule of broken) miss(`seed ${problem.seed}: ${rule}`);
  return { ...result, ms, coverM: coverM(heldZones(result), setting) };
}

/** Finish times are compared where the cover is the same; a method that covers less would look quick. */
function compare(outcomes: Outcome[], optima: Outcome[]): { gaps: number[]; shortfallsM: number[] } {
  const shortfallsM = outcomes.map((outcome, i) => optima[i]!.coverM - outcome.coverM);
  const gaps = outcomes.map(({ finishS }, i) => Math.max(0, finishS / optima[i]!.finishS - 1 || 0));
  return { gaps: gaps.filter((_, i) => shortfallsM[i]! < 0.01), shortfallsM };
}

function againstExhaustive(title: string, cases: Case[]): number[] {
  const optima = cases.map(({ problem, setting }) => {
    const { coverM, finishS } = exhaustive(problem, setting);
    return { coverM, finishS };
  });
  const results = cases.map((each) => timed(each));
  const ours = compare(results, optima);
  const row = ({ gaps, shortfallsM }: typeof ours) => ({
    'mean gap': percent(mean(gaps)),
    'worst gap': percent(Math.max(...gaps)),
    'over 5 %': gaps.filter((gap) => gap > 0.05).length,
    'covers less': shortfallsM.length - gaps.length,
  });
  const short = results.filter(({ unassignedZones }) => unassignedZones.length > 0).length;
  console.log(`\n${title}: ${cases.length} cases, ${short} with zones left over`);
  console.table({
    replanner: row(ours),
    'nearest takes all': row(compare(cases.map(nearestTakesAll), optima)),
  });
  ours.shortfallsM.forEach((shortfallM, i) => {
    if (shortfallM < 0.01) return;
    console.log(
      `seed ${cases[i]!.problem.seed} covers ${shortfallM.toFixed(1)} m less than ${optima[i]!.coverM.toFixed(0)} m`,
    );
  });
  return ours.gaps;
}

/** Half are patrols that have lost a vehicle; the rest are uneven ones, or start from the ground. */
function sized(vehicles: number, openZones: number, count: number): Case[] {
  return seeds(count).map((seed) =>
    (seed % 2 ? afterLoss : randomCase)(seed, { vehicles, openZones, minGainS: 10 }),
  );
}

const gaps = againstExhaustive(
  'Up to 4 UAVs and 12 zones',
  seeds(1000).map((seed) => smallCase(seed)),
);
if (mean(gaps) > 0.01 || Math.max(...gaps) > 0.05) miss('within 1 % on average and 5 % at worst');
againstExhaustive(
  'Up to 4 UAVs and 14 zones, beyond the exact method',
  seeds(200).map((seed) => smallCase(seed, { openZones: 14 })),
);

console.log(
  `\nCPU time, against an upload of ${UPLOAD.items} items at ${UPLOAD.roundTripMs} ms a round trip (${UPLOAD_MS} ms)`,
);
const speeds: Record<string, object> = {};
for (const [vehicles, openZones, count] of [
  [4, 12, 200],
  [4, 30, 200],
  [8, 60, 200],
  [12, 200, 30],
  [100, 2000, 12],
] as const) {
  const cases = sized(vehicles, openZones, count);
  const results = cases.map((each) => timed(each));
  const worstMs = Math.max(...results.map(({ ms }) => ms));
  const longer =
    vehicles < 100
      ? compare(
          results,
          cases.map((each) => timed(each, { effort: 8 })),
        )
      : undefined;
  speeds[`${vehicles} UAVs, ${openZones} zones`] = {
    cases: count,
    'mean ms': Number(mean(results.map(({ ms }) => ms)).toFixed(1)),
    'worst / upload': Number((worstMs / UPLOAD_MS).toFixed(3)),
    'over its bound': percent(mean(results.map(({ finishS, lowerBoundS }) => finishS / lowerBoundS - 1))),
    'over effort 8': longer ? percent(mean(longer.gaps)) : '',
    'covers less': longer ? count - longer.gaps.length : '',
  };
  if (worstMs >= UPLOAD_MS) miss('a replan in less time than an upload');
}
console.table(speeds);

console.log('\n1,000 UAVs and 20,000 zones, out of time after 1,000 ms');
console.table(
  seeds(4).map((seed) => {
    const range = seed % 2 ? 'tight' : 'loose';
    const fromScratch = seed % 4 < 2;
    const huge = randomCase(seed, { vehicles: 1000, openZones: 20_000, minGainS: 10, range, fromScratch });
    const deadlineMs = cpuMs() + 1000;
    const { ms, unassignedZones, finishS, lowerBoundS } = timed(huge, {
      outOfTime: () => cpuMs() > deadlineMs,
    });
    return {
      range,
      fromScratch,
      ms: Math.round(ms),
      'zones left': unassignedZones.length,
      'over its bound': percent(finishS / lowerBoundS - 1),
    };
  }),
);

const WEATHERS = { wind: { wind: true }, 'wind and mountains': { wind: true, mountains: true } };

console.log('\nBy the flight model: up to 4 UAVs, against every split, order and direction');
const flownGaps: Record<string, object> = {};
for (const [name, weather] of Object.entries(WEATHERS)) {
  for (const [openZones, count] of [
    [4, 100],
    [5, 10],
  ] as const) {
    const cases = seeds(count).map((seed) => flown(smallCase(seed, { openZones }), weather));
    const optima = cases.map((each) => bestShares(each.problem, each.setting, trueFinishesS(each)));
    const results = cases.map((each) => timed(each));
    if (results.some((result, i) => result.lowerBoundS > optima[i]!.finishOfS(heldZones(result))))
      miss('a lower bound that holds');
    const { gaps, shortfallsM } = compare(results, optima);
    const lostZones = shortfallsM.map((lostM, i) => Math.round(lostM / cases[i]!.setting.zones.zoneLengthM));
    flownGaps[`${name}, ${openZones} zones`] = {
      cases: count,
      'with zones left': results.filter(({ unassignedZones }) => unassignedZones.length > 0).length,
      'mean gap': percent(mean(gaps)),
      'worst gap': percent(Math.max(...gaps)),
      'covers less': count - gaps.length,
      'zones lost': lostZones.reduce((sum, lost) => sum + lost, 0),
    };
  }
}
console.table(flownGaps);

console.log(
  '\nBy the flight model: CPU time, and left-over zones that would fit with 5 % of the range to spare',
);
const flownSpeeds: Record<string, object> = {};
for (const [name, weather] of Object.entries(WEATHERS)) {
  for (const [vehicles, openZones, count] of [
    [4, 12, 40],
    [8, 60, 20],
    [12, 200, 6],
    [100, 2000, 4],
  ] as const) {
    // The generated ground for so long a corridor would not fit in memory.
    if (vehicles === 100 && 'mountains' in weather) continue;
    const cases = sized(vehicles, openZones, count).map((each) => flown(each, weather));
    const results = cases.map((each) => timed(each));
    const worstMs = Math.max(...results.map(({ ms }) => ms));
    flownSpeeds[`${name}, ${vehicles} UAVs, ${openZones} zones`] = {
      cases: count,
      'mean ms': Number(mean(results.map(({ ms }) => ms)).toFixed(1)),
      'worst / upload': Number((worstMs / UPLOAD_MS).toFixed(3)),
      'would fit':
        openZones > 60 ? '' : cases.flatMap((each, i) => zonesThatFit(each, results[i]!, 0.05)).length,
    };
    if (worstMs >= UPLOAD_MS) miss('a replan by the flight model in less time than an upload');
  }
}
console.table(flownSpeeds);
