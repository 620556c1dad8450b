import type { PatrolReport, ZoneRange } from '@picket/contracts';
import { memo, type ReactNode } from 'react';
import { counted, lengthText, sentence, sizeText, zonesText } from '../format.js';
import { download, path } from '../server/api.js';
import { useTask } from '../server/use-answer.js';
import { Badge, Button, Notice, Paged } from '../ui/parts.js';
import { uavNumbers } from '../watch/fleet.js';
import type { PatrolRecord } from './replay.js';

const GAPS_SHOWN = 20;

function tally({ rounds }: PatrolReport): {
  flown: Map<string, { zones: number; lengthM: number }>;
  gaps: Map<string, ZoneRange[]>;
} {
  const flown = new Map<string, { zones: number; lengthM: number }>();
  const gaps = new Map<string, ZoneRange[]>();
  for (const round of rounds) {
    for (const { number, lengthM, vehicleId = '', flownAtMs, reason = 'not flown yet' } of round.zones) {
      if (flownAtMs !== undefined) {
        const sum = flown.get(vehicleId) ?? { zones: 0, lengthM: 0 };
        flown.set(vehicleId, { zones: sum.zones + 1, lengthM: sum.lengthM + lengthM });
        continue;
      }
      const why = `${rounds.length > 1 ? ` in round ${round.number}` : ''}: ${reason}`;
      const ranges = gaps.get(why) ?? [];
      gaps.set(why, ranges);
      if (ranges.at(-1)?.lastZone === number - 1) ranges.at(-1)!.lastZone = number;
      else ranges.push({ firstZone: number, lastZone: number });
    }
  }
  return { flown, gaps };
}

export const ReportPanel = memo(function ReportPanel({
  record: { patrol, report, recordings },
}: {
  record: PatrolRecord;
}): ReactNode {
  const task = useTask();
  const { flown, gaps } = tally(report);
  const sizes = new Map(recordings.map(({ vehicleId, bytes }) => [vehicleId, bytes]));
  const save = (what: string): void => task.run(() => download(path`/patrols/${patrol.id}` + what));
  return (
    <div className="report">
      <div className="row">
        {(['html', 'csv'] as const).map((format) => (
          <Button key={format} icon="download" onClick={() => save(`/report?format=${format}`)}>
            {format.toUpperCase()} report
          </Button>
        ))}
      </div>
      <Notice tone="danger">{task.error}</Notice>
      {[...gaps].slice(0, GAPS_SHOWN).map(([why, ranges]) => (
        <Notice key={why} tone="warning">
          <b>{sentence(zonesText(ranges))}</b> not covered{why}
        </Notice>
      ))}
      {gaps.size > GAPS_SHOWN && <p className="hint">The downloads list the other gaps.</p>}
      <Paged items={[...uavNumbers(patrol.members)]} className="flown-by" label="What each vehicle flew">
        {([vehicleId, uav]) => {
          const { zones, lengthM } = flown.get(vehicleId) ?? { zones: 0, lengthM: 0 };
          const bytes = sizes.get(vehicleId);
          return (
            <li key={vehicleId} className="row">
              <Badge uav={uav} />
              <span className="grow">
                <b className="clipped">{vehicleId}</b>
                <small>
                  {counted(zones, 'zone')}, {lengthText(lengthM)}
                </small>
              </span>
              {bytes !== undefined && (
                <Button look="quiet" icon="download" onClick={() => save(path`/recordings/${vehicleId}`)}>
                  .tlog, {sizeText(bytes)}
                </Button>
              )}
            </li>
          );
        }}
      </Paged>
    </div>
  );
});
