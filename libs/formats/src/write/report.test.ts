import { patrolReportSchema } from '@picket/contracts';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { writeReportCsv, writeReportHtml } from '../index.js';

const NOON = Date.UTC(2025, 5, 1, 12);

const reportWith = (text: string) =>
  patrolReportSchema.parse({
    patrolId: text,
    corridorName: text,
    status: 'incomplete',
    startedAtMs: NOON,
    endedAtMs: NOON + 900_000,
    rounds: [
      {
        number: 1,
        zones: [
          { number: 1, name: text, lengthM: 500, flownAtMs: NOON + 60_000, vehicleId: text },
          { number: 2, lengthM: 400, reason: text },
          { number: 3, lengthM: 300, reason: text },
          { number: 4, lengthM: 200 },
        ],
      },
    ],
    incidents: [{ atMs: NOON + 90_000, vehicleId: text, kind: text, text }],
  });

describe('the CSV report', () => {
  it('says when and by whom each zone was flown, or why not', () => {
    const text = 'Süd, "A"\nB';
    expect(parse(writeReportCsv(reportWith(text)), { columns: true, bom: true })).toMatchObject([
      { record: 'patrol', status: 'started', corridor: text },
      { record: 'patrol', status: 'incomplete', time_utc: '2025-06-01T12:15:00.000Z' },
      { zone: '1', status: 'flown', time_utc: '2025-06-01T12:01:00.000Z', vehicle: text },
      { zone: '2', status: 'not flown', time_utc: '', detail: text },
      { zone: '3', length_m: '300' },
      { zone: '4', status: 'not flown' },
      { record: 'incident', detail: text },
    ]);
  });

  it.each(['=1+1', '+1', '-1', '@SUM(A1)', '\t=1', ' =1', 'a;=1', 'a\n=1'])(
    'holds no formula for %j',
    (text) => {
      const file = writeReportCsv(reportWith(text));
      for (const cells of [(parse(file, { bom: true }) as string[][]).flat(), file.split(/[;\t\n]/)]) {
        expect(cells.filter((cell) => /^\s*[=+\-@]/.test(cell))).toEqual([]);
      }
    },
  );
});

describe('the printable report', () => {
  it('gives the coverage, and neighbouring zones with one reason as one gap', () => {
    const text = writeReportHtml(reportWith('No range')).replace(/(<[^>]*>)+/g, '|');
    expect(text).toContain('1 of 4 zones, 500 m of 1.4 km');
    expect(text).toContain('|1|2–3|700 m|No range|');
    expect(text).toContain('|1|4|200 m|No reason was recorded|');
  });

  it("has the same markup whatever users' text holds", () => {
    const tags = (text: string) => writeReportHtml(reportWith(text)).match(/<[^>]*>/g);
    expect(tags('</title><img src=x onerror="a()">')).toEqual(tags('plain'));
  });
});
