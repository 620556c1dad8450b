import { access, constants, mkdir, readdir } from 'node:fs/promises';
import { resolve } from 'node:path';
import { InputError } from '@picket/contracts';
import { Zones } from '@picket/geo';
import { RangeShortfallError } from '@picket/planning';
import { messageOf, type RunningServer, startServer } from '@picket/server';
import { GPS_ERROR_M, parseFailure, parseOverflight } from '@picket/simulator';
import { withInterrupts } from '../common/interrupts.js';
import { databaseUrlFromEnvironment, DEFAULT_HOST, linkOptionsOf } from '../common/server-flags.js';
import { say, warn } from '../common/terminal.js';
import { formatPlan } from '../plan/format.js';
import { readPlanInput } from '../plan/read-input.js';
import { DEFAULT_SPEEDUP, type FlyFlags, settingsOf } from './flags.js';
import { formatOutcome, jsonOutcome, notDispatched, type Outcome } from './outcome.js';
import { forFlying, type Planned, planFlight } from './planned.js';
import { flyRound } from './round.js';
import { type SimulationOptions, startSimulatedServer } from './simulation.js';

const SIMULATED_WAIT_S = 300;
/** Simulated vehicles are there at once, so this only passes on a hopeless link. */
const SIMULATED_MUSTER_S = 180;
/** Without --range, a simulated battery lasts this many times the whole plan. */
const AMPLE_FACTOR = 10;

export interface FlyResult {
  readonly exitCode: 0 | 1;
  /** For standard output. */
  readonly output: string;
}

export async function fly(file: string, flags: FlyFlags): Promise<FlyResult> {
  const settings = settingsOf(flags, { waitForVehiclesS: flags.simulate ? SIMULATED_WAIT_S : 0 });
  if (settings.replanPolicy === 'propose' && flags.port === undefined)
    throw new InputError('replanPolicy=propose needs --port, for the console to approve in.', '--setting');
  const linkOptions = await linkOptionsOf(flags);
  const input = await readPlanInput(file, flags);
  for (const note of input.notes) say(`Note: ${note}`);
  if (input.options.heightM > settings.ceilingM) {
    throw new InputError(
      `--height ${input.options.heightM} is above the --ceiling of ${settings.ceilingM} m.`,
      '--height',
    );
  }
  let planned: Planned;
  try {
    planned = await planFlight({ ...input, options: forFlying(input.options, settings, flags) });
  } catch (error) {
    if (!(error instanceof RangeShortfallError)) throw error;
    say(error.message);
    const { count } = new Zones(input.corridor, input.options.zoneLengthM);
    const refused = { ...error.toJSON(), ...notDispatched(count, error.message) };
    return { exitCode: 1, output: flags.json ? JSON.stringify(refused, null, 2) : '' };
  }
  const simulation = flags.simulate ? simulationOf(planned, flags) : undefined;
  const mustAsk = !flags.yes && !simulation;
  if (mustAsk && !process.stdin.isTTY) {
    throw new InputError(
      'There is no terminal to ask on before arming. Add --yes to arm without asking.',
      '--yes',
    );
  }
  const options = {
    ...linkOptions,
    dataDir: flags.dataDir,
    databaseUrl: flags.dataDir === undefined ? undefined : databaseUrlFromEnvironment(),
    http: flags.port === undefined ? undefined : { host: DEFAULT_HOST, port: flags.port },
    recordDir: flags.record === undefined ? undefined : await makeRecordDir(flags.record),
    refuseUnended: true,
    warn,
  };
  say(formatPlan(planned.plan));
  planned.plan.warnings.forEach(warn);

  const outcome: Outcome = (await withInterrupts(
    async (interrupts) => {
      const server: RunningServer = await (simulation
        ? startSimulatedServer(options, simulation, interrupts.stop)
        : startServer({ ...options, onDisplaced: interrupts.end }, interrupts.stop));
      try {
        if (server.readyLink) say(`Watch it at ${server.readyLink}`);
        return await flyRound(server.services, planned, interrupts, {
          settings,
          mustAsk,
          setFailsafes: flags.setFailsafes,
          allowShortFleet: flags.allowShortFleet,
          musterTimeoutS: flags.musterTimeout ?? (simulation && SIMULATED_MUSTER_S),
        });
      } finally {
        await server.close();
      }
    },
    { outlivesTerminal: !simulation },
  )) ?? { refusal: 'Interrupted. Nothing was armed.' };

  if ('refusal' in outcome) say(outcome.refusal);
  const result = jsonOutcome(planned.plan, outcome);
  return {
    exitCode: result.uncoveredZones.length === 0 ? 0 : 1,
    output: flags.json ? JSON.stringify(result, null, 2) : formatOutcome(outcome),
  };
}

function simulationOf({ plan, depots, options, terrain }: Planned, flags: FlyFlags): SimulationOptions {
  const failures = (flags.fail ?? []).map(parseFailure);
  const uavs = depots.reduce((count, depot) => count + depot.uavs, 0);
  for (const { uav } of failures) {
    if (uav > uavs)
      throw new InputError(`--fail: there is no UAV ${uav}; the fleet has UAVs 1 to ${uavs}.`, '--fail');
    if (plan.spareUavs.includes(uav))
      warn(`UAV ${uav} is a spare, so it will fail only if a replan sends it out.`);
  }
  const ampleM = Math.min(1e9, AMPLE_FACTOR * (plan.totalLengthM + 10_000));
  return {
    speedup: flags.speedup ?? DEFAULT_SPEEDUP,
    depots,
    terrain,
    autopilot: flags.autopilot,
    rangeM: options.rangeM ?? ampleM,
    cruiseSpeedMps: options.speedMps,
    vehicle(number) {
      const own = options.vehicles.find(({ uav }) => uav === number);
      return {
        rangeM: own?.rangeM ?? options.rangeM ?? ampleM,
        cruiseSpeedMps: own?.speedMps ?? options.speedMps,
      };
    },
    positionErrorM: GPS_ERROR_M,
    truthFile: flags.truth,
    wind: options.wind,
    faults: { loss: flags.loss },
    failures,
    overflights: flags.aircraft?.map(parseOverflight),
    seed: options.seed,
  };
}

async function makeRecordDir(folder: string): Promise<string> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
  } catch (error) {
    throw new InputError(`Cannot record into ${folder}: ${messageOf(error)}.`, '--record');
  }
  if ((await readdir(folder)).some((name) => name.endsWith('.tlog')))
    warn(`${folder} has recordings already. A UAV's new frames are added to the end of its file.`);
  return resolve(folder);
}
