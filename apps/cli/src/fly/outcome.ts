import {
  type Coverage,
  type Dropout,
  type Gap,
  GAP_TEXTS,
  hasEnded,
  type Patrol,
  type PatrolEvent,
  type PatrolStatus,
  type Plan,
} from '@picket/contracts';
import { describeZones, toZoneRanges } from '@picket/planning';
import { elapsed, table } from '../common/terminal.js';

/** A patrol as far as it was stored. */
export interface Flown {
  readonly patrol: Patrol;
  readonly endMs: number;
  readonly events: readonly PatrolEvent[];
  readonly coverage: readonly Coverage[];
}

export type Outcome = Flown | { readonly refusal: string };

interface VehicleOutcome {
  readonly uav: number | undefined;
  readonly vehicleId: string;
  readonly depot: string;
  readonly zonesCovered: number;
  readonly takeOffs: number;
  readonly dropouts: Dropout[];
}

export interface JsonOutcome {
  readonly zoneCount: number;
  readonly zonesCovered: number;
  readonly uncoveredZones: number[];
  readonly replans: number;
  readonly status: PatrolStatus | 'interrupted' | 'not-dispatched';
  /** Why it was not dispatched. */
  readonly reason?: string;
  readonly patrolId?: string;
  readonly durationS?: number;
  readonly gaps: readonly Gap[];
  readonly vehicles: VehicleOutcome[];
  readonly events: readonly PatrolEvent[];
  readonly plan: Plan;
}

function uncoveredOf(zoneCount: number, coverage: readonly Coverage[]): number[] {
  const covered = new Set(coverage.map(({ zone }) => zone));
  return Array.from({ length: zoneCount }, (_, index) => index + 1).filter((zone) => !covered.has(zone));
}

function vehiclesOf({ patrol, events, coverage }: Flown): VehicleOutcome[] {
  const vehicles = patrol.members.map(({ uav, vehicleId, depot }) => {
    const own = events.filter((event) => event.vehicleId === vehicleId);
    return {
      uav,
      vehicleId,
      depot,
      zonesCovered: coverage.filter((flown) => flown.vehicleId === vehicleId).length,
      takeOffs: own.filter(({ kind }) => kind === 'took-off').length,
      dropouts: own.flatMap(({ dropout }) => dropout ?? []),
    };
  });
  return vehicles.sort((a, b) => (a.uav ?? Number.MAX_VALUE) - (b.uav ?? Number.MAX_VALUE));
}

export function notDispatched(zoneCount: number, reason: string): Omit<JsonOutcome, 'plan'> {
  const zones = { zoneCount, zonesCovered: 0, uncoveredZones: uncoveredOf(zoneCount, []) };
  return { ...zones, replans: 0, status: 'not-dispatched', reason, gaps: [], vehicles: [], events: [] };
}

export function jsonOutcome(plan: Plan, outcome: Outcome): JsonOutcome {
  const { zoneCount } = plan;
  if ('refusal' in outcome) return { ...notDispatched(zoneCount, outcome.refusal), plan };
  const { patrol, endMs, events, coverage } = outcome;
  const uncoveredZones = uncoveredOf(zoneCount, coverage);
  return {
    zoneCount,
    zonesCovered: zoneCount - uncoveredZones.length,
    uncoveredZones,
    replans: patrol.replans,
    status: hasEnded(patrol.status) ? patrol.status : 'interrupted',
    patrolId: patrol.id,
    durationS: (endMs - patrol.startedAtMs) / 1000,
    gaps: patrol.gaps,
    vehicles: vehiclesOf(outcome),
    events,
    plan,
  };
}

export function formatOutcome(outcome: Outcome): string {
  if ('refusal' in outcome) return '';
  const { patrol, endMs, coverage } = outcome;
  const rows = vehiclesOf(outcome).map(({ uav, vehicleId, depot, zonesCovered, takeOffs, dropouts }) => [
    String(uav ?? '-'),
    vehicleId,
    depot,
    String(takeOffs),
    String(zonesCovered),
    dropouts.map(describeDropout).join('; '),
  ]);
  const uncovered = uncoveredOf(patrol.zoneCount, coverage);
  const replans = `${patrol.replans} ${patrol.replans === 1 ? 'replan' : 'replans'}`;
  const left = hasEnded(patrol.status)
    ? patrol.gaps.map(
        ({ zones, reason }) => `Not covered: ${describeZones(zones)}, because ${GAP_TEXTS[reason]}.`,
      )
    : [`Interrupted${uncovered.length > 0 ? ` before ${describeZones(toZoneRanges(uncovered))}` : ''}.`];
  return [
    table([['UAV', 'Vehicle', 'Depot', 'Flights', 'Zones', 'Dropped out'], ...rows]),
    '',
    `Covered ${patrol.zoneCount - uncovered.length} of ${patrol.zoneCount} zones in ${elapsed(endMs - patrol.startedAtMs)}, with ${replans}.`,
    ...left,
  ].join('\n');
}

function describeDropout({ kind, position }: Dropout): string {
  return position ? `${kind} at ${position.lat.toFixed(5)},${position.lon.toFixed(5)}` : kind;
}
