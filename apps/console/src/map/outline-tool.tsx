import type { LatLon } from '@picket/geo';
import { type ReactNode, useEffect, useEffectEvent } from 'react';
import { usePalette } from '../theme.js';
import { Button } from '../ui/parts.js';
import { startDrawing } from './drawing.js';
import { useMap } from './map-context.js';

/** Lets the operator draw one area. `onDone` gets nothing if that is called off. */
export function OutlineTool({ onDone }: { onDone: (points?: LatLon[]) => void }): ReactNode {
  const map = useMap();
  const { danger } = usePalette();
  const finish = useEffectEvent(onDone);
  useEffect(() => {
    const listen = ({ key }: KeyboardEvent): void => {
      if (key === 'Escape') finish();
    };
    addEventListener('keydown', listen);
    return () => removeEventListener('keydown', listen);
  }, []);
  useEffect(() => startDrawing(map, 'area', danger, (points) => finish(points)), [map, danger]);
  return (
    <div className="map-note row" role="status">
      Click round the area. Click the first point again, or press Enter, to finish.
      <Button onClick={() => onDone()}>Cancel</Button>
    </div>
  );
}
