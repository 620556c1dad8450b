import {
  type Coverage,
  type Gap,
  GAP_TEXTS,
  type Patrol,
  type PatrolEvent,
  type PatrolReport,
  type ReportedZone,
} from '@picket/contracts';
import { type Corridor, Zones } from '@picket/geo';

export interface ReportSource {
  readonly patrol: Patrol;
  /** The plan's corridor, as JSON. */
  readonly line: string;
  readonly zoneLengthM: number;
  readonly endedRounds: readonly { readonly round: number; readonly gaps: readonly Gap[] }[];
  readonly coverage: readonly Coverage[];
  readonly incidents: readonly PatrolEvent[];
}

export function buildReport(source: ReportSource): PatrolReport {
  const { patrol } = source;
  const corridor = JSON.parse(source.line) as Corridor;
  const zones = new Zones(corridor, source.zoneLengthM);
  const rounds = Array.from({ length: patrol.round }, (_, index) => {
    const gaps = source.endedRounds.find(({ round }) => round === index + 1)?.gaps ?? patrol.gaps;
    return { number: index + 1, zones: unflownZones(zones, gaps) };
  });
  for (const { round, zone, vehicleId, atMs } of source.coverage) {
    // A commit that came after the patrol was read may already be in the next round.
    const reported = rounds[round - 1]?.zones[zone - 1];
    if (reported) Object.assign(reported, { flownAtMs: atMs, vehicleId, reason: undefined });
  }
  return {
    patrolId: patrol.id,
    corridorName: corridor.name,
    status: patrol.status,
    startedAtMs: patrol.startedAtMs,
    endedAtMs: patrol.endedAtMs,
    rounds,
    incidents: source.incidents.map(({ atMs, vehicleId, kind, text }) => ({ atMs, vehicleId, kind, text })),
  };
}

function unflownZones(zones: Zones, gaps: readonly Gap[]): ReportedZone[] {
  const reported = Array.from({ length: zones.count }, (_, index): ReportedZone => {
    const number = index + 1;
    return { number, name: zones.nameOf(number), lengthM: zones.lengthM(number), reason: 'not flown yet' };
  });
  for (const gap of gaps) {
    for (const { firstZone, lastZone } of gap.zones) {
      for (const zone of reported.slice(firstZone - 1, lastZone)) zone.reason = GAP_TEXTS[gap.reason];
    }
  }
  return reported;
}
