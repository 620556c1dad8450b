import type { PatrolEvent, PlanGeometry } from '@picket/contracts';
import { type ReactNode, useMemo, useState } from 'react';
import { acknowledge } from '../alerts/alerts.js';
import { counted, durationText, timeText, zonesText } from '../format.js';
import { path, post } from '../server/api.js';
import { live, useObstacle } from '../server/session.js';
import { useTask } from '../server/use-answer.js';
import { Confirm } from '../ui/confirm.js';
import { Button, Choice, Notice, StatusText } from '../ui/parts.js';
import type { Span } from '../zones/spans.js';
import { AgeKey, StateKey, Strip } from '../zones/strip.js';
import type { Comparison } from './comparison.js';

export type Colouring = 'state' | 'age';
export type Moment = 'before' | 'after' | 'now';

interface CorridorDockProps {
  readonly patrolId: string;
  readonly zones: PlanGeometry['zones'];
  readonly spans: readonly Span[];
  readonly ageStepS: number;
  readonly colouring: Colouring;
  readonly onColouring: (colouring: Colouring) => void;
  readonly comparison: Comparison | undefined;
  readonly moment: Moment;
  readonly onMoment: (moment: Moment) => void;
  readonly events: readonly PatrolEvent[];
  /** Absent while an alert or a proposal keeps the comparison open. */
  readonly onClose: (() => void) | undefined;
  readonly onCompare: (revision: number) => void;
  readonly onPick: (uav: number) => void;
  readonly problem: string | undefined;
}

export function CorridorDock(props: CorridorDockProps): ReactNode {
  const { zones, spans, colouring, comparison, onClose } = props;
  const lastReplan = props.events.findLast(({ kind }) => kind === 'replanned')?.revision;
  const lanes = useMemo(() => {
    const now = { name: 'Now', spans };
    if (!comparison) return [now];
    const { before, after, isProposal } = comparison;
    return [
      { name: 'Before', spans: before },
      { name: isProposal ? 'Proposed' : 'After', spans: after },
      now,
    ];
  }, [spans, comparison]);
  return (
    <section className="dock" aria-label="Corridor">
      <Notice tone="danger">{props.problem}</Notice>
      {comparison && (
        <div className="row wrap replan" role="group" aria-label="Replan">
          <ReplanHeading comparison={comparison} events={props.events} />
          <Choice
            label="The map shows"
            options={[
              ['before', 'Before'],
              ['after', comparison.isProposal ? 'Proposed' : 'After'],
              ['now', 'Now'],
            ]}
            value={props.moment}
            onChange={props.onMoment}
          />
          {comparison.isProposal && (
            <Decision
              key={comparison.revision.number}
              patrolId={props.patrolId}
              revision={comparison.revision.number}
            />
          )}
          {onClose && <Button look="quiet" icon="cross" label="Close the comparison" onClick={onClose} />}
        </div>
      )}
      <Strip zones={zones} lanes={lanes} onPick={props.onPick} />
      <div className="row wrap">
        {colouring === 'age' ? <AgeKey stepS={props.ageStepS} /> : <StateKey />}
        {!comparison && lastReplan !== undefined && (
          <Button look="quiet" icon="swap" onClick={() => props.onCompare(lastReplan)}>
            Last replan
          </Button>
        )}
        <Choice
          label="Colour zones"
          options={[
            ['state', 'By state'],
            ['age', 'By age'],
          ]}
          value={colouring}
          onChange={props.onColouring}
        />
      </div>
    </section>
  );
}

/** How many of a replan's vehicles have since confirmed a mission. */
function confirmedOf({ revision }: Comparison, events: readonly PatrolEvent[]): number {
  const changed = new Set(
    revision.assignments.flatMap(({ vehicleId, changed }) => (changed ? vehicleId : [])),
  );
  const decided = events.findIndex(
    (event) => event.kind === 'replanned' && event.revision === revision.number,
  );
  const later = decided < 0 ? [] : events.slice(decided);
  const confirmed = later.flatMap(({ kind, vehicleId = '' }) =>
    kind === 'mission-confirmed' && changed.has(vehicleId) ? vehicleId : [],
  );
  return new Set(confirmed).size;
}

function ReplanHeading({
  comparison,
  events,
}: {
  comparison: Comparison;
  events: readonly PatrolEvent[];
}): ReactNode {
  const { revision, isProposal } = comparison;
  const changed = revision.assignments.filter((assignment) => assignment.changed).length;
  const confirmed = confirmedOf(comparison, events);
  return (
    <div className="grow">
      <h2>
        {isProposal ? 'Proposed replan' : `Replan at ${timeText(revision.atMs)}`}
        <span className="hint"> because {revision.cause}</span>
      </h2>
      <p className="row wrap hint">
        {isProposal ? (
          <StatusText tone="warning" text={`Waits for you; changes ${counted(changed, 'mission')}`} />
        ) : (
          <StatusText
            tone={confirmed === changed ? 'good' : 'busy'}
            text={`${confirmed} of ${counted(changed, 'new mission')} confirmed`}
          />
        )}
        {revision.finishS !== undefined && (
          <span>Planned to take about {durationText(Math.ceil(revision.finishS / 60) * 60)}</span>
        )}
        {revision.unassigned.length > 0 && (
          <StatusText tone="danger" text={`Nobody for ${zonesText(revision.unassigned)}`} />
        )}
      </p>
    </div>
  );
}

function Decision({ patrolId, revision }: { patrolId: string; revision: number }): ReactNode {
  const task = useTask();
  const obstacle = useObstacle('command') ?? (task.isBusy && 'Pending');
  const [asking, setAsking] = useState<'approve' | 'decline'>();
  const decide = (decision: 'approve' | 'decline'): void => {
    setAsking(undefined);
    task.run(async () => {
      await post(path`/patrols/${patrolId}/${decision}`, { revision });
      // Otherwise these would go on saying that a replan waits.
      const answered = live.value.alerts.filter(
        (alert) =>
          alert.patrolId === patrolId && alert.kind === 'replan-proposed' && alert.revision! <= revision,
      );
      await Promise.all(answered.map(acknowledge));
    });
  };
  return (
    <>
      <Button obstacle={obstacle} onClick={() => setAsking('decline')}>
        Decline
      </Button>
      <Button look="primary" icon="check" obstacle={obstacle} onClick={() => setAsking('approve')}>
        Approve
      </Button>
      <Notice tone="danger">{task.error}</Notice>
      {asking && (
        <Confirm
          title={asking === 'approve' ? 'Approve this replan?' : 'Decline this replan?'}
          action={asking === 'approve' ? 'Approve' : 'Decline'}
          obstacle={obstacle}
          onConfirm={() => decide(asking)}
          onClose={() => setAsking(undefined)}
        >
          <p>
            {asking === 'approve'
              ? 'Vehicles in the air get new missions, and any on the ground that it uses arm and take off.'
              : 'Every vehicle keeps its present mission, and the zones that nobody has stay unflown.'}
          </p>
        </Confirm>
      )}
    </>
  );
}
