import { InputError } from '@picket/contracts';
import { type Depot, destination, type Terrain } from '@picket/geo';
import { type Clock, PacedClock, signingKeyFrom, systemClock } from '@picket/mavlink';
import {
  FAILURE_KINDS,
  type FleetOptions,
  GPS_ERROR_M,
  type Happening,
  parseFailure,
  parseOverflight,
  type PlannedFailure,
  serveSbs,
  type SimulatedVehicle,
  startSimulatedFleet,
} from '@picket/simulator';
import { type Command, Option } from 'commander';
import { countOf, parseNumber } from '../common/numbers.js';
import { numberWithin } from '../common/server-flags.js';
import { recordTruth } from '../common/truth-file.js';
import { parseWind } from '../plan/flags.js';

interface SimFlags {
  readonly depot?: readonly Depot[];
  readonly to?: readonly string[];
  readonly autopilot: FleetOptions['autopilot'];
  readonly range: number;
  readonly speed?: number;
  readonly terrain?: string;
  readonly wind?: FleetOptions['wind'];
  readonly speedup: number;
  readonly loss: number;
  readonly delay: number;
  readonly fail?: readonly PlannedFailure[];
  readonly aircraft?: FleetOptions['overflights'];
  readonly sbs?: number;
  readonly swapAfter?: number;
  readonly signingKey?: string;
  readonly seed: number;
  readonly truth?: string;
  readonly json?: boolean;
}

const DEFAULT_DEPOT: Depot = { id: 'd1', lat: 47.3977, lon: 8.5456, uavs: 3 };
const DEFAULT_TARGET = '127.0.0.1:14550';
const MAX_UAVS_PER_DEPOT = 10_000;
const TERRAIN_REACH_M = 50_000;

const NEWS: Partial<Record<Happening['type'], string>> = {
  tookOff: 'took off',
  landed: 'landed',
  batterySwapped: 'has a fresh battery',
};

const EXAMPLES = `
Failures: ${FAILURE_KINDS.join(', ')}.

Examples:
  picket sim
  picket sim --depot 47.39,8.54,2 --depot 47.52,8.71,3 --autopilot mixed --fail 3:crash@30
  picket sim --to 127.0.0.1:14551 --loss 0.2 --delay 150

It runs until Ctrl-C. With --speedup the vehicles' timeouts shorten too, as they do in SITL.`;

function numberFrom(flag: string, least: number, most: number): (text: string) => number {
  return (text) => {
    const value = parseNumber(text, flag);
    if (value >= least && value <= most) return value;
    throw new InputError(`${flag} must be from ${least} to ${most}, not ${text}.`, flag);
  };
}

function parseDepot(text: string, id: string): Depot {
  const [lat, lon, uavs, elevation, ...more] = text.split(',');
  if (lat === undefined || lon === undefined || uavs === undefined || more.length > 0)
    throw new InputError(
      `--depot needs a latitude, a longitude and a number of UAVs, not "${text}".`,
      'depots',
    );
  countOf('The number of UAVs in --depot')(uavs);
  return {
    id,
    lat: numberFrom('The latitude in --depot', -90, 90)(lat),
    lon: numberFrom('The longitude in --depot', -180, 180)(lon),
    uavs: numberFrom('The number of UAVs in --depot', 0, MAX_UAVS_PER_DEPOT)(uavs),
    elevationAmslM:
      elevation === undefined ? undefined : numberFrom('The height in --depot', -500, 9000)(elevation),
  };
}

export function registerSimCommand(program: Command): void {
  const { lat, lon, uavs } = DEFAULT_DEPOT;
  program
    .command('sim')
    .description('run simulated vehicles that speak MAVLink over UDP, for any ground station')
    .option(
      '--depot <LAT,LON,UAVS>',
      `where UAVs stand; repeatable. A fourth number is the height above sea level (default: ${lat},${lon},${uavs})`,
      (text, depots: Depot[] | undefined = []) => [...depots, parseDepot(text, `d${depots.length + 1}`)],
    )
    .option(
      '--to <HOST:PORT>',
      `the ground station's UDP address; give one for every 250 UAVs (default: ${DEFAULT_TARGET})`,
      (text, targets: string[] | undefined = []) => [...targets, text],
    )
    .addOption(
      new Option('--autopilot <NAME>', 'what they behave like')
        .choices(['px4', 'ardupilot', 'mixed'])
        .default('px4'),
    )
    .option('--range <M>', 'metres flown on a full battery', numberFrom('--range', 1, 1e9), 60_000)
    .option(
      '--speed <MPS>',
      'speed when a mission sets none (default: 5 on PX4, 10 on ArduPilot)',
      numberFrom('--speed', 0.1, 300),
    )
    .option('--terrain <DIR>', 'ground that can be hit, from the SRTM .hgt and GeoTIFF files in a folder')
    .option('--wind <MPS,FROM_DEG>', 'steady wind and where it blows from, such as 5,270', parseWind)
    .option('--speedup <N>', 'simulated seconds per second', numberFrom('--speedup', 0.1, 1000), 1)
    .option('--loss <P>', 'share of datagrams lost each way, from 0 to 1', numberFrom('--loss', 0, 1), 0)
    .option('--delay <MS>', 'delay each way, in simulated milliseconds', numberFrom('--delay', 0, 600_000), 0)
    .option(
      '--fail <UAV:KIND@PERCENT>',
      'that UAV fails this far into its first mission; repeatable',
      (text, failures: PlannedFailure[] | undefined = []) => [...failures, parseFailure(text)],
    )
    .option(
      '--aircraft <LAT,LON,HEIGHT,TRACK,MPS@S>',
      'a crewed aircraft passes over that place, this many seconds after the start; repeatable',
      (text, earlier: SimFlags['aircraft'] = []) => [...earlier, parseOverflight(text)],
    )
    .option(
      '--sbs <PORT>',
      'report the aircraft as an SBS feed on this port of 127.0.0.1, and not through the UAVs',
      numberWithin('--sbs', 1, 65_535, true),
    )
    .option(
      '--swap-after <S>',
      'give a UAV a fresh battery this many seconds after it lands at a depot',
      numberFrom('--swap-after', 0, 1e6),
    )
    .option('--signing-key <KEY>', 'sign, and obey only signed frames: 64 hex digits or a passphrase')
    .option('--seed <N>', 'the same seed gives the same chance', countOf('--seed'), 0)
    .option(
      '--truth <FILE>',
      'append true positions, take-offs, landings and crashes to a file, as JSON lines',
    )
    .option('--json', 'print the fleet as one JSON document once it is running')
    .addHelpText('after', EXAMPLES)
    .action(async (flags: SimFlags) => {
      const paced = flags.speedup === 1 ? undefined : new PacedClock(flags.speedup);
      try {
        await simulate(flags, paced ?? systemClock);
      } finally {
        await paced?.stop();
      }
    });
}

