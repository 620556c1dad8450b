import type { PatrolEvent } from '@picket/contracts';
import { type ReactNode, useCallback, useMemo, useState } from 'react';
import { dateText, durationText, timeText } from '../format.js';
import { MapView } from '../map/map-view.js';
import { Marks } from '../map/marks.js';
import { extentOf, Ground, ZoneLines } from '../map/plan-layers.js';
import { useDrawnPlan } from '../server/use-answer.js';
import { addressOf } from '../route.js';
import { Workspace } from '../workspace/workspace.js';
import { Icon } from '../ui/icon.js';
import { Choice, Empty, Facts, Notice, StatusText } from '../ui/parts.js';
import { PATROL_STATUSES } from '../watch/patrol-summary.js';
import { Timeline } from '../watch/timeline.js';
import { StateKey, Strip } from '../zones/strip.js';
import { useSteady } from '../zones/use-steady.js';
import { PatrolList } from './patrol-list.js';
import { marksAt, type PatrolRecord, zonesAt } from './replay.js';
import { ReportPanel } from './report-panel.js';
import { Scrubber } from './scrubber.js';
import { useRecord, useTracks } from './use-record.js';

export function ReviewView({ patrolId }: { patrolId: string | undefined }): ReactNode {
  if (patrolId !== undefined) return <Replay key={patrolId} patrolId={patrolId} />;
  return (
    <Workspace name="Review" side={<PatrolList />}>
      <div className="centred">
        <Empty icon="play" title="Pick a patrol to replay">
          <p>
            See where each vehicle flew and what happened when, and download the report and the telemetry
            logs.
          </p>
        </Empty>
      </div>
    </Workspace>
  );
}

function Replay({ patrolId }: { patrolId: string }): ReactNode {
  const { latest: record, error } = useRecord(patrolId);
  const { value: plan, error: planError } = useDrawnPlan(record?.patrol.planId);
  const tracks = useTracks(record);
  const [soughtMs, setSoughtMs] = useState<number>();
  const [tab, setTab] = useState<'events' | 'report'>('events');
  const atMs = soughtMs ?? record?.endMs ?? 0;
  const zones = record && zonesAt(record, atMs);
  const spans = useSteady(zones?.spans ?? []);
  const lanes = useMemo(() => [{ name: 'Zones', spans }], [spans]);
  const seekTo = useCallback((event: PatrolEvent) => setSoughtMs(event.atMs), []);
  const reachedSequence = record?.events.findLast((event) => event.atMs <= atMs)?.sequence ?? 0;

  const side = (
    <>
      <div className="part">
        <a className="status" href={addressOf('review')}>
          <Icon name="back" />
          All patrols
        </a>
        <Notice tone="danger">{(error ?? planError ?? tracks.error)?.message}</Notice>
        {record ? <Outline record={record} /> : !error && <StatusText tone="busy" text="Loading…" />}
      </div>
      {record && (
        <div className="part list">
          <Choice
            label="List"
            options={[
              ['events', 'Events'],
              ['report', 'Report and logs'],
            ]}
            value={tab}
            onChange={setTab}
          />
          {tab === 'events' ? (
            <Timeline events={record.events} reachedSequence={reachedSequence} onPick={seekTo} />
          ) : (
            <ReportPanel record={record} />
          )}
        </div>
      )}
    </>
  );
  const note = record && (
    <p className="map-note">
      Replay at {timeText(atMs)}
      {!tracks.latest && !tracks.error && '; reading the tracks…'}
      {tracks.latest?.length === 0 && '; no tracks were recorded'}
    </p>
  );
  return (
    <Workspace name="Review" side={side}>
      <MapView extent={() => extentOf(plan)} subject={plan} overlay={note}>
        {plan && <Ground depots={plan.depots} noFlyAreas={plan.options.noFlyAreas} />}
        {plan && <ZoneLines zones={plan.geometry.zones} spans={spans} />}
        {record && <Marks marks={marksAt(record, tracks.latest ?? [], atMs)} />}
      </MapView>
      {record && plan && zones && (
        <section className="dock" aria-label="Replay">
          <Scrubber record={record} atMs={atMs} onSeek={setSoughtMs} />
          <Strip zones={plan.geometry.zones} lanes={lanes} />
          <div className="row wrap">
            <StateKey />
            <span className="hint">
              {zones.covered} of {record.patrol.zoneCount} zones covered by then
              {record.patrol.round > 1 && `, in round ${zones.round}`}
            </span>
          </div>
        </section>
      )}
    </Workspace>
  );
}

function Outline({ record: { patrol, report, endMs } }: { record: PatrolRecord }): ReactNode {
  return (
    <section className="summary" aria-label="Patrol">
      <div className="row">
        <h2 className="clipped grow">{report.corridorName}</h2>
        <StatusText {...PATROL_STATUSES[patrol.status]} />
      </div>
      <p className="hint">
        Dispatched {dateText(patrol.startedAtMs)}
        {patrol.endedAtMs === undefined && `; shown up to ${timeText(endMs)}`}
      </p>
      <Facts
        facts={{
          [patrol.round > 1 ? `Round ${patrol.round}` : 'Zones covered']:
            `${patrol.zonesCovered} of ${patrol.zoneCount}`,
          Duration: durationText((endMs - patrol.startedAtMs) / 1000),
          Replans: patrol.replans,
        }}
      />
    </section>
  );
}
