import type { Preflight, PreflightCheck, StoredPlan, VehicleSetting } from '@picket/contracts';
import { type ReactNode, useState } from 'react';
import { counted, sentence } from '../format.js';
import { path, post } from '../server/api.js';
import { useObstacle } from '../server/session.js';
import { useTask } from '../server/use-answer.js';
import { Confirm } from '../ui/confirm.js';
import { Badge, Button, Notice, Paged, type Status, StatusText, type Tone } from '../ui/parts.js';

type Candidate = Preflight['vehicles'][number];

const VERDICTS: Record<PreflightCheck['verdict'], Tone> = {
  pass: 'good',
  warning: 'warning',
  fail: 'danger',
};
const CHECKS: Record<PreflightCheck['check'], string> = {
  link: 'Link',
  vehicle: 'Vehicle',
  free: 'Free',
  fix: 'Position',
  autopilot: 'Autopilot',
  depot: 'Depot',
  battery: 'Battery',
  setting: 'Setting',
};

export const warningsOf = ({ checks }: Candidate): PreflightCheck[] =>
  checks.filter(({ verdict }) => verdict === 'warning');

function verdictOf(candidate: Candidate, flying: ReadonlySet<number>): Status {
  if (!candidate.fit) return { text: 'Not fit', tone: 'danger' };
  if (candidate.uav === undefined) return { text: 'Not needed', tone: 'plain', icon: 'ring' };
  const role = flying.has(candidate.uav) ? 'Fit' : 'Fit, spare';
  const { length } = warningsOf(candidate);
  return length > 0
    ? { text: `${role}, ${counted(length, 'warning')}`, tone: 'warning' }
    : { text: role, tone: 'good' };
}

interface PreflightListProps {
  readonly plan: StoredPlan;
  readonly preflight: Preflight;
  readonly onLeaveOut: (vehicleId: string) => void;
  readonly onChanged: () => void;
}

export function PreflightList({ plan, preflight, onLeaveOut, onChanged }: PreflightListProps): ReactNode {
  const flying = new Set(plan.plan.tours.map(({ uav }) => uav));
  // First those that stand at a depot and cannot go: they are what needs attention.
  const rank = ({ fit, depot, uav }: Candidate): number =>
    uav ?? (!fit && depot !== undefined ? 0 : Number.MAX_SAFE_INTEGER);
  return (
    <Paged
      items={preflight.vehicles.toSorted((a, b) => rank(a) - rank(b))}
      className="candidates"
      label="Preflight checks"
    >
      {(candidate) => {
        const { vehicleId, depot, uav, checks } = candidate;
        const failed = checks.filter(({ verdict }) => verdict === 'fail');
        const reasons = failed.length > 0 ? failed : warningsOf(candidate);
        const battery = checks.filter(({ check }) => check === 'battery');
        const advised = warningsOf(candidate).flatMap(({ setting }) =>
          setting?.value === undefined ? [] : setting,
        );
        return (
          <li key={vehicleId}>
            <details>
              <summary>
                <Badge uav={uav} />
                <b className="clipped">{vehicleId}</b>
                <span className="clipped">{depot ?? 'At no depot'}</span>
                <StatusText {...verdictOf(candidate, flying)} />
                <span className="hint clipped">
                  {sentence((reasons.length > 0 ? reasons : battery).map(({ text }) => text).join('; '))}
                </span>
              </summary>
              <ul className="checks">
                {checks.map(({ check, verdict, text }, index) => (
                  <li key={index}>
                    <StatusText tone={VERDICTS[verdict]} text={CHECKS[check]} />
                    <span>
                      <span className="unseen">{verdict}: </span>
                      {sentence(text)}
                    </span>
                  </li>
                ))}
              </ul>
              <div className="row wrap">
                {advised.length > 0 && (
                  <Advice vehicleId={vehicleId} settings={advised} onChanged={onChanged} />
                )}
                <Button onClick={() => onLeaveOut(vehicleId)}>Leave out</Button>
              </div>
            </details>
          </li>
        );
      }}
    </Paged>
  );
}

interface AdviceProps {
  readonly vehicleId: string;
  readonly settings: readonly VehicleSetting[];
  readonly onChanged: () => void;
}

function Advice({ vehicleId, settings, onChanged }: AdviceProps): ReactNode {
  const [isAsking, setIsAsking] = useState(false);
  const task = useTask();
  const obstacle = useObstacle('command') ?? (task.isBusy && 'Pending');
  const apply = (): void => {
    setIsAsking(false);
    const parameters = settings.map(({ parameter }) => parameter);
    task.run(() => post(path`/vehicles/${vehicleId}/advised-settings`, { parameters }).finally(onChanged));
  };
  return (
    <>
      <Button obstacle={obstacle} onClick={() => setIsAsking(true)}>
        Set as advised
      </Button>
      <Notice tone="danger">{task.error}</Notice>
      {isAsking && (
        <Confirm
          title={`Change parameters on ${vehicleId}?`}
          action="Change"
          obstacle={obstacle}
          onConfirm={apply}
          onClose={() => setIsAsking(false)}
        >
          <ul>
            {settings.map(({ parameter, value, advised }) => (
              <li key={parameter}>
                <code>{parameter}</code> from {value} to {advised}
              </li>
            ))}
          </ul>
          <p>The vehicle keeps them after this patrol.</p>
        </Confirm>
      )}
    </>
  );
}
