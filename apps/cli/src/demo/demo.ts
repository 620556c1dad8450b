import { spawn } from 'node:child_process';
import { patrolSettingsSchema, planOptionsSchema } from '@picket/contracts';
import { freePort } from '@picket/server';
import { aborted, withInterrupts } from '../common/interrupts.js';
import { DEFAULT_HOST, DEFAULT_PORT, type MapFlags, mapOf } from '../common/server-flags.js';
import { say, warn } from '../common/terminal.js';
import { formatOutcome } from '../fly/outcome.js';
import { planFlight } from '../fly/planned.js';
import { flyRound } from '../fly/round.js';
import { startSimulatedServer } from '../fly/simulation.js';
import { formatPlan } from '../plan/format.js';
import { example } from './example.js';

export interface DemoFlags extends MapFlags {
  readonly port?: number;
  readonly speedup: number;
  readonly open: boolean;
  readonly exit?: boolean;
}

const RANGE_M = 20_000;
const SPEED_MPS = 12;
const FAILURE = { uav: 3, kind: 'crash', percent: 55 } as const;

export async function demo(flags: DemoFlags): Promise<void> {
  const options = planOptionsSchema.parse({ rangeM: RANGE_M, speedMps: SPEED_MPS, zoneLengthM: 200 });
  const planned = await planFlight({ ...example(), options, notes: [] });
  const map = await mapOf(flags);
  say(
    `A fleet of simulated PX4 and ArduPilot UAVs is about to patrol an imaginary river. UAV ${FAILURE.uav} will crash.\n`,
  );
  say(`${formatPlan(planned.plan)}\n`);

  await withInterrupts(async (interrupts) => {
    const port = flags.port ?? (await freePort(DEFAULT_PORT).catch(() => 0));
    const server = await startSimulatedServer(
      { http: { host: DEFAULT_HOST, port }, map, warn },
      {
        speedup: flags.speedup,
        depots: planned.depots,
        autopilot: 'mixed',
        rangeM: RANGE_M,
        cruiseSpeedMps: SPEED_MPS,
        failures: [FAILURE],
      },
      interrupts.stop,
    );
    try {
      console.log(`Picket is ready: ${server.readyLink!}`);
      if (flags.open) openBrowser(server.readyLink!);
      const settings = patrolSettingsSchema.parse({});
      const outcome = await flyRound(server.services, planned, interrupts, {
        settings,
        mustAsk: false,
        setFailsafes: true,
      });
      if (interrupts.stop.aborted) return;
      console.log('refusal' in outcome ? outcome.refusal : `\n${formatOutcome(outcome)}`);
      if ('refusal' in outcome || outcome.patrol.status !== 'completed') process.exitCode = 1;
      if (flags.exit) return;
      say(`\nReplay it, or dispatch another patrol, at ${server.readyLink!}\nCtrl-C stops.`);
      await aborted(interrupts.stop);
    } finally {
      await server.close();
    }
  });
}

function openBrowser(link: string): void {
  const { platform, env } = process;
  if (env.CI || (platform !== 'darwin' && platform !== 'win32' && !env.DISPLAY && !env.WAYLAND_DISPLAY))
    return;
  const [program, ...args] =
    platform === 'win32'
      ? ['rundll32', 'url.dll,FileProtocolHandler', link]
      : [platform === 'darwin' ? 'open' : 'xdg-open', link];
  // Without a browser, the printed link has to do.
  spawn(program, args, { stdio: 'ignore', detached: true })
    .on('error', () => undefined)
    .unref();
}
