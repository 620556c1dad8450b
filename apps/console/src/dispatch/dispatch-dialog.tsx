import type { Patrol, PatrolSettings, Preflight, StoredPlan } from '@picket/contracts';
import { type ReactNode, useState } from 'react';
import { counted, durationText, lengthText } from '../format.js';
import { post } from '../server/api.js';
import { useIsStale, useObstacle, useServerInfo } from '../server/session.js';
import { useTask } from '../server/use-answer.js';
import { Confirm } from '../ui/confirm.js';
import { Check } from '../ui/fields.js';
import { Notice } from '../ui/parts.js';
import { warningsOf } from './preflight-list.js';
import { Cautions, Sorties } from './schedule.js';

/** `crypto.randomUUID` is missing from pages served over plain HTTP on a field network. */
function newId(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(12)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
}

interface DispatchDialogProps {
  readonly plan: StoredPlan;
  readonly settings: PatrolSettings;
  /** As it was when the dialog opened: only the vehicles that the operator saw are armed. */
  readonly preflight: Preflight;
  readonly onDispatched: (patrolId: string) => void;
  readonly onClose: () => void;
}

export function DispatchDialog({
  plan,
  settings,
  preflight,
  onDispatched,
  onClose,
}: DispatchDialogProps): ReactNode {
  // With the same id, trying again after a lost answer cannot dispatch twice.
  const [id] = useState(newId);
  const [isClear, setIsClear] = useState(false);
  const [acceptsShort, setAcceptsShort] = useState(false);
  const [acceptsCautions, setAcceptsCautions] = useState(false);
  const hasCautions = Boolean(preflight.cautions?.length);
  const { simulated } = useServerInfo();
  const isStale = useIsStale();
  const task = useTask();
  const takingPart = preflight.vehicles.filter(({ uav }) => uav !== undefined);
  const warned = takingPart.filter((candidate) => warningsOf(candidate).length > 0).length;
  const isAgreed = isClear && (preflight.ready || acceptsShort) && (!hasCautions || acceptsCautions);
  const obstacle =
    useObstacle('command') ??
    ((isStale && 'The data is stale.') ||
      (!isAgreed && 'Tick every box first.') ||
      (task.isBusy && 'Pending'));
  const dispatch = async (): Promise<void> => {
    const vehicleIds = takingPart.map(({ vehicleId }) => vehicleId);
    const patrol = await post<Patrol>('/patrols', {
      id,
      planId: plan.id,
      settings,
      vehicleIds,
      allowShortFleet: !preflight.ready,
    });
    onDispatched(patrol.id);
  };
  const { repeat } = settings;
  return (
    <Confirm
      title={`Dispatch ${counted(takingPart.length, simulated ? 'simulated vehicle' : 'vehicle')}?`}
      action={task.isBusy ? 'Dispatching…' : 'Arm and launch'}
      obstacle={obstacle}
      onConfirm={() => task.run(dispatch)}
      onClose={onClose}
    >
      <p>
        {plan.plan.spareUavs.length > 0 ? 'All but the spares' : 'They'} will arm, take off and patrol{' '}
        <b>{plan.corridorName}</b>: {lengthText(plan.plan.corridorLengthM)} at a height of{' '}
        {plan.options.heightM} m, in about {durationText((preflight.schedule ?? plan.plan).roundS)}.
        {repeat &&
          ` Further rounds start by themselves, ${repeat.rounds === undefined ? 'until you recall them' : `${repeat.rounds} in all`}.`}{' '}
        {settings.replanPolicy === 'automatic'
          ? 'If one drops out, others may be redirected or launched without asking.'
          : 'A replan will wait for your approval.'}
      </p>
      {preflight.schedule && <Sorties preflight={preflight} />}
      <Notice tone="warning">
        {warned > 0 && `Preflight has warnings for ${counted(warned, 'vehicle')}.`}
      </Notice>
      <Cautions preflight={preflight} />
      {hasCautions && (
        <Check checked={acceptsCautions} onChange={setAcceptsCautions}>
          I accept this
        </Check>
      )}
      {!preflight.ready && (
        <>
          <Notice tone="warning">{preflight.problems.join(' ')}</Notice>
          <Check checked={acceptsShort} onChange={setAcceptsShort}>
            Go with a short fleet; some zones may stay uncovered
          </Check>
        </>
      )}
      <Check checked={isClear} onChange={setIsClear}>
        Everyone stands clear of the vehicles, and the flight is permitted
      </Check>
      <Notice tone="danger">{task.error}</Notice>
    </Confirm>
  );
}
