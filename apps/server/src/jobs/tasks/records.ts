import type { ReportQuery } from '@picket/contracts';
import { buildReport, type ReportSource } from './build-report.js';
import { readTrack } from './read-track.js';

export async function report(input: { source: ReportSource } & ReportQuery): Promise<string> {
  const built = buildReport(input.source);
  if (input.format === 'json') return JSON.stringify(built);
  const { writeReportCsv, writeReportHtml } = await import('@picket/formats');
  return (input.format === 'csv' ? writeReportCsv : writeReportHtml)(built);
}

/** Gives Track[] as JSON. */
export async function tracks(input: {
  files: readonly { vehicleId: string; path: string }[];
  maxPoints: number;
}): Promise<string> {
  const all = [];
  for (const { vehicleId, path } of input.files)
    all.push({ vehicleId, points: await readTrack(path, input.maxPoints) });
  return JSON.stringify(all);
}
