import type { Plan } from '@picket/contracts';
import { type ReactNode, useState } from 'react';
import { durationText, lengthText } from '../format.js';
import { download, path } from '../server/api.js';
import { useObstacle, useServerInfo } from '../server/session.js';
import { type Answer, useTask } from '../server/use-answer.js';
import { go } from '../route.js';
import { recall, remember } from '../store.js';
import { Button, Facts, Notice, StatusText } from '../ui/parts.js';
import { editOptions } from './draft.js';
import { storeDraft } from './saved.js';
import type { Preview } from './use-preview.js';

const FORMATS: Partial<Record<string, string>> = {
  plan: 'QGroundControl .plan',
  waypoints: 'Mission Planner .waypoints',
  geojson: 'GeoJSON',
  kml: 'KML',
  svg: 'SVG picture',
};

export function PlanFacts({ plan }: { plan: Plan }): ReactNode {
  const spares = plan.spareUavs.length;
  return (
    <>
      {plan.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      <Facts
        facts={{
          'Longest tour': lengthText(plan.longestTourM),
          'Round takes': durationText(plan.roundS),
          'UAVs flying': `${new Set(plan.tours.map(({ uav }) => uav)).size}${spares > 0 ? ` + ${spares} spare` : ''}`,
        }}
      />
    </>
  );
}

/** What the draft comes to, and where to take it. Only a plan of the draft as it now stands can be taken on. */
export function PlanVerdict({
  answer,
  shown,
  children,
}: {
  answer: Answer<Preview>;
  shown: Preview | undefined;
  children: ReactNode;
}): ReactNode {
  const { exportFormats } = useServerInfo();
  const [format, setFormat] = useState(
    () => exportFormats.find((each) => each === recall('localStorage', 'format')) ?? exportFormats[0] ?? '',
  );
  const task = useTask();
  const { value, error } = answer;
  const { shortfall } = value ?? {};
  const obstacle =
    useObstacle('plan') ??
    ((!value || shortfall) && 'There is no flyable plan yet.') ??
    (task.isBusy && 'Saving…');
  const neededM = Math.ceil(((value?.draft.options.rangeM ?? 0) + (shortfall?.shortfallM ?? 0)) / 100) * 100;
  const exportPlan = async (): Promise<void> =>
    download(path`/plans/${(await storeDraft()).id}/export?format=${format}`);
  return (
    <section className="part foot" aria-label="Plan">
      {children}
      <Notice tone="danger">{error?.message ?? task.error}</Notice>
      {shortfall && (
        <Notice tone="danger">
          <p>{shortfall.message}</p>
          <Button onClick={() => editOptions({ rangeM: neededM })}>
            Set the range to {lengthText(neededM)}
          </Button>
        </Notice>
      )}
      {shown && !error && (
        <>
          <PlanFacts plan={shown.plan} />
          <p role="status">
            {!value && <StatusText tone="busy" text="Updating…" />}
            {value && shortfall && <StatusText tone="danger" text="Beyond the range" />}
            {value && !shortfall && (
              <StatusText
                tone="good"
                text={
                  value.plan.optimal
                    ? 'Proven optimal'
                    : `Within ${value.plan.gapPercent.toFixed(1)} % of optimal`
                }
              />
            )}
          </p>
        </>
      )}
      <div className="row">
        <select
          className="grow"
          aria-label="Export format"
          value={format}
          onChange={({ target }) => {
            setFormat(target.value);
            remember('localStorage', 'format', target.value);
          }}
        >
          {exportFormats.map((each) => (
            <option key={each} value={each}>
              {FORMATS[each] ?? each}
            </option>
          ))}
        </select>
        <Button icon="download" obstacle={obstacle} onClick={() => task.run(exportPlan)}>
          Export
        </Button>
      </div>
      <Button
        look="primary"
        obstacle={obstacle}
        onClick={() => task.run(async () => go('dispatch', (await storeDraft()).id))}
      >
        Continue to dispatch
      </Button>
    </section>
  );
}
