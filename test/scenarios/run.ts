/** npm run scenarios -- [--count N] [--from SEED] [--jobs N] [--seed SEED] [--json] */
import { execFile } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { parseArgs, promisify } from 'node:util';
import { runScenario } from './world/random-scenario.js';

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

interface Summary {
  tally: Record<string, number>;
  failures: { seed: number; rule: string; text: string }[];
}

async function runRange(from: number, count: number): Promise<Summary> {
  const summary: Summary = { tally: {}, failures: [] };
  const add = (name: string, amount = 1) => (summary.tally[name] = (summary.tally[name] ?? 0) + amount);
  for (let seed = from; seed < from + count; seed++) {
    try {
      const { world, seconds, violations } = await runScenario(seed);
      add('simulated hours', seconds / 3600);
      add(`patrols ${world.stored!.patrol.status}`);
      for (const { kind, dropout } of world.events) {
        if (dropout) add(`dropouts: ${dropout.kind}`);
        else if (
          ['replanned', 'restarted', 'took-off', 'zones-missed', 'proximity', 'storage'].includes(kind)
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
      const args = [...process.execArgv, process.argv[1]!, ...range, '--jobs', '1', '--json'];
      const { stdout } = await promisify(execFile)(process.execPath, args, { maxBuffer: 1 << 28 });
      return JSON.parse(stdout) as Summary;
    }),
  );
  const tally: Summary['tally'] = {};
  for (const [name, amount] of parts.flatMap((part) => Object.entries(part.tally)))
    tally[name] = (tally[name] ?? 0) + amount;
  return { tally, failures: parts.flatMap((part) => part.failures) };
}

if (values.seed) {
  const { world, story, violations } = await runScenario(Number(values.seed));
  const { autopilot, faults, rangeM } = world.spec;
  console.log(JSON.stringify({ autopilot, faults, rangeM, zones: world.zones.count }));
  console.log(
    [...story, '', world.log(), '', ...violations.map(({ rule, text }) => `RULE ${rule} ${text}`)].join('\n'),
  );
  process.exitCode = violations.length > 0 ? 1 : 0;
} else {
  const [from, count, jobs] = [Number(values.from), Number(values.count), Number(values.jobs)];
  const summary = await (jobs > 1 ? runInProcesses(from, count, jobs) : runRange(from, count));
  if (values.json) console.log(JSON.stringify(summary));
  else {
    for (const [name, amount] of Object.entries(summary.tally).sort())
      console.log(`${name.padEnd(28)}${Math.round(amount)}`);
    for (const { seed, rule, text } of summary.failures.slice(0, 50))
      console.log(`seed ${seed}, rule ${rule}, ${text}`);
    console.log(`${summary.failures.length} scenarios with a violation. Replay one with --seed N.`);
    process.exitCode = summary.failures.length > 0 ? 1 : 0;
  }
}
