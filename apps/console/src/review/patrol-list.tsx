import type { PatrolSummary } from '@picket/contracts';
import { type ReactNode, useState } from 'react';
import { counted, dateText } from '../format.js';
import { path } from '../server/api.js';
import { live } from '../server/session.js';
import { useGet } from '../server/use-answer.js';
import { addressOf } from '../route.js';
import { useStore } from '../store.js';
import { Button, Empty, Notice, StatusText } from '../ui/parts.js';
import { PATROL_STATUSES } from '../watch/patrol-summary.js';

const PAGE = 50;

export function PatrolList(): ReactNode {
  const [offset, setOffset] = useState(0);
  const statuses = useStore(live, ({ patrols }) =>
    [...patrols.values()].map(({ patrol }) => patrol.status).join(),
  );
  const { latest: patrols, error } = useGet<PatrolSummary[]>(
    path`/patrols?limit=${PAGE + 1}&offset=${offset}`,
    statuses,
  );
  return (
    <div className="part sections">
      <Notice tone="danger">{error?.message}</Notice>
      {patrols?.length === 0 ? (
        <Empty icon="clock" title="No patrols yet">
          <p>Each patrol is kept here, with its events, tracks and report.</p>
          <a className="button primary" href={addressOf('plan')}>
            Plan a patrol
          </a>
        </Empty>
      ) : (
        <section>
          <h2>Patrols</h2>
          <ul className="picks" aria-label="Patrols">
            {patrols
              ?.slice(0, PAGE)
              .map(({ id, corridorName, status, startedAtMs, zonesCovered, zoneCount, replans }) => (
                <li key={id}>
                  <a href={addressOf('review', id)}>
                    <b className="clipped">{corridorName}</b>
                    <StatusText {...PATROL_STATUSES[status]} />
                    <small>
                      {dateText(startedAtMs)} · {zonesCovered} of {zoneCount} zones ·{' '}
                      {counted(replans, 'replan')}
                    </small>
                  </a>
                </li>
              ))}
          </ul>
          <div className="row">
            {offset > 0 && <Button onClick={() => setOffset(offset - PAGE)}>Newer</Button>}
            {patrols && patrols.length > PAGE && (
              <Button onClick={() => setOffset(offset + PAGE)}>Older</Button>
            )}
          </div>
        </section>
      )}
    </div>
  );
}
