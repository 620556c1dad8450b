import type { CorridorSummary } from '@picket/contracts';
import type { LatLon } from '@picket/geo';
import { type ReactNode, useState } from 'react';
import { counted, dateText, lengthText } from '../format.js';
import { type Task, useGet } from '../server/use-answer.js';
import { useStore } from '../store.js';
import { tourColours, usePalette } from '../theme.js';
import { FileButton, NumberField } from '../ui/fields.js';
import { Button, Empty, Notice, Paged } from '../ui/parts.js';
import { draft } from './draft.js';
import type { LineChoice } from './imports.js';
import { openSaved } from './saved.js';

interface CorridorPickerProps {
  readonly task: Task;
  readonly onFile: (file: File) => void;
  readonly onDraw: () => void;
  readonly onGoTo: (place: LatLon) => void;
}

export function CorridorPicker({ task, onFile, onDraw, onGoTo }: CorridorPickerProps): ReactNode {
  const { value: saved = [] } = useGet<CorridorSummary[]>('/corridors');
  const { notes } = useStore(draft);
  return (
    <>
      <Notice tone="warning">{notes.join(' ')}</Notice>
      <div className="drop-zone">
        <Empty icon="file" title="Start with a corridor">
          <p>Drop a KML, KMZ, GeoJSON, GPX, Shapefile, CSV or mission file anywhere on this page.</p>
          <div className="row">
            <FileButton label="Choose a file" isPrimary onFile={onFile}>
              Choose a file
            </FileButton>
            <Button icon="line" onClick={onDraw}>
              Draw a line
            </Button>
          </div>
        </Empty>
      </div>
      <PlaceForm onGoTo={onGoTo} />
      {saved.length > 0 && (
        <section>
          <h2>Or open a saved one</h2>
          <Paged items={saved} className="picks" label="Saved corridors">
            {({ id, name, lengthM, depots, updatedAtMs }) => (
              <li key={id}>
                <button type="button" onClick={() => task.run(() => openSaved(id))}>
                  <b className="clipped">{name || 'Unnamed'}</b>
                  <span>{lengthText(lengthM)}</span>
                  <small>
                    {counted(depots.length, 'depot')} · {dateText(updatedAtMs)}
                  </small>
                </button>
              </li>
            )}
          </Paged>
        </section>
      )}
    </>
  );
}

/** The plain background has no landmarks to find a place by. */
function PlaceForm({ onGoTo }: Pick<CorridorPickerProps, 'onGoTo'>): ReactNode {
  const [lat, setLat] = useState<number>();
  const [lon, setLon] = useState<number>();
  return (
    <details>
      <summary>Move the map to a place</summary>
      <div className="fields">
        <NumberField label="Latitude" unit="°" value={lat} min={-85} max={85} onChange={setLat} />
        <NumberField label="Longitude" unit="°" value={lon} min={-180} max={180} onChange={setLon} />
      </div>
      <Button
        disabled={lat === undefined || lon === undefined}
        onClick={() => onGoTo({ lat: lat!, lon: lon! })}
      >
        Go there
      </Button>
    </details>
  );
}

interface LinePickerProps {
  readonly choice: LineChoice;
  readonly onHighlight: (name: string | undefined) => void;
  readonly onPick: (pick: { line: string } | 'all') => void;
  readonly onCancel: () => void;
}

export function LinePicker({
  choice: { file, lines },
  onHighlight,
  onPick,
  onCancel,
}: LinePickerProps): ReactNode {
  const palette = usePalette();
  return (
    <section>
      <h2>Which line?</h2>
      <p className="hint">
        {file.name} holds {counted(lines.length, 'line')}. Pick one here or on the map.
      </p>
      <div className="row">
        <Button onClick={() => onPick('all')}>Patrol them all</Button>
        <Button look="quiet" onClick={onCancel}>
          Cancel
        </Button>
      </div>
      <Paged items={lines} className="picks" label="Lines">
        {({ name, lengthM }, index) => (
          <li key={name}>
            <button
              type="button"
              onClick={() => onPick({ line: name })}
              onFocus={() => onHighlight(name)}
              onPointerEnter={() => onHighlight(name)}
            >
              <b className="clipped">
                <i className="swatch" style={{ background: tourColours(palette, index + 1)[0] }} />
                {name}
              </b>
              <span>{lengthText(lengthM)}</span>
            </button>
          </li>
        )}
      </Paged>
    </section>
  );
}
