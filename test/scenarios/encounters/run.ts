/** npm run encounters -- [--count N] [--from SEED] [--seed SEED] [--unordered] [--turning] */
import { parseArgs } from 'node:util';
import { runEncounter } from './encounter.js';
import { RADIUS_M } from './judge.js';

const { values } = parseArgs({
  options: {
    count: { type: 'string', default: '1000' },
    from: { type: 'string', default: '1' },
    seed: { type: 'string' },
    unordered: { type: 'boolean' },
    turning: { type: 'boolean' },
  },
});

const VERDICTS = {
  clear: 'stayed outside the volume',
  avoidable: 'came inside, although the vehicle could have got clear',
  'only by height': "came inside; only a change of height, by the aircraft's true altitude, was clear",
  'only without delay': 'came inside; only a turn at the instant of the first report was clear',
  unavoidable: 'came inside; no way was clear',
};

const [from, count] = values.seed ? [Number(values.seed), 1] : [Number(values.from), Number(values.count)];
const closestM = new Map<string, number[]>(Object.keys(VERDICTS).map((verdict) => [verdict, []]));
const failures: string[] = [];
for (let seed = from; seed < from + count; seed++) {
  const { world, verdict, deepestM, broken, ...aircraft } = await runEncounter(seed, values);
  closestM.get(verdict)!.push(RADIUS_M - deepestM);
  const wrongs = verdict === 'avoidable' ? [`${Math.round(deepestM)} m inside`, ...broken] : broken;
  if (wrongs.length > 0) failures.push(`seed ${seed}: ${wrongs.join('; ')}`);
  if (!values.seed) continue;
  const { autopilot, faults, options, settings, terrain } = world.spec;
  const site = { ...options, noFlyAreas: options?.noFlyAreas?.length, hills: Boolean(terrain) };
  console.log(`${JSON.stringify({ autopilot, faults, site, settings, aircraft })}\n${world.log()}\n`);
}
for (const [verdict, text] of Object.entries(VERDICTS)) {
  const passesM = closestM.get(verdict)!;
  const nearestM = Math.min(...passesM);
  const nearest = nearestM < Infinity ? ` (nearest ${Math.round(nearestM)} m)` : '';
  console.log(`${String(passesM.length).padStart(6)} ${text}${nearest}`);
}
console.log(
  [...failures.slice(0, 50), `${failures.length} encounters failed. Replay one with --seed N.`].join('\n'),
);
process.exitCode = failures.length > 0 ? 1 : 0;
