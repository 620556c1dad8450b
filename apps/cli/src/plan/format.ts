import type { FleetAnswer, Plan, PlanAnswer } from '@picket/contracts';
import { describeZones, toZoneRanges } from '@picket/planning';
import { printable } from '../common/terminal.js';

/** The plan for a terminal, without its warnings, which belong on standard error. */
export function formatPlan(plan: Plan): string {
  const several = plan.sorties > 1;
  const isModelled = plan.tours.some((tour) => tour.rangeUsedM !== undefined);
  const rows = plan.tours.map((tour) => [
    String(tour.uav),
    ...(several ? [String(tour.sortie)] : []),
    tour.depot,
    tour.firstZone === tour.lastZone ? `${tour.firstZone}` : `${tour.firstZone}-${tour.lastZone}`,
    metres(tour.lengthM),
    clock(tour.durationS),
    ...(tour.rangeUsedM === undefined ? [] : [metres(tour.rangeUsedM)]),
  ]);
  const [spares, excluded] = [plan.spareUavs, plan.excludedZones];
  return [
    `Corridor: ${metres(plan.corridorLengthM)} in ${plan.zoneCount.toLocaleString('en')} ${plan.zoneCount === 1 ? 'zone' : 'zones'}`,
    '',
    columns(
      [
        'UAV',
        ...(several ? ['Sortie'] : []),
        'Depot',
        'Zones',
        'Length',
        'Time',
        ...(isModelled ? ['Range used'] : []),
      ],
      rows,
    ),
    '',
    `Longest tour: ${metres(plan.longestTourM)}${verdict(plan, 'longestTourM')}`,
    `Longest flight: ${clock(plan.longestFlightS)}${verdict(plan, 'longestFlightS')}`,
    ...(several ? [`Round: ${clock(plan.roundS)} in ${plan.sorties} sorties${verdict(plan, 'roundS')}`] : []),
    ...(!several && plan.roundS > plan.longestFlightS ? [`Round: ${clock(plan.roundS)}`] : []),
    `All tours: ${metres(plan.totalLengthM)}`,
    ...(spares.length > 0 ? [`Staying home: UAV ${spares.join(', ')}`] : []),
    ...(excluded.length > 0 ? [`Not flown: ${describeZones(toZoneRanges(excluded))}`] : []),
    ...(plan.unreachable ? [`Out of range: ${describeZones(plan.unreachable.zones)}`] : []),
    ...(plan.altitude ? [`Altitude: ${altitude(plan.altitude)}`] : []),
  ].join('\n');
}

function verdict(plan: Plan, objective: Plan['objective']): string {
  if (plan.objective !== objective || plan.unreachable) return '';
  if (plan.optimal) return ' (optimal)';
  const bound = objective === 'longestTourM' ? metres(plan.lowerBound) : clock(plan.lowerBound);
  return ` (${plan.gapPercent.toFixed(2)} % above ${bound}, which no plan can beat)`;
}

function altitude({ reference, heightM, cruiseAmslM }: NonNullable<Plan['altitude']>): string {
  if (reference === 'terrain') return `at least ${heightM} m above the terrain`;
  return `level, ${heightM} m above the highest depot${cruiseAmslM === undefined ? '' : ` (${cruiseAmslM} m above sea level)`}`;
}

export function formatAnswer(answer: PlanAnswer): string {
  const figures = ['Longest tour', 'Time', 'Round'];
  if (answer.question === 'losses') {
    const rows = answer.losses.map((loss) => [String(loss.uav), loss.depot, ...outcome(loss)]);
    return columns(['Lost UAV', 'Depot', ...figures], rows);
  }
  const rows = (answer.question === 'fleet-curve' ? answer.fleets : [answer]).map((fleet) => [
    String(fleet.uavs),
    fleet.spread.map(({ depot, uavs }) => `${depot}: ${uavs}`).join(', '),
    ...outcome(fleet),
  ]);
  return columns(['UAVs', 'Depots', ...figures], rows);
}

function outcome(fleet: Omit<FleetAnswer, 'uavs' | 'spread'>): string[] {
  const failure =
    fleet.shortfallM === null ? 'fails' : `lacks ${metres(Math.ceil(fleet.shortfallM))} of range`;
  return [
    fleet.longestTourM === null ? '-' : metres(fleet.longestTourM),
    fleet.longestFlightS === null ? '-' : clock(fleet.longestFlightS),
    `${fleet.completes ? 'completes' : failure}${fleet.optimal ? '' : ' (best found)'}`,
  ];
}

const LEFT_ALIGNED = ['Depot', 'Depots', 'Zones', 'Round'];

function columns(heads: readonly string[], rows: readonly (readonly string[])[]): string {
  const lines = [heads, ...rows.map((row) => row.map(printable))];
  const widths = heads.map((_, i) => lines.reduce((widest, line) => Math.max(widest, line[i]!.length), 0));
  const pad = (cell: string, i: number): string =>
    LEFT_ALIGNED.includes(heads[i]!) ? cell.padEnd(widths[i]!) : cell.padStart(widths[i]!);
  return lines.map((line) => line.map(pad).join('  ').trimEnd()).join('\n');
}

function metres(lengthM: number): string {
  return `${Math.round(lengthM).toLocaleString('en')} m`;
}

function clock(durationS: number): string {
  const whole = Math.round(durationS);
  const two = (count: number): string => String(Math.floor(count) % 60).padStart(2, '0');
  return `${Math.floor(whole / 3600)}:${two(whole / 60)}:${two(whole)}`;
}
