/** npm run scenarios -- [--count N] [--from SEED] [--jobs N] [--seed SEED] [--json] */
import { execFile } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { parseArgs, promisify } from 'node:util';
import { runScenario } from './world/random-scenario.js';
import { MINIMUM_M } from './world/separation.js';

const { values } = parseArgs({
  options: {
    count: { type: 'string', default: '10000' },
    from: { type: 'string', default: '1' },
    jobs: { type: 'string', default: String(availableParallelism()) },
    seed: { type: 'string' },
    json: { type: 'boolean' },
    'until-rule': { type: 'string' },
  },
});

/** Nearly all that a scenario makes dies young, and the other cores have jobs of their own. */
const JOB_FLAGS = ['--min-semi-space-size=32', '--max-semi-space-size=32', '--single-threaded-gc'];

interface Summary {
  tally: Record<string, number>;
  /** The closest passes, and their seeds. */
  closest: Record<string, [metres: number, seed: number]>;
  failures: { seed: number; rule: string; text: string }[];
}

async function runRange(from: number, count: number): Promise<Summary> {
  const summary: Summary = { tally: {}, closest: {}, failures: [] };
  const add = (name: string, amount = 1) => (summary.tally[name] = (summary.tally[name] ?? 0) + amount);
  for (let seed = from; seed < from + count; seed++) {
    try {
      const { world, referee, referees, seconds, violations, refusal } = await runScenario(seed);
      for (const [name, metres] of Object.entries(referee.separation!.closestM))
        if (metres < (summary.closest[name]?.[0] ?? Infinity)) summary.closest[name] = [metres, seed];
      if (referee.separation!.closestM.outOfHand < MINIMUM_M)
        add("scenarios with a pass under the minimum, out of Picket's hands");
      if (world.site.length > 1) add(`scenarios with ${world.site.length} patrols`);
      add('simulated hours', seconds / 3600);
      add(refusal ? `patrols refused: ${refusal.kind}` : `patrols ${world.stored!.patrol.status}`);
      if (world.brief.terrain) add('scenarios over mountains');
      if (world.brief.options.noFlyAreas.length > 0) add('scenarios with no-fly areas');
      if (world.brief.options.wind) add('scenarios in wind');
      if (world.brief.plan.sorties > 1) add('scenarios with second sorties');
      if (!refusal && referee.planKept.failure === undefined) add('scenarios without a failure');
      for (const { outcomes } of referees) {
        add('forced landings', outcomes.tally.forcedLandings);
        for (const excuse of outcomes.tally.excused) add(`excused, ${excuse}`);
      }
      for (const { kind, dropout } of world.site.flatMap(({ events }) => events)) {
        if (dropout) add(`dropouts: ${dropout.kind}`);
        else if (
          [
            'replanned',
            'restarted',
            'took-off',
            'zones-missed',
            'proximity',
            'giving-way',
            'storage',
          ].includes(kind)
        )
          add(`events: ${kind}`);
      }
      summary.failures.push(
        ...violations.slice(0, 1).map(({ rule, text }) => ({ seed, rule: String(rule), text })),
      );
    } catch (error) {
      summary.failures.push({ seed, rule: 'no fault', text: String((error as Error).stack) });
    }
    add('scenarios');
    if (summary.failures.some(({ rule }) => rule === values['until-rule'])) break;
  }
  return summary;
}

async function runInProcesses(from: number, count: number, jobs: number): Promise<Summary> {
  const share = Math.ceil(count / jobs);
  const parts = await Promise.all(
    Array.from({ length: jobs }, async (_, job) => {
      const range = ['--from', `${from + job * share}`, '--count', `${Math.min(share, count - job * share)}`];
      const args = [...process.execArgv, ...JOB_FLAGS, process.argv[1]!, ...range, '--jobs', '1', '--json'];
      const { stdout } = await promisify(execFile)(process.execPath, args, { maxBuffer: 1 << 28 });
      return JSON.parse(stdout) as Summary;
    }),
  );
  const tally: Summary['tally'] = {};
  for (const [name, amount] of parts.flatMap((part) => Object.entries(part.tally)))
    tally[name] = (tally[name] ?? 0) + amount;
  const passes = parts.flatMap((part) => Object.entries(part.closest)).sort((a, b) => b[1][0] - a[1][0]);
  return { tally, closest: Object.fromEntries(passes), failures: parts.flatMap((part) => part.failures) };
}

if (values.seed) {
  const { world, referee, story, violations, refusal } = await runScenario(Number(values.seed));
  const { autopilot, faults, rangeM, depots, settings } = world.spec;
  const { terrain, options, plan } = world.brief;
  const { speedMps, heightM, wind } = options;
  const site = { mountains: Boolean(terrain), noFlyAreas: options.noFlyAreas.length, wind, depots };
  console.log(JSON.stringify({ autopilot, faults, rangeM, speedMps, heightM, ...site, settings }));
  for (const vehicle of world.network.vehicles)
    console.log(JSON.stringify(world.spec.vehicle!(vehicle.systemId)));
  console.log(
    plan.tours.map((tour) => `UAV ${tour.uav}: zones ${tour.firstZone}-${tour.lastZone}`).join('; '),
  );
  const verdicts = [
    ...(refusal ? [`Refused: ${refusal.text}`] : []),
    ...referee.outcomes.tally.excused.map((excuse) => `Excused, ${excuse}`),
    ...violations.map(({ rule, text }) => `RULE ${rule} ${text}`),
  ];
  console.log([...story, '', world.log(), '', ...verdicts].join('\n'));
  process.exitCode = violations.length > 0 ? 1 : 0;
} else {
  const [from, count, jobs] = [Number(values.from), Number(values.count), Number(values.jobs)];
  const summary = await (jobs > 1 ? runInProcesses(from, count, jobs) : runRange(from, count));
  if (values.json) console.log(JSON.stringify(summary));
  else {
    for (const [name, amount] of Object.entries(summary.tally).sort())
      console.log(`${name.padEnd(68)}${Math.round(amount)}`);
    for (const [name, [metres, seed]] of Object.entries(summary.closest))
      console.log(
        `closest pass, ${name === 'inHand' ? 'in' : 'out of'} Picket's hands: ${metres.toFixed(1)} m, seed ${seed}`,
      );
    for (const { seed, rule, text } of summary.failures.slice(0, 50))
      console.log(`seed ${seed}, rule ${rule}, ${text}`);
    console.log(`${summary.failures.length} scenarios with a violation. Replay one with --seed N.`);
    process.exitCode = summary.failures.length > 0 ? 1 : 0;
  }
}
