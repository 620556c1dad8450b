import {
  type Caution,
  type Coverage,
  type Dropout,
  type ForcedLanding,
  forcedLandingsOf,
  type Gap,
  GAP_TEXTS,
  hasEnded,
  type Patrol,
  type PatrolEvent,
  type PatrolStatus,
  type Plan,
  type Preflight,
  type Schedule,
  type ZoneRange,
} from '@picket/contracts';
import { describeZones, toZoneRanges } from '@picket/planning';
import { elapsed, placeText, table } from '../common/terminal.js';

/** A patrol as far as it was stored. */
export interface Flown {
  readonly preflight: Preflight;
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

interface OtherHeight {
  readonly vehicleId: string;
  readonly zones: ZoneRange[];
  readonly heightM: number;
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
  /** Both from the dispatch to the last landing. `durationS` also counts any wait for a vehicle after that. */
  readonly plannedRoundS?: number | undefined;
  readonly flownRoundS?: number | undefined;
  /** As shown before arming. */
  readonly schedule?: Schedule | undefined;
  readonly cautions: readonly Caution[];
  readonly otherHeights: readonly OtherHeight[];
  readonly forcedLandings: readonly ForcedLanding[];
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

function flownRoundS({ patrol, events }: Flown): number | undefined {
  const landing = events.findLast(({ kind }) => kind === 'landed' || kind === 'forced-landing');
  return landing && hasEnded(patrol.status) ? (landing.atMs - patrol.startedAtMs) / 1000 : undefined;
}

/** Of the zones that a vehicle was sent over at another height, those that it then flew. */
function otherHeightsOf({ events, coverage }: Flown): OtherHeight[] {
  const news = events.filter(({ kind }) => kind === 'other-height');
  const flown = new Map(news.map((event) => [event, [] as number[]]));
  for (const { zone, vehicleId, atMs } of coverage) {
    const last = news.findLast(
      (event) =>
        event.vehicleId === vehicleId &&
        event.atMs <= atMs &&
        event.zones?.some(({ firstZone, lastZone }) => firstZone <= zone && zone <= lastZone),
    );
    if (last) flown.get(last)!.push(zone);
  }
  return [...flown].flatMap(([{ vehicleId, heightM }, zones]) =>
    zones.length > 0
      ? { vehicleId: vehicleId!, zones: toZoneRanges(zones.sort((a, b) => a - b)), heightM: heightM! }
      : [],
  );
}

export function notDispatched(zoneCount: number, reason: string): Omit<JsonOutcome, 'plan'> {
  const zones = { zoneCount, zonesCovered: 0, uncoveredZones: uncoveredOf(zoneCount, []) };
  const lists = { cautions: [], otherHeights: [], forcedLandings: [], gaps: [], vehicles: [], events: [] };
  return { ...zones, replans: 0, status: 'not-dispatched', reason, ...lists };
}

export function jsonOutcome(plan: Plan, outcome: Outcome): JsonOutcome {
  const { zoneCount } = plan;
  if ('refusal' in outcome) return { ...notDispatched(zoneCount, outcome.refusal), plan };
  const { preflight, patrol, endMs, events, coverage } = outcome;
  const uncoveredZones = uncoveredOf(zoneCount, coverage);
  return {
    zoneCount,
    zonesCovered: zoneCount - uncoveredZones.length,
    uncoveredZones,
    replans: patrol.replans,
    status: hasEnded(patrol.status) ? patrol.status : 'interrupted',
    patrolId: patrol.id,
    durationS: (endMs - patrol.startedAtMs) / 1000,
    plannedRoundS: preflight.schedule?.roundS,
    flownRoundS: flownRoundS(outcome),
    schedule: preflight.schedule,
    cautions: preflight.cautions ?? [],
    otherHeights: otherHeightsOf(outcome),
    forcedLandings: forcedLandingsOf(events),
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
    ...remarksOn(outcome),
  ].join('\n');
}

function remarksOn(flown: Flown): string[] {
  const [plannedS, flownS] = [flown.preflight.schedule?.roundS, flownRoundS(flown)];
  return [
    ...(plannedS && flownS
      ? [
          `The round was planned at ${elapsed(plannedS * 1000)}, and the last landing came at ${elapsed(flownS * 1000)}.`,
        ]
      : []),
    ...otherHeightsOf(flown).map(
      ({ vehicleId, zones, heightM }) =>
        `Not at the height ordered: ${vehicleId} flew ${describeZones(zones)} at ${Math.round(heightM)} m.`,
    ),
    ...forcedLandingsOf(flown.events).map(
      ({ vehicleId, position }) => `Forced landing: ${vehicleId} at ${placeText(position)}.`,
    ),
  ];
}

function describeDropout({ kind, position }: Dropout): string {
  return position ? `${kind} at ${placeText(position)}` : kind;
}
