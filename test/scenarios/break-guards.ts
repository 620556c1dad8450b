/** npm run scenarios:break -- [RULE…]: shows that the referee can fail, by taking out each safety rule's guard in turn. */
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';

interface Break {
  rule: number;
  what: string;
  file: string;
  from: RegExp;
  to: string;
}

const BREAKS: Break[] = [
  {
    rule: 1,
    what: 'launches go on during a hold',
    file: 'libs/patrol/src/steering/steering.ts',
    from: /return state\.status === 'active' && !isSuspended && !scene\.mustStand\(member\) &&/,
    to: 'return',
  },
  {
    rule: 2,
    what: 'ArduPilot is not held for an upload',
    file: 'libs/mavlink/src/autopilots/ardupilot.ts',
    from: /await cockpit\.enter\('hold'\);/,
    to: '',
  },
  {
    rule: 3,
    what: 'an order does not stop at a failsafe or a pilot',
    file: 'libs/mavlink/src/station/remote-vehicle.ts',
    from: / \?\? cockpit\.obstacle\(\)/,
    to: '',
  },
  {
    rule: 4,
    what: 'half a zone counts as all of it',
    file: 'libs/patrol/src/parts/zone-marks.ts',
    from: /marks\.unseen > 0/,
    to: 'marks.unseen > seen.length / 2',
  },
  {
    rule: 5,
    what: "a lost vehicle's airspace is not reserved",
    file: 'libs/patrol/src/parts/fleet.ts',
    from: /\|\| kind === 'crash'\) return/,
    to: '|| true) return',
  },
  {
    rule: 6,
    what: 'a mission is not held to the battery',
    file: 'libs/patrol/src/steering/routing.ts',
    from: /limitM = parts\.scene\.usableRangeM\(member\)/,
    to: 'limitM = Infinity',
  },
  {
    rule: 7,
    what: 'gaps are not reported',
    file: 'libs/patrol/src/parts/ledger.ts',
    from: /fresh\.length === 0/,
    to: 'true',
  },
  {
    rule: 8,
    what: 'orders are sent before they are stored',
    file: 'libs/supervisor/src/patrol-runner.ts',
    from: /this\.unstored\.push\(effects\);/,
    to: 'for (const order of effects.orders.splice(0)) void this.send(order); $&',
  },
  {
    rule: 9,
    what: 'a launch sets a failsafe unasked',
    file: 'libs/mavlink/src/station/orders.ts',
    from: /const \{ safeguards \} = order;/,
    to: "$& cockpit.exchange.send({ name: 'PARAM_SET', paramId: 'NAV_DLL_ACT' });",
  },
  {
    rule: 10,
    what: "the autopilot's straight return is taken to be clear",
    file: 'libs/flight/src/straight-return.ts',
    from: /function bandOf\([^)]*\): Band \{/,
    to: '$& return { lowestAmslM: -Infinity, highestAmslM: Infinity, summitAtM: 0 };',
  },
  {
    rule: 10,
    what: "a vehicle's altitude is believed",
    file: 'libs/patrol/src/scene/altitude.ts',
    from: /const errorM = Math\.round\(reportedM - padM\);/,
    to: 'const errorM = 0;',
  },
  {
    rule: 11,
    what: 'no vehicle holds for another',
    file: 'libs/airspace/src/right-of-way.ts',
    from: /const inTheWay = others/,
    to: 'others = []; $&',
  },
  {
    rule: 12,
    what: 'second sorties are left to the replanner',
    file: 'libs/patrol/src/rounds/waiting-tours.ts',
    from: /if \(crew\.length === 0\)/,
    to: 'if (true)',
  },
  {
    rule: 13,
    what: 'a patrol ends on a vehicle that has dropped out',
    file: 'libs/patrol/src/rounds/under-way.ts',
    from: /return scene\.isHeardAloft\(member\) \|\| isFlying\(member\)/,
    to: 'return false',
  },
  {
    rule: 13,
    what: 'a recall leaves out the vehicles that have dropped out',
    file: 'libs/patrol/src/operator/orders.ts',
    from: /patrol\.status === 'recalling' &&/,
    to: 'false &&',
  },
  {
    rule: 13,
    what: 'the status is "holding" as soon as that is asked',
    file: 'libs/patrol/src/operator/views.ts',
    from: /moving\?\.length === 0/,
    to: 'holdOrdered',
  },
];

const outfile = resolve('node_modules/.cache/broken-scenarios.mjs');
const rules = process.argv.slice(2).map(Number);
for (const { rule, what, file, from, to } of BREAKS) {
  if (rules.length > 0 && !rules.includes(rule)) continue;
  const source = readFileSync(file, 'utf8');
  if (!from.test(source)) throw new Error(`${file} no longer holds ${from}.`);
  const load = ({ path }: { path: string }) =>
    path === resolve(file) ? { contents: source.replace(from, to), loader: 'ts' as const } : undefined;
  await build({
    entryPoints: ['test/scenarios/run.ts'],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
    plugins: [{ name: 'break', setup: (bundler) => bundler.onLoad({ filter: /\.ts$/ }, load) }],
  });
  const args = [outfile, '--jobs', '1', '--json', '--count', '3000', '--until-rule', String(rule)];
  const { failures } = JSON.parse(
    execFileSync(process.execPath, args, { encoding: 'utf8', maxBuffer: 1 << 28 }),
  );
  const caught = failures.find((failure: { rule: string }) => failure.rule === String(rule));
  console.log(
    `Rule ${rule}, ${what}: ${caught ? `caught by seed ${caught.seed}, ${caught.text}` : 'NOT CAUGHT'}`,
  );
  if (!caught) process.exitCode = 1;
}
rmSync(outfile);
