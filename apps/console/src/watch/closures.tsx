import { MAX_CLOSURE_POINTS, restrictionText } from '@picket/contracts';
import type { LatLon } from '@picket/geo';
import { type ReactNode, useId, useState } from 'react';
import type { ShownArea } from '../map/areas.js';
import { path, post } from '../server/api.js';
import { useObstacle } from '../server/session.js';
import { Confirm } from '../ui/confirm.js';
import { Button, Paged } from '../ui/parts.js';
import { LastCommand, send } from './commands.js';

interface ClosuresProps {
  readonly patrolId: string;
  readonly areas: readonly ShownArea[];
  readonly isDrawing: boolean;
  readonly onDraw: () => void;
}

/** The areas that close and open while the patrol flies. */
export function Closures({ patrolId, areas, isDrawing, onDraw }: ClosuresProps): ReactNode {
  const [opening, setOpening] = useState<ShownArea>();
  const obstacle = useObstacle('command');
  const listed = areas
    .filter(({ key, times }) => typeof key === 'string' || times)
    .sort((a, b) => Number(b.isInForce) - Number(a.isInForce));
  return (
    <section aria-label="Closed areas">
      <Button icon="area" obstacle={obstacle} aria-pressed={isDrawing} onClick={onDraw}>
        Close an area
      </Button>
      <Paged items={listed} className="areas" label="Areas">
        {(area) => (
          <li key={area.key} className="row">
            <span className="area-entry grow">
              <b className="clipped">
                {area.name}
                {area.isInForce && ': closed'}
              </b>
              <small>
                {area.times || area.floor || area.ceiling
                  ? restrictionText(area)
                  : 'all heights, until you open it'}
              </small>
            </span>
            {typeof area.key === 'string' && (
              <Button label={`Open ${area.name}`} obstacle={obstacle} onClick={() => setOpening(area)}>
                Open
              </Button>
            )}
          </li>
        )}
      </Paged>
      <LastCommand of={`areas ${patrolId}`} />
      {opening && (
        <Confirm
          title={`Open ${opening.name}?`}
          action="Open area"
          obstacle={obstacle}
          onClose={() => setOpening(undefined)}
          onConfirm={() => {
            setOpening(undefined);
            send(
              `areas ${patrolId}`,
              'Open area',
              post(path`/patrols/${patrolId}/open`, { id: opening.key }),
            );
          }}
        >
          <p>
            Its zones are flown, so vehicles on the ground may arm and take off. Everyone must stand clear.
          </p>
        </Confirm>
      )}
    </section>
  );
}

interface CloseDialogProps {
  readonly patrolId: string;
  readonly points: readonly LatLon[];
  readonly onDone: () => void;
}

export function CloseDialog({ patrolId, points, onDone }: CloseDialogProps): ReactNode {
  const [name, setName] = useState('');
  const id = useId();
  const obstacle = useObstacle('command');
  const close = (): void => {
    onDone();
    const area = { name: name.trim() || undefined, points };
    send(`areas ${patrolId}`, 'Close area', post(path`/patrols/${patrolId}/close`, area));
  };
  return (
    <Confirm
      title="Close this area?"
      action="Close area"
      obstacle={points.length > MAX_CLOSURE_POINTS ? `It has over ${MAX_CLOSURE_POINTS} corners.` : obstacle}
      onClose={onDone}
      onConfirm={close}
    >
      <p>
        This patrol's vehicles leave it and go round it, and its zones wait until you open it. One that it
        cuts off from home goes to another depot, or waits outside and lands there when its battery needs
        that. An alert names each that Picket cannot turn.
      </p>
      <div className="field">
        <label htmlFor={id}>Name</label>
        <input
          id={id}
          type="text"
          maxLength={100}
          value={name}
          onChange={({ target }) => setName(target.value)}
        />
      </div>
    </Confirm>
  );
}
