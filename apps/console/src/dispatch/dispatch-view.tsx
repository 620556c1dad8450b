import type { Preflight, StoredPlan } from '@picket/contracts';
import { type ReactNode, useMemo, useState } from 'react';
import { counted, dateText } from '../format.js';
import { MapView } from '../map/map-view.js';
import { extentOf, Ground, tagsOf, TransitLines, ZoneLines } from '../map/plan-layers.js';
import { departsFrom, draft } from '../plan/draft.js';
import { PlanFacts } from '../plan/plan-verdict.js';
import { patrolsUnderWay } from '../server/live-state.js';
import { live, useObstacle } from '../server/session.js';
import { type Answer, useDrawnPlan, useGet } from '../server/use-answer.js';
import { orders } from '../orders.js';
import { addressOf, go } from '../route.js';
import { Workspace } from '../workspace/workspace.js';
import { useStore } from '../store.js';
import { Select } from '../ui/fields.js';
import { Omissions } from '../ui/omissions.js';
import { Button, Empty, Notice, type Status, StatusText } from '../ui/parts.js';
import { sharesOf } from '../watch/fleet.js';
import { FleetMarks } from '../watch/fleet-marks.js';
import { LinkFaults, LinkHelp } from '../watch/links.js';
import { planSpans } from '../zones/plan-spans.js';
import { useSteady } from '../zones/use-steady.js';
import { Advice } from './advice.js';
import { DispatchDialog } from './dispatch-dialog.js';
import { LaunchProgress } from './launch-progress.js';
import { PreflightList } from './preflight-list.js';
import { Cautions } from './schedule.js';
import { SettingsForm } from './settings-form.js';
import { usePreflight } from './use-preflight.js';

export function DispatchView({ planId }: { planId: string | undefined }): ReactNode {
  const plans = useGet<StoredPlan[]>('/plans?limit=20');
  const id = planId ?? plans.value?.[0]?.id;
  const { value: plan, error } = useDrawnPlan(id);
  const { settings, leftOut } = useStore(orders);
  const [asking, setAsking] = useState<Preflight>();
  const [dispatchedId, setDispatchedId] = useState<string>();
  const patrolId = useStore(
    live,
    (state) => patrolsUnderWay(state).find((patrol) => patrol.planId === id)?.id,
  );
  const preflight = usePreflight({ planId: patrolId ? undefined : plan?.id, settings, leftOut });
  const schedule = preflight.latest?.schedule?.sorties.length ? preflight.latest.schedule : undefined;
  const numbers = new Map(preflight.latest?.vehicles.map(({ vehicleId, uav }) => [vehicleId, uav]));
  const spans = useSteady(plan ? planSpans(plan.plan, schedule && sharesOf(schedule.sorties, numbers)) : []);
  const listed =
    plan && !plans.value?.some((each) => each.id === id)
      ? [plan, ...(plans.value ?? [])]
      : (plans.value ?? []);

  const side = (
    <>
      <div className="part sections">
        <Notice tone="danger">{(error ?? plans.error)?.message}</Notice>
        {id === undefined && plans.value && (
          <Empty icon="line" title="There is no plan yet">
            <a className="button primary" href={addressOf('plan')}>
              Make a plan
            </a>
          </Empty>
        )}
        {plan && (
          <section aria-label="Plan">
            <h2 className="clipped">{plan.corridorName}</h2>
            <PlanFacts plan={plan.plan} schedule={schedule} />
            {listed.length > 1 && (
              <Select
                label="Plan"
                options={listed.map((each) => [
                  each.id,
                  `${each.corridorName} · ${dateText(each.createdAtMs)}`,
                ])}
                value={plan.id}
                onChange={(next) => go('dispatch', next)}
              />
            )}
          </section>
        )}
        {plan && !patrolId && (
          <SettingsForm settings={settings} onChange={(next) => orders.edit({ settings: next })} />
        )}
      </div>
      {plan && (
        <section className="part foot" aria-label="Clearance">
          {patrolId ? (
            <>
              <StatusText
                tone="good"
                text={patrolId === dispatchedId ? 'Dispatched' : 'This plan is being flown'}
              />
              <a className="button primary" href={addressOf('watch', patrolId)}>
                Watch the patrol
              </a>
            </>
          ) : (
            <Clearance plan={plan} preflight={preflight} onDispatch={() => setAsking(preflight.value)} />
          )}
        </section>
      )}
    </>
  );
  return (
    <Workspace name="Dispatch" side={side}>
      <MapView extent={() => extentOf(plan)} subject={plan}>
        {plan && <Ground depots={plan.depots} noFlyAreas={plan.options.noFlyAreas} />}
        {plan && <ZoneLines zones={plan.geometry.zones} spans={spans} />}
        {plan && <TransitLines {...plan} />}
        <FleetMarks
          tags={plan ? tagsOf(plan.geometry.zones, spans) : []}
          numbers={numbers}
          patrolId={patrolId}
        />
      </MapView>
      {patrolId && <LaunchProgress patrolId={patrolId} />}
      {plan && !patrolId && (
        <section className="dock tall" aria-label="Preflight">
          <div className="row wrap">
            <h2 className="grow">
              Preflight{' '}
              <span className="hint">
                {preflight.latest && `${counted(preflight.latest.vehicles.length, 'vehicle')} found`}
              </span>
            </h2>
            {leftOut.length > 0 && (
              <Button title={leftOut.join(', ')} onClick={() => orders.edit({ leftOut: [] })}>
                Take back {leftOut.length} left out
              </Button>
            )}
            <Advice
              label="Set all as advised"
              candidates={preflight.latest?.vehicles.filter(({ uav }) => uav !== undefined) ?? []}
              onChanged={preflight.checkAgain}
            />
            <Button onClick={preflight.checkAgain}>Check again</Button>
          </div>
          <div className="scrolls aging" tabIndex={0} role="group" aria-label="Vehicles found">
            <LinkFaults />
            {preflight.latest?.vehicles.length === 0 && <LinkHelp />}
            {preflight.latest && (
              <PreflightList
                plan={plan}
                preflight={preflight.latest}
                onLeaveOut={(each) => orders.edit({ leftOut: [...leftOut, each] })}
                onChanged={preflight.checkAgain}
              />
            )}
          </div>
        </section>
      )}
      {plan && asking && (
        <DispatchDialog
          {...{ plan, settings }}
          preflight={asking}
          onClose={() => setAsking(undefined)}
          onDispatched={(newId) => {
            setAsking(undefined);
            setDispatchedId(newId);
          }}
        />
      )}
    </Workspace>
  );
}

