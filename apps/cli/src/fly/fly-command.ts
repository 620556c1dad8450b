import { InputError } from '@picket/contracts';
import { type Command, Option } from 'commander';
import { addLinkFlags, numberWithin, parsePort, repeated } from '../common/server-flags.js';
import { addPlanFlags } from '../plan/flags.js';
import { addSettingsFlags, DEFAULT_SPEEDUP, type FlyFlags } from './flags.js';

const EPILOGUE = `
Examples:
  picket fly pipeline.geojson --depot 47.39,8.54,2 --depot 47.52,8.71,3 --simulate --fail 2:crash@30
  picket fly pipeline.kml --depots bases.csv --range 30000 --link serial:/dev/ttyUSB0:57600 --record flights

Ctrl-C recalls real UAVs and waits until they have landed; a second one leaves at once.

Exit status: 0 every zone was covered; 1 some were not, or nothing flew; 2 bad input.`;

export function registerFlyCommand(program: Command): void {
  const command = program
    .command('fly')
    .description('plan, dispatch and supervise one round without a browser, then report')
    .argument('<file>', 'a line (GeoJSON, KML, GPX, CSV, shapefile and more)')
    .option('--yes', 'arm without asking')
    .option('--set-failsafes', 'set the failsafe parameters that preflight advises')
    .option(
      '--muster-timeout <S>',
      'stop waiting for the UAVs after this long',
      numberWithin('--muster-timeout', 0, 604_800),
    )
    .option('--allow-short-fleet', 'after --muster-timeout, fly with the UAVs that are fit')
    .option('--record <DIR>', 'write one .tlog file for each UAV, both directions')
    .option(
      '--data-dir <DIR>',
      'keep the patrol in this data folder, for "picket serve" (default: a temporary one)',
    )
    .option('--port <N>', 'also serve the console on this port while flying', parsePort)
    .option('--json', 'print one JSON document')
    .optionsGroup('Simulation:')
    .addOption(
      new Option('--simulate', 'start simulated UAVs at the depots, and ask nothing').conflicts('link'),
    )
    .option(
      '--speedup <N>',
      `simulated seconds per second (default: ${DEFAULT_SPEEDUP})`,
      numberWithin('--speedup', 0.1, 10_000),
    )
    .addOption(
      new Option('--autopilot <NAME>', 'what they behave like (default: px4)').choices([
        'px4',
        'ardupilot',
        'mixed',
      ]),
    )
    .option('--loss <P>', 'share of datagrams lost each way, from 0 to 1', numberWithin('--loss', 0, 1))
    .option(
      '--fail <UAV:KIND@PERCENT>',
      'that UAV fails this far into its first tour; KIND is crash, link, battery, gps or pilot; repeatable',
      (text, earlier: string[] | undefined = []) => [...earlier, text],
    )
    .option(
      '--aircraft <LAT,LON,HEIGHT,TRACK,MPS@S>',
      'a crewed aircraft passes over that place, this many seconds after the start; repeatable',
      repeated,
    )
    .option(
      '--truth <FILE>',
      'append true positions, take-offs, landings and crashes to a file, as JSON lines',
    )
    .optionsGroup('Planning:');
  addSettingsFlags(addLinkFlags(addPlanFlags(command)))
    .addHelpText('after', EPILOGUE)
    .action(async (file: string, flags: FlyFlags) => {
      const stray = (['speedup', 'autopilot', 'loss', 'fail', 'aircraft', 'truth'] as const).find(
        (name) => flags[name] !== undefined,
      );
      if (stray && !flags.simulate) throw new InputError(`--${stray} goes with --simulate.`, `--${stray}`);
      if (flags.allowShortFleet && flags.musterTimeout === undefined && !flags.simulate) {
        throw new InputError(
          '--allow-short-fleet needs --muster-timeout, to say how long to wait for the rest.',
        );
      }
      const { fly } = await import('./fly.js');
      const { exitCode, output } = await fly(file, flags);
      if (output) console.log(output);
      process.exitCode = exitCode;
    });
}
