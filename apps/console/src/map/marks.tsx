import { type ReactNode, useCallback, useEffect, useEffectEvent } from 'react';
import { usePalette } from '../theme.js';
import { drawMarks, type Mark } from './draw-marks.js';
import { MapCanvas, type Pixel, projector, type Sheet } from './map-canvas.js';
import { untilCleanUp, useMap } from './map-context.js';

const REACH_PX = 22;

interface MarksProps {
  readonly marks: readonly Mark[];
  readonly selectedId?: string | undefined;
  readonly onSelect?: (id: string | undefined) => void;
}

export function Marks({ marks, selectedId, onSelect }: MarksProps): ReactNode {
  const map = useMap();
  const palette = usePalette();
  const draw = useCallback(
    (sheet: Sheet) => drawMarks(sheet, marks, selectedId, palette),
    [marks, selectedId, palette],
  );
  const pick = useEffectEvent((click: Pixel) => {
    const project = projector(map);
    let nearest: { id?: string; awayPx: number } = { awayPx: REACH_PX };
    for (const { id, at, shape } of marks) {
      const { x, y } = project(at);
      const awayPx = Math.hypot(x - click.x, y - click.y);
      if (shape !== 'tag' && awayPx < nearest.awayPx) nearest = { id, awayPx };
    }
    onSelect?.(nearest.id);
  });
  useEffect(() => untilCleanUp(map.on('click', ({ point }) => pick(point))), [map]);
  return <MapCanvas className="map-marks" draw={draw} />;
}
