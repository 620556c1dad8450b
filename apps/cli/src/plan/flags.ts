import { depotSchema, InputError, type PlanOptions, planOptionsSchema } from '@picket/contracts';
import type { Depot, NoFlyArea } from '@picket/geo';
import { type Command, Option } from 'commander';
import { countOf, parseNumber } from '../common/numbers.js';

/** As commander hands them over. */
export interface PlanFlags {
  readonly depot?: readonly Depot[];
  readonly depots?: string;
  readonly uavsPerDepot?: number;
  readonly line?: string;
  readonly allLines?: boolean;
  readonly zoneLength?: number;
  readonly range?: number;
  readonly speed?: number;
  readonly vehicle?: PlanOptions['vehicles'];
  readonly wind?: PlanOptions['wind'];
  readonly sorties?: number;
  readonly turnaround?: number;
  readonly everyUavFlies?: boolean;
  readonly height?: number;
  readonly heightTolerance?: number;
  readonly maxClimb?: number;
  readonly maxDescent?: number;
  readonly terrain?: string;
  readonly dryBelowSea?: boolean;
  readonly noFlyFiles?: readonly string[];
  readonly authorised?: readonly string[];
  readonly noFlyMargin?: number;
  readonly solver?: PlanOptions['solver'];
  readonly seed?: number;
  readonly timeLimit?: number;
}

/** For each option that is one number: its flag, commander's name for it, its unit and its help. */
const NUMBER_FLAGS = {
  zoneLengthM: ['--zone-length', 'zoneLength', 'M', 'cut the line into zones of about this many metres'],
  rangeM: ['--range', 'range', 'M', 'how many metres a UAV flies on a full battery'],
  speedMps: ['--speed', 'speed', 'MPS', 'cruise speed in metres a second'],
  maxSorties: [
    '--sorties',
    'sorties',
    'N',
    'let each UAV fly up to this many sorties when one is not enough',
  ],
  turnaroundS: ['--turnaround', 'turnaround', 'S', 'seconds on the ground between sorties'],
  heightM: ['--height', 'height', 'M', 'least height above the ground'],
  heightToleranceM: [
    '--height-tolerance',
    'heightTolerance',
    'M',
    'over terrain: how far above --height a leg may be',
  ],
  maxClimbMps: ['--max-climb', 'maxClimb', 'MPS', 'fastest climb'],
  maxDescentMps: ['--max-descent', 'maxDescent', 'MPS', 'fastest descent'],
  noFlyMarginM: ['--no-fly-margin', 'noFlyMargin', 'M', 'distance to keep from no-fly areas'],
  seed: ['--seed', 'seed', 'N', 'the same seed gives the same result'],
  timeLimitS: ['--time-limit', 'timeLimit', 'S', 'give the best plan found after this many seconds'],
} as const;

/** Commander reads a leading "no-" as switching something off, which "no-fly" does not mean. */
class PlainOption extends Option {
  override negate = false;

  constructor(
    flags: string,
    description: string,
    private readonly key: keyof PlanFlags,
  ) {
    super(flags, description);
  }

  override attributeName(): string {
    return this.key;
  }
}

/** The flags that `plan` and `fly` share. */
export function addPlanFlags(command: Command): Command {
  const defaults = planOptionsSchema.parse({});
  command
    .option(
      '--depot <LAT,LON,UAVS>',
      'a depot; repeat for more. A fourth number is its height above sea level',
      addDepot,
    )
    .option('--depots <FILE>', 'depots from the points of a file')
    .option(
      '--uavs-per-depot <N>',
      'for depots whose file gives no count (default: 1)',
      countOf('--uavs-per-depot'),
    )
    .addOption(new Option('--line <NAME>', 'in a file with several lines: this one').conflicts('allLines'))
    .option('--all-lines', 'in a file with several lines: all of them')
    .option('--every-uav-flies', 'keep no spares: every UAV flies at least one zone')
    .option(
      '--vehicle <UAV,MPS,M>',
      'speed and range of one UAV, or of several as in 3-5,15,40000; repeatable',
      addVehicles,
    )
    .option('--wind <MPS,FROM_DEG>', 'steady wind and where it blows from, such as 5,270', parseWind)
    .option('--terrain <DIR>', 'follow the ground, from the SRTM .hgt and GeoTIFF files in a folder')
    .option('--dry-below-sea', 'terrain below sea level is land, not the sea floor')
    .addOption(
      new PlainOption(
        '--no-fly <FILE>',
        'keep out of the areas in a file, ED-269 and ED-318 included; repeatable',
        'noFlyFiles',
      ).argParser((file, files: string[] | undefined) => [...(files ?? []), file]),
    )
    .option(
      '--authorised <NAME>',
      'you may enter this area, which needs an authorisation or has conditions; repeatable',
      (name, names: string[] | undefined) => [...(names ?? []), name],
    )
    .addOption(new Option('--solver <NAME>', 'how to plan (default: exact)').choices(['exact', 'genetic']));
  for (const [field, [flag, key, unit, help]] of Object.entries(NUMBER_FLAGS)) {
    const standard = defaults[field as keyof typeof NUMBER_FLAGS];
    const description = standard === undefined ? help : `${help} (default: ${standard})`;
    command.addOption(
      new PlainOption(`${flag} <${unit}>`, description, key).argParser((text) => parseNumber(text, flag)),
    );
  }
  return command;
}

