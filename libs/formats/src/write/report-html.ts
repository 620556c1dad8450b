import type { PatrolReport, ReportedZone } from '@picket/contracts';
import { lengthText } from '../words.js';
import { Markup, markup } from './markup.js';

const STYLE = new Markup(`
body { font: 10.5pt/1.4 system-ui, sans-serif; color: #1c2430; max-width: 52rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 18pt; margin: 0 0 0.75rem; }
h2 { font-size: 13pt; margin: 1.75rem 0 0.4rem; break-after: avoid; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.15rem 1.5rem; margin: 0; }
dt { color: #566070; }
dd, p { margin: 0; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { text-align: left; vertical-align: top; padding: 0.2rem 1rem 0.2rem 0; border-bottom: 1px solid #d5d9e0; }
th { border-color: #1c2430; }
th, .whole { white-space: nowrap; }
td { overflow-wrap: break-word; max-width: 22rem; }
tr { break-inside: avoid; }
strong { color: #b00020; }
@page { margin: 18mm; }
@media print { body { margin: 0; padding: 0; max-width: none; } }
`);

type Cell = Markup | string | number | undefined;

interface Gap {
  readonly round: number;
  readonly firstZone: number;
  lastZone: number;
  lengthM: number;
  readonly reason: string | undefined;
}

/** A page that stands alone and prints well. It has no script and fetches nothing. */
export function writeReportHtml(report: PatrolReport): string {
  const zones = report.rounds.flatMap((round) => round.zones);
  const flown = zones.filter((zone) => zone.flownAtMs !== undefined);
  const sum = (some: ReportedZone[]): string =>
    lengthText(some.reduce((sumM, zone) => sumM + zone.lengthM, 0));
  const coverage = `${flown.length} of ${zones.length} zones, ${sum(flown)} of ${sum(zones)}`;
  const gaps = gapsOf(report).map(({ round, firstZone, lastZone, lengthM, reason }) => [
    round,
    whole(firstZone === lastZone ? `${firstZone}` : `${firstZone}–${lastZone}`),
    whole(lengthText(lengthM)),
    reason ?? (report.endedAtMs === undefined ? 'Not flown yet' : 'No reason was recorded'),
  ]);
  const incidents = report.incidents.map(({ atMs, vehicleId, kind, text }) => [
    time(atMs),
    vehicleId,
    kind,
    text,
  ]);

  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Patrol report: ${report.corridorName}</title>
<style>${STYLE}</style>
</head>
<body>
<main>
<h1>Patrol report: ${report.corridorName}</h1>
<dl>
<dt>Patrol</dt><dd>${report.patrolId}</dd>
<dt>Status</dt><dd>${report.status}</dd>
<dt>Started</dt><dd>${time(report.startedAtMs)} UTC</dd>
<dt>Ended</dt><dd>${report.endedAtMs === undefined ? 'Not yet' : markup`${time(report.endedAtMs)} UTC`}</dd>
<dt>Flown</dt><dd>${flown.length < zones.length ? markup`<strong>${coverage}</strong>` : coverage}${report.rounds.length > 1 && `, counted over ${report.rounds.length} rounds`}</dd>
</dl>
${section('Gaps', ['Round', 'Zones', 'Length', 'Reason'], gaps)}
${section('Incidents', ['Time (UTC)', 'Vehicle', 'Kind', 'What happened'], incidents)}
${report.rounds.map(roundSection)}
</main>
</body>
</html>
`.source;
}

function roundSection({ number, zones }: PatrolReport['rounds'][number]): Markup {
  const named = zones.some((zone) => zone.name !== undefined);
  const rows = zones.map((zone) => [
    zone.number,
    ...(named ? [zone.name] : []),
    whole(lengthText(zone.lengthM)),
    zone.flownAtMs === undefined ? markup`<strong>Not flown</strong>` : time(zone.flownAtMs),
    zone.vehicleId,
  ]);
  return section(
    `Round ${number}`,
    ['Zone', ...(named ? ['Name'] : []), 'Length', 'Flown (UTC)', 'Vehicle'],
    rows,
  );
}

/** Neighbouring zones that were left for the same reason are one gap. */
function gapsOf({ rounds }: PatrolReport): Gap[] {
  const gaps: Gap[] = [];
  for (const round of rounds) {
    for (const { number, lengthM, flownAtMs, reason } of round.zones) {
      if (flownAtMs !== undefined) continue;
      const last = gaps.at(-1);
      if (last?.round === round.number && last.lastZone === number - 1 && last.reason === reason) {
        last.lastZone = number;
        last.lengthM += lengthM;
      } else {
        gaps.push({ round: round.number, firstZone: number, lastZone: number, lengthM, reason });
      }
    }
  }
  return gaps;
}

function section(title: string, headings: string[], rows: Cell[][]): Markup {
  const table = markup`<table>
<thead><tr>${headings.map((heading) => markup`<th scope="col">${heading}</th>`)}</tr></thead>
<tbody>
${rows.map((cells) => markup`<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`)}</tbody>
</table>`;
  return markup`<h2>${title}</h2>\n${rows.length > 0 ? table : markup`<p>None.</p>`}\n`;
}

function whole(text: string): Markup {
  return markup`<span class="whole">${text}</span>`;
}

function time(atMs: number): Markup {
  return whole(new Date(atMs).toISOString().slice(0, 19).replace('T', ' '));
}
