import {
  InputError,
  type PatrolSettings,
  type PatrolSettingsInput,
  patrolSettingsSchema,
} from '@picket/contracts';
import type { Command } from 'commander';
import { parseNumber } from '../common/numbers.js';
import type { LinkFlags } from '../common/server-flags.js';
import type { PlanFlags } from '../plan/flags.js';

/** For each setting that is one number: its flag, commander's name for it, and its help. */
const NUMBER_FLAGS = {
  reservePercent: ['--reserve <PERCENT>', 'reserve', 'battery that no mission may plan to use'],
  silenceS: ['--silence <S>', 'silence', 'a UAV unheard for this long is lost'],
  cameraSpacingM: ['--camera-spacing <M>', 'cameraSpacing', 'trigger the camera this often over the zones'],
  ceilingM: ['--ceiling <M>', 'ceiling', 'no transit layer is higher above the ground'],
  layerGapM: ['--layer-gap <M>', 'layerGap', 'between the heights at which UAVs transit'],
  separationM: ['--separation <M>', 'separation', 'alert when two UAVs at one height are closer than this'],
  trafficRadiusM: [
    '--traffic-radius <M>',
    'trafficRadius',
    'alert when a crewed aircraft may come this near',
  ],
  trafficHeightM: ['--traffic-height <M>', 'trafficHeight', 'unless it is this far above or below'],
  qnhHpa: ['--qnh <HPA>', 'qnh', "the site's QNH, for the aircraft's pressure altitudes"],
  offRouteM: ['--off-route <M>', 'offRoute', 'a UAV this far from its route is lost'],
  depotRadiusM: ['--depot-radius <M>', 'depotRadius', 'a UAV this near a depot belongs to it'],
  maxMissionItems: ['--max-items <N>', 'maxItems', 'the most mission items that a UAV holds'],
  waitForVehiclesS: [
    '--wait <S>',
    'wait',
    'with zones left over, wait this long for a UAV to be ready (default: 0; 300 if simulated)',
  ],
} as const;

export type SettingsFlags = Partial<Record<(typeof NUMBER_FLAGS)[keyof typeof NUMBER_FLAGS][1], number>> & {
  readonly geofence?: boolean;
  readonly avoidTraffic?: boolean;
  readonly setting?: readonly string[];
  /** One of the plan's flags, which holds for the patrol too. */
  readonly turnaround?: number;
};

const nameOf = (flag: string): string => flag.split(' ')[0]!;

export function addSettingsFlags(command: Command): Command {
  const defaults = patrolSettingsSchema.parse({});
  command.optionsGroup('Supervision:');
  for (const [field, [flag, , help]] of Object.entries(NUMBER_FLAGS)) {
    const standard = field === 'waitForVehiclesS' ? undefined : defaults[field as keyof typeof NUMBER_FLAGS];
    command.option(flag, standard === undefined ? help : `${help} (default: ${standard})`, (text) =>
      parseNumber(text, nameOf(flag)),
    );
  }
  return command
    .option('--avoid-traffic', 'a standing order: UAVs move clear of such an aircraft, and then carry on')
    .option('--geofence', 'upload a fence round the patrol, and the depots as rally points')
    .option(
      '--setting <NAME=VALUE>',
      'any other patrol setting, such as relaunch=operator; repeatable',
      (text, earlier: string[] | undefined = []) => [...earlier, text],
    );
}

function namedSetting(text: string): [name: string, value: unknown] {
  const [, name = '', value = ''] = /^\s*(\w+)\s*=\s*(.*?)\s*$/.exec(text) ?? [];
  // One round is all that this command flies.
  const names = Object.keys(patrolSettingsSchema.shape).filter((each) => each !== 'repeat');
  if (!names.includes(name))
    throw new InputError(
      `--setting takes NAME=VALUE, with one of these names: ${names.join(', ')}.`,
      '--setting',
    );
  if (value === 'true' || value === 'false') return [name, value === 'true'];
  return [name, /^[-+.\d]/.test(value) ? parseNumber(value, `--setting ${name}`) : value];
}

export function settingsOf(flags: SettingsFlags, defaults: PatrolSettingsInput): PatrolSettings {
  const entries = Object.entries(NUMBER_FLAGS);
  const given = entries.flatMap(([field, [, key]]) =>
    flags[key] === undefined ? [] : [[field, flags[key]] as const],
  );
  const named = new Map((flags.setting ?? []).map(namedSetting));
  const parsed = patrolSettingsSchema.safeParse({
    ...defaults,
    ...Object.fromEntries(given),
    geofence: flags.geofence,
    avoidTraffic: flags.avoidTraffic,
    turnaroundS: flags.turnaround,
    ...Object.fromEntries(named),
  });
  if (parsed.success) return parsed.data;
  const { path, message } = parsed.error.issues[0]!;
  if (named.has(String(path[0])))
    throw new InputError(`--setting ${String(path[0])}: ${message}.`, '--setting');
  const flag = nameOf(entries.find(([field]) => field === path[0])?.[1][0] ?? '--turnaround');
  throw new InputError(`${flag}: ${message}.`, flag);
}

export interface FlyFlags extends PlanFlags, LinkFlags, SettingsFlags {
  readonly yes?: boolean;
  readonly setFailsafes?: boolean;
  readonly allowShortFleet?: boolean;
  readonly musterTimeout?: number;
  readonly record?: string;
  readonly dataDir?: string;
  readonly port?: number;
  readonly json?: boolean;
  readonly simulate?: boolean;
  readonly speedup?: number;
  readonly autopilot?: 'px4' | 'ardupilot' | 'mixed';
  readonly loss?: number;
  readonly fail?: readonly string[];
  readonly aircraft?: readonly string[];
  readonly truth?: string;
}

export const DEFAULT_SPEEDUP = 100;