export function optionsOf(
  flags: PlanFlags,
  noFlyAreas: readonly NoFlyArea[],
  noFlyReadWithin?: PlanOptions['noFlyReadWithin'],
): PlanOptions {
  const numbers = Object.entries(NUMBER_FLAGS).map(([field, [, key]]) => [field, flags[key]] as const);
  const { everyUavFlies, dryBelowSea, solver, wind, vehicle: vehicles } = flags;
  const parsed = planOptionsSchema.safeParse({
    ...Object.fromEntries(numbers),
    everyUavFlies,
    dryBelowSea,
    solver,
    wind,
    vehicles,
    noFlyAreas,
    noFlyReadWithin,
  });
  if (parsed.success) return parsed.data;
  const { path, message } = parsed.error.issues[0]!;
  const others: Record<string, string> = { wind: '--wind', vehicles: '--vehicle', noFlyAreas: '--no-fly' };
  const field = String(path[0]);
  const flag =
    others[field] ?? Object.entries(NUMBER_FLAGS).find(([name]) => name === field)?.[1][0] ?? field;
  throw new InputError(`${flag}${path.length > 1 ? ` (${String(path.at(-1))})` : ''}: ${message}.`, field);
}

function addDepot(text: string, depots: readonly Depot[] = []): Depot[] {
  const parts = text.split(',');
  if (parts.length < 3 || parts.length > 4) {
    throw new InputError(`--depot takes LAT,LON,UAVS, such as 47.39,8.54,2, not "${text}".`, 'depots');
  }
  const [lat, lon, uavs, elevationAmslM] = parts.map((part) =>
    parseNumber(part, `Each part of --depot ${text}`),
  );
  const elevation = elevationAmslM === undefined ? {} : { elevationAmslM };
  const parsed = depotSchema.safeParse({ id: `d${depots.length + 1}`, lat, lon, uavs, ...elevation });
  if (parsed.success) return [...depots, parsed.data];
  const problems: Record<string, string> = {
    lat: 'the latitude comes first, and must be from -90 to 90',
    lon: 'the longitude must be from -180 to 180',
    uavs: `the number of UAVs must be a whole number from 0 to ${depotSchema.shape.uavs.maxValue!}`,
    elevationAmslM: 'the height above sea level must be from -500 to 9000 m',
  };
  throw new InputError(`--depot ${text}: ${problems[String(parsed.error.issues[0]!.path[0])]!}.`, 'depots');
}

function addVehicles(text: string, vehicles: PlanOptions['vehicles'] = []): PlanOptions['vehicles'] {
  const parts = /^\s*(\d{1,4})(?:-(\d{1,4}))?\s*,([^,]*)(?:,([^,]*))?$/.exec(text);
  const [first, last] = [Number(parts?.[1]), Number(parts?.[2] ?? parts?.[1])];
  if (!parts || first > last) {
    throw new InputError(
      `--vehicle takes UAV,SPEED,RANGE, such as 2,15,40000 or 3-5,,30000, not "${text}".`,
      'vehicles',
    );
  }
  const [speedMps, rangeM] = [parts[3], parts[4]].map((part) =>
    part?.trim() ? parseNumber(part, `Each part of --vehicle ${text}`) : undefined,
  );
  return [
    ...vehicles,
    ...Array.from({ length: last - first + 1 }, (_, i) => ({ uav: first + i, speedMps, rangeM })),
  ];
}

export function parseWind(text: string): PlanOptions['wind'] {
  const parts = text.split(',');
  if (parts.length !== 2)
    throw new InputError(`--wind takes SPEED,FROM_DEGREES, such as 5,270, not "${text}".`, 'wind');
  const [speedMps, fromDeg] = parts.map((part) => parseNumber(part, `Each part of --wind ${text}`));
  return { speedMps: speedMps!, fromDeg: fromDeg! };
}
