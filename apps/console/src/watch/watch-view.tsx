import { hasEnded, type PatrolEvent } from '@picket/contracts';
import type { LatLon } from '@picket/geo';
import { type ReactNode, useCallback, useEffect, useMemo, useState } from 'react';
import { responseTo } from '../alerts/response.js';
import { useShownAreas } from '../map/areas.js';
import { MapView } from '../map/map-view.js';
import { Marks } from '../map/marks.js';
import { OutlineTool } from '../map/outline-tool.js';
import { extentOf, Ground, tagsOf, ZoneLines } from '../map/plan-layers.js';
import { type LivePatrol, patrolsUnderWay } from '../server/live-state.js';
import { live, useIsStale } from '../server/session.js';
import { useDrawnPlan } from '../server/use-answer.js';
import { Workspace } from '../workspace/workspace.js';
import { useStore } from '../store.js';
import { ageSpans, ageStepS, type Span, stateSpans } from '../zones/spans.js';
import { useSteady } from '../zones/use-steady.js';
import { attend, attention, locate } from '../alerts/attention.js';
import { CloseDialog, Closures } from './closures.js';
import { useComparison } from './comparison.js';
import { type Colouring, CorridorDock, type Moment } from './corridor-dock.js';
import { marksOf, sharesOf, uavNumbers, withForcedLandings } from './fleet.js';
import { RouteLines } from './route-lines.js';
import { TrafficMarks } from './traffic-marks.js';
import { useWatched, watchedEntries } from './use-watched.js';
import { VehicleCard } from './vehicle-card.js';
import { WatchSide } from './watch-side.js';

const CARD_PX = 332;