async function simulate(flags: SimFlags, clock: Clock): Promise<void> {
  const { depot: depots = [DEFAULT_DEPOT], to: targets = [DEFAULT_TARGET] } = flags;
  if (depots.every(({ uavs }) => uavs === 0)) throw new InputError('No depot has a UAV.', 'depots');
  const fleet = await startSimulatedFleet({
    clock,
    depots,
    targets,
    autopilot: flags.autopilot,
    rangeM: flags.range,
    cruiseSpeedMps: flags.speed,
    terrain:
      flags.terrain === undefined ? undefined : await terrainInReach(flags.terrain, depots, flags.range),
    wind: flags.wind,
    positionErrorM: GPS_ERROR_M,
    faults: { loss: flags.loss, delayMs: flags.delay },
    failures: flags.fail,
    overflights: flags.aircraft,
    hearsAircraft: flags.sbs === undefined ? undefined : [],
    swapBatteryAfterS: flags.swapAfter,
    signingKey: flags.signingKey === undefined ? undefined : signingKeyFrom(flags.signingKey),
    seed: flags.seed,
  });
  let stopRecording: (() => void) | undefined;
  let closeFeed: (() => Promise<void>) | undefined;
  try {
    if (flags.sbs !== undefined) closeFeed = (await serveSbs(clock, fleet.aircraft, flags.sbs)).close;
    if (flags.truth !== undefined) stopRecording = recordTruth(flags.truth, clock, fleet.vehicles);
    const stopped = stopSignal();
    describe(fleet.vehicles, targets, flags);
    await stopped;
  } finally {
    await Promise.all([fleet.close(), closeFeed?.()]);
    stopRecording?.();
  }
}

/** No corridor is known here, so it is read as far as a UAV can go and come back. */
async function terrainInReach(folder: string, depots: readonly Depot[], rangeM: number): Promise<Terrain> {
  const { loadTerrain } = await import('@picket/formats');
  const reachM = Math.min(rangeM / 2, TERRAIN_REACH_M);
  const rim = depots.flatMap((depot) =>
    [0, 90, 180, 270].map((headingDeg) => destination(depot, headingDeg, reachM)),
  );
  return loadTerrain(folder, depots, rim);
}

function newsOf(happening: Happening): string | undefined {
  if (happening.type === 'failed') return `failed: ${happening.kind}`;
  return happening.type === 'crashed' ? `crashed: ${happening.cause}` : NEWS[happening.type];
}

function describe(
  fleet: readonly SimulatedVehicle[],
  targets: readonly string[],
  { json, speedup }: SimFlags,
): void {
  const vehicles = fleet.map((vehicle, index) => {
    const { systemId, autopilot, truth } = vehicle;
    vehicle.onHappening((happening) => {
      const news = newsOf(happening);
      if (news) console.error(`UAV ${index + 1} ${news}`);
    });
    return { uav: index + 1, systemId, autopilot, ...truth.position, altitudeAmslM: truth.altitudeAmslM };
  });
  if (json) {
    console.log(JSON.stringify({ targets, speedup, vehicles }, null, 2));
    return;
  }
  console.log(' UAV  System id  Autopilot  Position');
  for (const { uav, systemId, autopilot, lat, lon } of vehicles) {
    const ids = `${String(uav).padStart(4)}  ${String(systemId).padStart(9)}`;
    console.log(`${ids}  ${autopilot.padEnd(9)}  ${lat.toFixed(6)}, ${lon.toFixed(6)}`);
  }
  console.log(`Calling ${targets.join(', ')} over UDP. Ctrl-C stops.`);
}

function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off('SIGINT', stop).off('SIGTERM', stop);
      resolve();
    };
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
}
