import type { PatrolEvent } from '@picket/contracts';
import { type ReactNode, useState } from 'react';
import { placeText, timeText, zonesText } from '../format.js';
import { path, post } from '../server/api.js';
import { live, useObstacle } from '../server/session.js';
import { useTask } from '../server/use-answer.js';
import { go } from '../route.js';
import { useStore } from '../store.js';
import { Icon } from '../ui/icon.js';
import { Button } from '../ui/parts.js';
import { attend, locate } from './attention.js';
import { responseTo } from './response.js';

const SHOWN_AT_FIRST = 2;
const SHOWN_AT_MOST = 100;

export const acknowledge = ({ sequence }: PatrolEvent): Promise<unknown> =>
  post(path`/events/${sequence}/acknowledge`);

/** An alert leaves only when the server says that someone has acknowledged it. */
export function Alerts(): ReactNode {
  const alerts = useStore(live, (state) => state.alerts);
  const events = useStore(live, (state) => state.events);
  const [isOpen, setIsOpen] = useState(false);
  const obstacle = useObstacle('command');
  const all = useTask();
  if (alerts.length === 0) return null;
  const shown = alerts.slice(isOpen ? -SHOWN_AT_MOST : -SHOWN_AT_FIRST).reverse();
  const acknowledgeShown = async (): Promise<void> => {
    for (const alert of shown) await acknowledge(alert);
  };
  return (
    <section className="alerts" aria-label="Alerts">
      <ul>
        {shown.map((alert) => (
          <Alert key={alert.sequence} alert={alert} events={events} obstacle={obstacle} />
        ))}
      </ul>
      {alerts.length > SHOWN_AT_FIRST && (
        <div className="row end">
          {all.error}
          {isOpen && (
            <Button
              look="quiet"
              obstacle={obstacle}
              disabled={all.isBusy}
              onClick={() => all.run(acknowledgeShown)}
            >
              Acknowledge these {shown.length}
            </Button>
          )}
          <Button look="quiet" aria-expanded={isOpen} onClick={() => setIsOpen(!isOpen)}>
            {isOpen ? 'Show fewer' : `${alerts.length - shown.length} more`}
          </Button>
        </div>
      )}
    </section>
  );
}

interface AlertProps {
  readonly alert: PatrolEvent;
  readonly events: readonly PatrolEvent[];
  readonly obstacle: string | undefined;
}

function Alert({ alert, events, obstacle }: AlertProps): ReactNode {
  const task = useTask();
  const { dropout, zones = [], vehicleId, patrolId } = alert;
  const response = dropout ? responseTo(alert, events) : [];
  const revision = response.find(({ kind }) => kind === 'replanned')?.revision;
  const show = (what: Parameters<typeof attend>[1]): void => {
    attend(patrolId, what);
    go('watch', patrolId);
  };
  return (
    <li>
      <Icon name="alert" />
      <div role="alert">
        <p>
          <time>{timeText(alert.atMs)}</time> <b>{alert.text}</b>
        </p>
        {dropout && (
          <p>
            {dropout.position
              ? `Last known at ${placeText(dropout.position)}.`
              : 'Its position is not known.'}{' '}
            {zones.length === 0 ? 'It had no zones left to fly.' : `It left ${zonesText(zones)}.`}{' '}
            {zones.length > 0 && (response.map(({ text }) => text).join(' ') || 'No replan yet.')}
          </p>
        )}
        {task.error && <p>Not acknowledged. {task.error}</p>}
      </div>
      <div className="row">
        {vehicleId !== undefined && (
          <Button
            icon="pin"
            label={`Locate ${vehicleId}`}
            onClick={() =>
              show(
                alert.position ? { vehicleId, focus: alert.position } : locate(vehicleId, dropout?.position),
              )
            }
          />
        )}
        {revision !== undefined && (
          <Button icon="swap" onClick={() => show({ revision })}>
            Compare
          </Button>
        )}
        {alert.kind === 'replan-proposed' && <Button onClick={() => show({})}>Open</Button>}
        <Button obstacle={obstacle} disabled={task.isBusy} onClick={() => task.run(() => acknowledge(alert))}>
          Acknowledge
        </Button>
      </div>
    </li>
  );
}
