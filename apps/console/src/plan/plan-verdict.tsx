import { MAX_SORTIES, type Plan, type Schedule } from '@picket/contracts';
import { type ReactNode, useState } from 'react';
import { countZones, counted, durationText, lengthText } from '../format.js';
import { download, path } from '../server/api.js';
import { useObstacle, useServerInfo } from '../server/session.js';
import { type Answer, useTask } from '../server/use-answer.js';
import { go } from '../route.js';
import { recall, remember } from '../store.js';
import { Button, Facts, Notice, type Status, StatusText } from '../ui/parts.js';
import { editOptions } from './draft.js';
import { storeDraft } from './saved.js';
import type { Preview } from './use-preview.js';

const FORMATS: Partial<Record<string, string>> = {
  plan: 'QGroundControl .plan',
  waypoints: 'Mission Planner .waypoints',
  geojson: 'GeoJSON',
  kml: 'KML',
  txt: 'Launch times',
  svg: 'SVG picture',
};

/** A preflight's `schedule` knows the real vehicles, and its cautions take the place of the plan's. */
export function PlanFacts({ plan, schedule }: { plan: Plan; schedule?: Schedule | undefined }): ReactNode {
  const spares = plan.spareUavs.length;
  const superseded = schedule ? [plan.unreachable?.text, plan.aboveCeiling?.text] : [];
  const sorties = schedule?.sorties.reduce((most, { sortie }) => Math.max(most, sortie), 1) ?? plan.sorties;
  return (
    <>
      {plan.warnings
        .filter((warning) => !superseded.includes(warning))
        .map((warning) => (
          <Notice key={warning} tone="warning">
            {warning}
          </Notice>
        ))}
      <Facts
        facts={{
          'Longest tour': lengthText(plan.longestTourM),
          [sorties > 1 ? `In ${sorties} sorties` : 'Round takes']: durationText((schedule ?? plan).roundS),
          'UAVs flying': `${new Set(plan.tours.map(({ uav }) => uav)).size}${spares > 0 ? ` + ${spares} spare` : ''}`,
        }}
      />
    </>
  );
}

function statusOf(preview: Preview | undefined): Status {
  if (!preview) return { tone: 'busy', text: 'Updating…' };
  const { unreachable, aboveCeiling, optimal, gapPercent } = preview.plan;
  if (preview.shortfall) return { tone: 'danger', text: 'Beyond the range' };
  if (unreachable)
    return { tone: 'danger', text: `${counted(countZones(unreachable.zones), 'zone')} beyond the range` };
  if (aboveCeiling) return { tone: 'warning', text: 'Above the ceiling in places' };
  return { tone: 'good', text: optimal ? 'Proven optimal' : `Within ${gapPercent.toFixed(1)} % of optimal` };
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
  const lackingM = (shortfall ?? value?.plan.unreachable)?.shortfallM;
  const neededM = Math.ceil((value?.draft.options.rangeM ?? 0) + (lackingM ?? 0));
  const exportPlan = async (): Promise<void> =>
    download(path`/plans/${(await storeDraft()).id}/export?format=${format}`);
  return (
    <section className="part foot" aria-label="Plan">
      {children}
      <Notice tone="danger">{error?.message ?? task.error}</Notice>
      <Notice tone="danger">{shortfall?.message}</Notice>
      {shown && !error && (
        <>
          <PlanFacts plan={shown.plan} />
          {lackingM !== undefined && (
            <Button onClick={() => editOptions({ rangeM: neededM })}>
              Set the range to {neededM / 1000} km
            </Button>
          )}
          {lackingM !== undefined && shown.draft.options.maxSorties < MAX_SORTIES && (
            <Button onClick={() => editOptions({ maxSorties: MAX_SORTIES })}>Allow more sorties</Button>
          )}
          <p role="status">
            <StatusText {...statusOf(value)} />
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
      {['plan', 'waypoints'].includes(format) && (
        <p className="hint">
          Missions stay apart only if each starts at its time and place. Export the launch times too.
        </p>
      )}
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
