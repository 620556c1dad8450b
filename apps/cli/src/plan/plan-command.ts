import { InputError, type PlanQuestion, type TimeSpan } from '@picket/contracts';
import { EXPORT_FORMATS, type ExportFormat, type ExportRequest } from '@picket/formats';
import {
  answerQuestion,
  landscapeFor,
  type CorridorRequest,
  planCorridor,
  planTable,
  RangeShortfallError,
  type TableRequest,
} from '@picket/planning';
import { terrainUnder } from '@picket/server';
import { type Command, Option } from 'commander';
import { countOf, parseNumber } from '../common/numbers.js';
import { numberWithin } from '../common/server-flags.js';
import { printable } from '../common/terminal.js';
import { addExportFormats, writeExports } from './export.js';
import { addPlanFlags, type PlanFlags } from './flags.js';
import { nextDay, parseDuring } from './flight-time.js';
import { formatAnswer, formatPlan } from './format.js';
import { withProgress } from './progress.js';
import { readCorridorOrTable } from './read-input.js';

interface CommandFlags extends PlanFlags {
  readonly json?: boolean;
  readonly reserve?: number;
  readonly ceiling?: number;
  readonly layerGap?: number;
  readonly during?: TimeSpan;
  readonly ask?: PlanQuestion['question'];
  readonly uavs?: number;
  readonly revisit?: number;
  readonly export?: readonly ExportFormat[];
  readonly out: string;
  readonly overwrite?: boolean;
  readonly autopilot?: ExportRequest['autopilot'];
}

const EXAMPLES = `
Examples:
  picket plan pipeline.geojson --depot 47.39,8.54,2 --depot 47.52,8.71,3 --range 40000
  picket plan pipeline.kml --depots bases.csv --terrain srtm --no-fly airports.geojson --json
  picket plan pipeline.geojson --depots bases.csv --range 40000 --ask fewest-uavs

Exit status: 0 planned; 1 the range is too short, or zones cannot be flown; 2 bad input.`;

export function registerPlanCommand(program: Command): void {
  const command = program
    .command('plan')
    .description('share a corridor among UAVs so that the longest tour is as short as it can be')
    .argument('<file>', 'a line (GeoJSON, KML, GPX, CSV, shapefile and more), or a table of distances');
  addPlanFlags(command)
    .option(
      '--reserve <PERCENT>',
      'plan for flying: keep this much battery, and count take-off, corners, climbs and landing (default: 0, the bare length)',
      numberWithin('--reserve', 0, 80),
    )
    .option(
      '--ceiling <M>',
      'keep under this height above the ground (default: 120)',
      numberWithin('--ceiling', 10, 6000),
    )
    .option(
      '--layer-gap <M>',
      'between the heights at which UAVs transit (default: 10)',
      numberWithin('--layer-gap', 5, 100),
    )
    .option(
      '--during <FROM,UNTIL>',
      'keep out of the areas whose hours meet this time (default: the next 24 hours)',
      parseDuring,
    )
    .addOption(
      new Option('--ask <QUESTION>', 'answer a question about the fleet instead').choices([
        'fewest-uavs',
        'best-spread',
        'fleet-curve',
        'losses',
      ]),
    )
    .option('--uavs <N>', 'for best-spread and fleet-curve: the size of the fleet', countOf('--uavs'))
    .option('--revisit <S>', 'for fewest-uavs: pass over every zone this often, in seconds', (text) =>
      parseNumber(text, '--revisit'),
    )
    .addOption(
      new Option('--export <FORMATS>', `write missions or a map: ${EXPORT_FORMATS.join(', ')}`)
        .argParser(addExportFormats)
        .conflicts('ask'),
    )
    .option('--out <DIR>', 'where to export to', 'picket-export')
    .option('--overwrite', 'let the export replace files')
    .addOption(
      new Option('--autopilot <NAME>', 'what the times and exported missions are for').choices([
        'px4',
        'ardupilot',
      ]),
    )
    .option('--json', 'print one JSON document')
    .addHelpText('after', EXAMPLES)
    .action(async (file: string, flags: CommandFlags) => {
      try {
        await runPlan(file, flags);
      } catch (error) {
        if (!(error instanceof RangeShortfallError)) throw error;
        console.error(error.message);
        if (flags.json) console.log(JSON.stringify(error, null, 2));
        process.exitCode = 1;
      }
    });
}

async function runPlan(file: string, flags: CommandFlags): Promise<void> {
  const question = questionOf(flags);
  const read = await readCorridorOrTable(file, flags);
  const { reserve, ceiling: ceilingM, layerGap: layerGapM, autopilot } = flags;
  const reservePercent = reserve === 0 ? undefined : reserve;
  const flightTime = flags.during ?? nextDay();
  const input = {
    ...read,
    options: { ...read.options, reservePercent, ceilingM, layerGapM, autopilot, flightTime },
  };
  // At once, since a note may explain why planning then fails.
  for (const note of input.notes) console.error(`Note: ${printable(note)}`);
  const request: CorridorRequest | TableRequest =
    'table' in input
      ? input
      : { ...input, terrain: await terrainUnder(input.corridor, input.depots, input.terrainFolder) };
  const { timeLimitS } = input.options;
  const print = (result: { warnings: string[] }, text: () => string): void => {
    for (const warning of result.warnings) console.error(`Warning: ${printable(warning)}`);
    const warnings = [...input.notes, ...result.warnings];
    console.log(flags.json ? JSON.stringify({ ...result, warnings }, null, 2) : text());
  };

  if (question) {
    const answer = withProgress(timeLimitS, (hooks) => answerQuestion(question, { ...request, ...hooks }));
    print(answer, () => formatAnswer(answer));
    return;
  }
  if ('table' in request) {
    if (flags.export)
      throw new InputError('A table has no positions, so there is nothing to export.', 'format');
    const plan = withProgress(timeLimitS, (hooks) => planTable({ ...request, ...hooks }));
    print(plan, () => formatPlan(plan));
    return;
  }
  const { depots } = request;
  const { options } = input;
  const landscape = landscapeFor(depots, options, request.terrain);
  const { plan, corridor } = withProgress(timeLimitS, (hooks) =>
    planCorridor({ ...request, landscape, ...hooks }),
  );
  const { unreachable } = plan;
  if (unreachable) throw new RangeShortfallError(unreachable.text, unreachable.shortfallM, unreachable.zones);
  if (flags.export) {
    const exported = { plan, corridor, depots, options, landscape, autopilot: flags.autopilot };
    const lines = await writeExports(exported, flags.export, {
      folder: flags.out,
      overwrite: flags.overwrite ?? false,
    });
    for (const line of lines) console.error(line);
  }
  print(plan, () => formatPlan(plan));
  if (plan.excludedZones.length > 0) process.exitCode = 1;
}

function questionOf({ ask, uavs, revisit, solver }: CommandFlags): PlanQuestion | undefined {
  const sized = ask === 'best-spread' || ask === 'fleet-curve';
  if (uavs !== undefined && !sized)
    throw new InputError('--uavs goes with --ask best-spread or --ask fleet-curve.', 'uavs');
  if (revisit !== undefined && ask !== 'fewest-uavs')
    throw new InputError('--revisit goes with --ask fewest-uavs.', 'revisitS');
  if (ask && solver === 'genetic') throw new InputError('--ask always uses the exact solver.', 'solver');
  if (sized) return { question: ask, uavs };
  return ask === 'fewest-uavs' ? { question: ask, revisitS: revisit } : ask && { question: ask };
}
