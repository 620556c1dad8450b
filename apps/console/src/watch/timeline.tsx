import type { PatrolEvent } from '@picket/contracts';
import { memo, type ReactNode } from 'react';
import { timeText } from '../format.js';
import { Icon } from '../ui/icon.js';
import { Paged } from '../ui/parts.js';

interface TimelineProps {
  readonly events: readonly PatrolEvent[];
  /** In a replay, the last event that has happened. */
  readonly reachedSequence?: number | undefined;
  readonly onPick: (event: PatrolEvent) => void;
}

const TONES = { info: 'info', warning: 'warning', alert: 'danger' };

export const Timeline = memo(function Timeline({
  events,
  reachedSequence = Infinity,
  onPick,
}: TimelineProps): ReactNode {
  if (events.length === 0) return <p className="hint padded">No events.</p>;
  return (
    <Paged items={events} className="timeline" label="Events">
      {(event) => (
        <li key={event.sequence} className={event.sequence > reachedSequence ? 'to-come' : ''}>
          <button
            type="button"
            aria-current={event.sequence === reachedSequence}
            onClick={() => onPick(event)}
          >
            <time>{timeText(event.atMs)}</time>
            <span className={TONES[event.severity]}>
              <Icon
                name={
                  event.severity !== 'info' ? event.severity : event.kind === 'replanned' ? 'swap' : 'ring'
                }
              />
              {event.severity !== 'info' && <span className="unseen">{event.severity}</span>}
            </span>
            <span>{event.text}</span>
          </button>
        </li>
      )}
    </Paged>
  );
});
