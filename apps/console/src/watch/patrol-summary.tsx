import { GAP_TEXTS, hasEnded, type Patrol, type PatrolStatus } from '@picket/contracts';
import { type ReactNode, useState } from 'react';
import { durationText, sentence, timeText, zonesText } from '../format.js';
import { useObstacle } from '../server/session.js';
import { addressOf } from '../route.js';
import { Confirm } from '../ui/confirm.js';
import { Bar, Button, Facts, Notice, type Status, StatusText } from '../ui/parts.js';
import { commandFleet, LastCommand } from './commands.js';

export const PATROL_STATUSES: Record<PatrolStatus, Status> = {
  active: { text: 'Under way', tone: 'busy', icon: 'play' },
  holding: { text: 'On hold', tone: 'warning', icon: 'pause' },
  recalling: { text: 'Recalling', tone: 'warning', icon: 'back' },
  completed: { text: 'Completed', tone: 'good' },
  incomplete: { text: 'Incomplete', tone: 'danger' },
  recalled: { text: 'Recalled', tone: 'warning', icon: 'home' },
};

export function PatrolSummary({
  patrol,
  name,
  nowMs,
}: {
  patrol: Patrol;
  name: string;
  nowMs: number;
}): ReactNode {
  const { zonesCovered, zoneCount, round, nextRoundAtMs, settings, members, notHolding = [] } = patrol;
  const isOver = hasEnded(patrol.status);
  const timesLeftS = members.flatMap(({ timeLeftS }) => timeLeftS ?? []);
  const waiting = isOver ? [] : (patrol.waitingTours ?? []).flatMap(({ runs }) => runs);
  const rounds = settings.repeat?.rounds;
  return (
    <section className="summary" aria-label="Patrol">
      <div className="row">
        <h2 className="clipped grow" title={name}>
          {name}
        </h2>
        <StatusText {...PATROL_STATUSES[patrol.status]} />
      </div>
      {isOver ? (
        <a className="button primary" href={addressOf('review', patrol.id)}>
          Review this patrol
        </a>
      ) : (
        <FleetCommands patrol={patrol} />
      )}
      <p className="coverage aging">
        <b>{zonesCovered}</b> of {zoneCount} zones covered
        {settings.repeat && ` in round ${round}${rounds === undefined ? '' : ` of ${rounds}`}`}
      </p>
      <Bar share={zonesCovered / zoneCount} label="Zones covered" />
      <div className="aging">
        <Facts
          facts={{
            [isOver ? 'Took' : 'Elapsed']: durationText(
              ((patrol.endedAtMs ?? nowMs) - patrol.startedAtMs) / 1000,
            ),
            'Round planned': patrol.plannedRoundS && durationText(patrol.plannedRoundS),
            'Last landing in': timesLeftS.length > 0 && !isOver ? durationText(Math.max(...timesLeftS)) : '–',
            Replans: patrol.replans,
            'Next round': nextRoundAtMs === undefined ? undefined : timeText(nextRoundAtMs),
          }}
        />
      </div>
      <LastCommand of={`patrol ${patrol.id}`} />
      <Notice tone="danger">
        {notHolding.length > 0 && `Told to hold, but not known to be holding: ${notHolding.join(', ')}.`}
      </Notice>
      <Notice tone="warning">
        {patrol.launchesSuspended && 'After a long outage, nothing takes off until you resume.'}
      </Notice>
      <Notice>{waiting.length > 0 && `Waiting for a charged vehicle: ${zonesText(waiting)}.`}</Notice>
      {patrol.gaps.map(({ reason, zones }) => (
        <Notice key={reason} tone="warning">
          <b>{sentence(zonesText(zones))}</b> {isOver ? 'not covered' : 'will not be flown as things stand'}:{' '}
          {GAP_TEXTS[reason]}.
        </Notice>
      ))}
    </section>
  );
}

const QUESTIONS = {
  resume: {
    name: 'Resume all',
    title: 'Resume the patrol?',
    text: 'Held vehicles fly on, and those waiting on the ground arm and take off. Everyone must stand clear.',
  },
  recall: {
    name: 'Recall all',
    title: 'Recall the whole fleet?',
    text: 'Every vehicle gives up its zones and flies back to its depot. One that has dropped out is told to return in a straight line, even if a pilot has it, unless that line is not clear. The patrol then ends, and cannot be resumed.',
  },
};

function FleetCommands({
  patrol: { id, status, holdOrdered, launchesSuspended },
}: {
  patrol: Patrol;
}): ReactNode {
  const [asking, setAsking] = useState<keyof typeof QUESTIONS>();
  const obstacle = useObstacle('command');
  return (
    <div className="actions">
      <Button
        icon="pause"
        obstacle={obstacle}
        disabled={status === 'holding'}
        onClick={() => commandFleet(id, 'hold', 'Hold all')}
      >
        Hold all
      </Button>
      <Button
        icon="play"
        obstacle={obstacle}
        disabled={!holdOrdered && (!launchesSuspended || status === 'recalling')}
        onClick={() => setAsking('resume')}
      >
        Resume all
      </Button>
      <Button icon="home" obstacle={obstacle} onClick={() => setAsking('recall')}>
        Recall all
      </Button>
      {asking && (
        <Confirm
          title={QUESTIONS[asking].title}
          action={QUESTIONS[asking].name}
          obstacle={obstacle}
          onClose={() => setAsking(undefined)}
          onConfirm={() => {
            setAsking(undefined);
            commandFleet(id, asking, QUESTIONS[asking].name);
          }}
        >
          <p>{QUESTIONS[asking].text}</p>
        </Confirm>
      )}
    </div>
  );
}