export function WatchView({ patrolId }: { patrolId: string | undefined }): ReactNode {
  const state = useStore(live);
  const isStale = useIsStale();
  const { watched, error } = useWatched(state, patrolId);
  const patrol = watched?.patrol;
  const id = patrol?.id;
  const { value: plan, error: planError } = useDrawnPlan(patrol?.planId);
  const attended = useStore(attention);
  const { vehicleId: selectedId, focus, revision } = attended.patrolId === id ? attended : {};
  useEffect(() => () => attention.set({ ...attention.value, focus: undefined }), []);
  const events = useMemo(() => state.events.filter((event) => event.patrolId === id), [state.events, id]);
  const alerted = useMemo(() => replanOfAlerts(state.alerts, events), [state.alerts, events]);
  const { value: comparison, error: comparisonError } = useComparison(patrol, revision ?? alerted);

  // A choice of moment belongs to one comparison: the next opens on the present.
  const [chosen, setChosen] = useState<{ of?: object | undefined; moment: Moment }>({ moment: 'now' });
  const moment = comparison && chosen.of === comparison.revision ? chosen.moment : 'now';
  const [colouring, setColouring] = useState<Colouring>('state');
  const stepS = ageStepS(watched?.zones.lastFlownAtMs ?? [], state.nowMs);
  const spans = useSteady(
    colouring === 'age'
      ? ageSpans(watched?.zones.lastFlownAtMs ?? [], state.nowMs, stepS)
      : presentSpans(watched),
  );
  const mapped = comparison && moment !== 'now' ? comparison[moment] : spans;

  const entries = watchedEntries(state, patrol);
  const selected = entries.find((entry) => entry.id === selectedId);
  const tags = plan && moment !== 'now' ? tagsOf(plan.geometry.zones, mapped) : [];
  const marks = withForcedLandings(marksOf(entries, state, isStale), events);
  const pickUav = useCallback(
    (uav: number) => {
      const numbers = uavNumbers(live.value.patrols.get(id ?? '')?.patrol.members ?? []);
      attend(id, { vehicleId: [...numbers].find(([, number]) => number === uav)?.[0] });
    },
    [id],
  );

  const areas = useShownAreas(plan?.options.noFlyAreas, patrol);
  // An outline belongs to the patrol that it was begun for.
  const [draft, setDraft] = useState<{ id: string; points?: LatLon[] }>();
  const outline = patrol && !hasEnded(patrol.status) && draft?.id === id ? draft : undefined;
  const drawn = outline?.points ? [{ id: '', name: '', points: outline.points }] : [];
  const closedNow = { closures: [...(patrol?.closures ?? []), ...drawn], areasInForce: patrol?.areasInForce };
  const closures = patrol && !hasEnded(patrol.status) && (
    <Closures
      patrolId={patrol.id}
      areas={areas}
      isDrawing={outline !== undefined}
      onDraw={() => setDraft(outline ? undefined : { id: patrol.id })}
    />
  );

  const overlay = (
    <>
      {isStale && <p className="map-note warning">Stale</p>}
      {!isStale && moment !== 'now' && (
        <p className="map-note">
          Zones{' '}
          {moment === 'before'
            ? 'before the replan'
            : comparison?.isProposal
              ? 'as proposed'
              : 'after the replan'}
        </p>
      )}
      {outline?.points && (
        <CloseDialog patrolId={outline.id} points={outline.points} onDone={() => setDraft(undefined)} />
      )}
      {selected && (
        <VehicleCard
          key={selected.id}
          entry={selected}
          nowMs={state.nowMs}
          canJoin={patrolsUnderWay(state).length > 0}
          onLocate={() => attend(id, locate(selected.id, selected.member?.dropout?.position))}
          onClose={() => attend(id, { vehicleId: undefined })}
        />
      )}
    </>
  );
  const name = plan?.corridorName ?? 'Patrol';
  const problem = (error ?? planError)?.message;
  return (
    <Workspace
      name="Watch"
      side={
        <WatchSide {...{ state, patrol, name, problem, entries, events, selectedId }}>{closures}</WatchSide>
      }
    >
      <MapView
        extent={() => (plan ? extentOf(plan) : marks.map(({ at }) => at))}
        subject={plan ?? marks.length > 0}
        focus={focus}
        coveredPx={selected ? CARD_PX : 0}
        overlay={overlay}
      >
        {plan && <Ground depots={plan.depots} noFlyAreas={plan.options.noFlyAreas} patrol={closedNow} />}
        {outline && !outline.points && (
          <OutlineTool onDone={(points) => setDraft(points && { ...outline, points })} />
        )}
        {plan && <ZoneLines zones={plan.geometry.zones} spans={mapped} />}
        {watched && moment === 'now' && (
          <RouteLines routes={watched.routes} entries={entries} selectedId={selectedId} />
        )}
        <TrafficMarks traffic={state.traffic} patrol={patrol} isStale={isStale} />
        <Marks
          marks={[...tags, ...marks]}
          selectedId={selectedId}
          onSelect={(vehicleId) => attend(id, { vehicleId })}
        />
      </MapView>
      {plan && patrol && (
        <CorridorDock
          {...{ spans, colouring, comparison, moment, events }}
          patrolId={patrol.id}
          zones={plan.geometry.zones}
          ageStepS={stepS}
          problem={comparisonError?.message}
          onColouring={setColouring}
          onMoment={(next) => setChosen({ of: comparison?.revision, moment: next })}
          onClose={
            revision !== undefined && revision !== alerted && !patrol.proposal
              ? () => attend(id, { revision: undefined })
              : undefined
          }
          onCompare={(number) => attend(id, { revision: number })}
          onPick={pickUav}
        />
      )}
    </Workspace>
  );
}

function presentSpans(watched: LivePatrol | undefined): Span[] {
  if (!watched) return [];
  const { zoneCount, members, round, waitingTours = [] } = watched.patrol;
  const isFlown = (zone: number): boolean => watched.zones.lastFlownInRound[zone - 1] === round;
  return stateSpans(zoneCount, [...waitingTours, ...sharesOf(members, uavNumbers(members))], isFlown);
}

/** The replan that answered the newest dropout which nobody has acknowledged. */
function replanOfAlerts(alerts: readonly PatrolEvent[], events: readonly PatrolEvent[]): number | undefined {
  const dropout = alerts.findLast(
    ({ kind, patrolId }) => kind === 'dropout' && patrolId === events[0]?.patrolId,
  );
  return dropout && responseTo(dropout, events).find(({ kind }) => kind === 'replanned')?.revision;
}
