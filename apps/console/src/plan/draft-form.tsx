import { MAX_DEPOTS, MAX_UAVS } from '@picket/contracts';
import type { Depot } from '@picket/geo';
import { type ReactNode, useState } from 'react';
import { counted, lengthText } from '../format.js';
import type { Task } from '../server/use-answer.js';
import { Confirm } from '../ui/confirm.js';
import { FileButton, NumberField } from '../ui/fields.js';
import { Button, Paged } from '../ui/parts.js';
import { AreaList } from './area-list.js';
import { clearAreas, type Draft, edit, editDepot, startOver } from './draft.js';
import { FlightFields } from './flight-fields.js';
import { importAreas, importDepots, standingDepots } from './imports.js';
import type { Tool } from './map-tools.js';
import type { Preview } from './use-preview.js';

interface DraftFormProps {
  readonly draft: Draft;
  readonly preview: Preview | undefined;
  readonly task: Task;
  readonly tool: Tool | undefined;
  readonly onTool: (tool: Tool | undefined) => void;
}

export function DraftForm({ draft, preview, task, tool, onTool }: DraftFormProps): ReactNode {
  const { corridor, depots, options, notes, areaNotes } = draft;
  const [isClearing, setIsClearing] = useState(false);
  const toolButton = (each: Tool): object => ({
    'aria-pressed': tool === each,
    onClick: () => onTool(tool === each ? undefined : each),
  });
  const takeStanding = (): Promise<void> => {
    const found = standingDepots(corridor);
    if (found.length === 0)
      return Promise.reject(new Error('No vehicle is heard on the ground near this corridor.'));
    edit({ depots: found });
    return Promise.resolve();
  };
  return (
    <>
      <section aria-label="Corridor">
        <div className="row">
          <h2 className="clipped grow" title={corridor?.name}>
            {corridor?.name || 'Corridor'}
          </h2>
          <Button look="quiet" onClick={() => setIsClearing(true)}>
            Start over
          </Button>
        </div>
        {preview && (
          <p className="hint">
            {lengthText(preview.plan.corridorLengthM)} in {counted(preview.plan.zoneCount, 'zone')} of about{' '}
            {lengthText(preview.plan.zoneLengthM)}
          </p>
        )}
        <Notes notes={notes} />
        {isClearing && (
          <Confirm
            title="Start over?"
            action="Discard"
            onClose={() => setIsClearing(false)}
            onConfirm={startOver}
          >
            <p>
              The corridor, its depots and its no-fly areas are cleared from this page. What was dispatched or
              exported stays saved.
            </p>
          </Confirm>
        )}
      </section>

      <section aria-label="Depots">
        <h3>Depots</h3>
        {depots.length === 0 && <p className="hint">Place at least one: UAVs take off and land there.</p>}
        <Paged items={depots} className="depots" label="Depots">
          {(depot, index) => (
            <DepotRow
              key={depot.id}
              depot={depot}
              index={index}
              onRemove={() => edit({ depots: depots.toSpliced(index, 1) })}
            />
          )}
        </Paged>
        <div className="row wrap">
          <Button
            icon="pin"
            look={depots.length === 0 ? 'primary' : undefined}
            disabled={depots.length >= MAX_DEPOTS}
            {...toolButton('depot')}
          >
            Place
          </Button>
          <Button onClick={() => task.run(takeStanding)}>From vehicles</Button>
          <FileButton label="From file: depots" onFile={(file) => task.run(() => importDepots(file))}>
            From file
          </FileButton>
        </div>
      </section>

      <FlightFields options={options} />

      <section aria-label="No-fly areas">
        <h3>No-fly areas</h3>
        <AreaList options={options} />
        <Notes notes={areaNotes} />
        <div className="row">
          <Button icon="area" {...toolButton('area')}>
            Draw
          </Button>
          <FileButton label="From file: no-fly areas" onFile={(file) => task.run(() => importAreas(file))}>
            From file
          </FileButton>
          {options.noFlyReadWithin && <Button onClick={clearAreas}>Remove all</Button>}
        </div>
      </section>
    </>
  );
}

function Notes({ notes }: Pick<Draft, 'notes'>): ReactNode {
  return notes.map((note, index) => (
    <p key={index} className="hint">
      {note}
    </p>
  ));
}

function DepotRow({
  depot,
  index,
  onRemove,
}: {
  depot: Depot;
  index: number;
  onRemove: () => void;
}): ReactNode {
  const { id, lat, lon, uavs } = depot;
  return (
    <li>
      <div role="group" aria-label={id}>
        <details>
          <summary className="clipped">{id}</summary>
          <div className="fields">
            <NumberField
              label="Latitude"
              unit="°"
              value={lat}
              min={-90}
              max={90}
              onChange={(next) => editDepot(index, { lat: next })}
            />
            <NumberField
              label="Longitude"
              unit="°"
              value={lon}
              min={-180}
              max={180}
              onChange={(next) => editDepot(index, { lon: next })}
            />
          </div>
        </details>
        <NumberField
          label="UAVs"
          whole
          value={uavs}
          min={0}
          max={MAX_UAVS}
          onChange={(next) => editDepot(index, { uavs: next })}
        />
        <Button look="quiet" icon="cross" label={`Remove ${id}`} onClick={onRemove} />
      </div>
    </li>
  );
}