function Clearance({
  plan,
  preflight: { value, latest, error },
  onDispatch,
}: {
  plan: StoredPlan;
  preflight: Answer<Preflight>;
  onDispatch: () => void;
}): ReactNode {
  const takingPart = value?.vehicles.filter(({ uav }) => uav !== undefined).length ?? 0;
  const { omissions } = useStore(orders);
  const current = useStore(draft);
  const isOutdated = useMemo(() => departsFrom(plan, current), [plan, current]);
  const obstacle =
    useObstacle('command') ??
    ((omissions.length > 0 && 'Some standing orders were lost.') ||
      (takingPart === 0 && 'No vehicle is fit to take part.'));
  return (
    <>
      <Omissions kept={orders} />
      <Notice tone="warning">
        {isOutdated &&
          'This stored plan lacks what you have changed under Plan. To fly that, continue from there.'}
      </Notice>
      <Notice tone="danger">{error?.message}</Notice>
      {latest?.problems.map((problem) => (
        <Notice key={problem} tone="danger">
          {problem}
        </Notice>
      ))}
      {latest && <Cautions preflight={latest} />}
      {latest?.warnings
        .filter((warning) => !latest.cautions?.some(({ text }) => text === warning))
        .map((warning) => (
          <Notice key={warning} tone="warning">
            {warning}
          </Notice>
        ))}
      <p role="status" className="aging">
        {!value && !error && <StatusText tone="busy" text="Checking the vehicles…" />}
        {value && <StatusText {...verdictOf(value)} />}
      </p>
      <Button
        look={latest?.ready === false ? undefined : 'primary'}
        icon="climb"
        obstacle={obstacle}
        onClick={onDispatch}
      >
        {latest?.ready === false ? 'Dispatch with a short fleet…' : 'Dispatch…'}
      </Button>
    </>
  );
}

function verdictOf({ ready, cautions = [] }: Preflight): Status {
  if (!ready) return { tone: 'danger', text: 'Not ready' };
  if (cautions.length > 0)
    return { tone: 'warning', text: `Ready, with ${counted(cautions.length, 'caution')} to accept` };
  return { tone: 'good', text: 'Ready: every tour has a fit vehicle' };
}
