import type { PatrolReport } from '@picket/contracts';
import { stringify } from 'csv-stringify/sync';

const COLUMNS = [
  'patrol',
  'corridor',
  'record',
  'round',
  'zone',
  'zone_name',
  'length_m',
  'status',
  'time_utc',
  'vehicle',
  'detail',
] as const;

type Row = Partial<Record<(typeof COLUMNS)[number], string | number | undefined>>;

/** One table: the patrol's start and end, a row for each zone of each round, and a row for each incident. */
export function writeReportCsv(report: PatrolReport): string {
  const time = (atMs: number | undefined): string | undefined =>
    atMs === undefined ? undefined : new Date(atMs).toISOString();
  const rows: Row[] = [
    { record: 'patrol', status: 'started', time_utc: time(report.startedAtMs) },
    { record: 'patrol', status: report.status, time_utc: time(report.endedAtMs) },
    ...report.rounds.flatMap((round) =>
      round.zones.map((zone) => ({
        record: 'zone',
        round: round.number,
        zone: zone.number,
        zone_name: zone.name,
        length_m: Math.round(zone.lengthM * 10) / 10,
        status: zone.flownAtMs === undefined ? 'not flown' : 'flown',
        time_utc: time(zone.flownAtMs),
        vehicle: zone.vehicleId,
        detail: zone.reason,
      })),
    ),
    ...report.incidents.map(({ kind, atMs, vehicleId, text }) => ({
      record: 'incident',
      status: kind,
      time_utc: time(atMs),
      vehicle: vehicleId,
      detail: text,
    })),
  ];
  return stringify(
    rows.map((row) => ({ patrol: report.patrolId, corridor: report.corridorName, ...row })),
    // Excel reads UTF-8 only after a byte-order mark.
    {
      columns: COLUMNS,
      header: true,
      bom: true,
      record_delimiter: 'windows',
      quoted_match: /[\r\n]/,
      cast: { string: asText },
    },
  );
}

/** Where a spreadsheet splits on semicolons or tabs, a cell may also begin in the middle of ours. */
function asText(text: string): string {
  return text.replace(/(^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])|^(?=[\t\r\n])/g, "$1'");
}
