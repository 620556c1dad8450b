import type { Preflight, PreflightCheck, StoredPlan } from '@picket/contracts';
import type { ReactNode } from 'react';
import { counted, sentence } from '../format.js';
import { Badge, Button, Paged, type Status, StatusText, type Tone } from '../ui/parts.js';
import { Advice } from './advice.js';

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
                {[
                  ...failed,
                  ...warningsOf(candidate),
                  ...checks.filter(({ verdict }) => verdict === 'pass'),
                ].map(({ check, verdict, text }, index) => (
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
                <Advice label="Set as advised" candidates={[candidate]} onChanged={onChanged} />
                <Button onClick={() => onLeaveOut(vehicleId)}>Leave out</Button>
              </div>
            </details>
          </li>
        );
      }}
    </Paged>
  );
}
