import type { LatLon } from '@picket/geo';
import { type ReactNode, useEffect, useEffectEvent, useMemo } from 'react';
import { latLon } from '../map/coordinates.js';
import { startDrawing } from '../map/drawing.js';
import { type Line, Lines } from '../map/layers.js';
import { untilCleanUp, useMap } from '../map/map-context.js';
import { tourColours, usePalette } from '../theme.js';
import { Button } from '../ui/parts.js';
import { addDepot, draft, editOptions } from './draft.js';
import { type LineChoice, takeCorridor } from './imports.js';

export type Tool = 'line' | 'depot' | 'area';

const REACH_PX = 8;

const HINTS: Record<Tool, string> = {
  line: 'Click along the corridor. Click the last point again, or press Enter, to finish.',
  depot: 'Click where the depot stands.',
  area: 'Click round the area. Click the first point again, or press Enter, to finish.',
};

export function MapTool({ tool, onDone }: { tool: Tool; onDone: () => void }): ReactNode {
  const map = useMap();
  const { accent, danger } = usePalette();
  const finish = (points: LatLon[]): void => {
    if (tool === 'depot') addDepot(points[0]!);
    else if (tool === 'line') takeCorridor({ name: 'Drawn corridor', stretches: [{ points }] });
    else editOptions({ noFlyAreas: [...draft.value.options.noFlyAreas, { points }] });
    onDone();
  };
  const finishNow = useEffectEvent(finish);
  const cancelOn = useEffectEvent(({ key }: KeyboardEvent) => key === 'Escape' && onDone());

  useEffect(() => {
    const listen = (event: KeyboardEvent): void => void cancelOn(event);
    addEventListener('keydown', listen);
    return () => removeEventListener('keydown', listen);
  }, []);

  useEffect(() => {
    if (tool !== 'depot')
      return startDrawing(map, tool, tool === 'line' ? accent : danger, (points) => finishNow(points));
    const { style } = map.getCanvas();
    style.setProperty('cursor', 'crosshair');
    const clicking = map.on('click', ({ lngLat }) => finishNow([latLon(lngLat.toArray())]));
    return () => {
      clicking.unsubscribe();
      style.removeProperty('cursor');
    };
  }, [map, tool, accent, danger]);

  return (
    <div className="map-note row" role="status">
      {HINTS[tool]}
      {tool === 'depot' && (
        <Button onClick={() => finish([latLon(map.getCenter().toArray())])}>At the centre</Button>
      )}
      <Button onClick={onDone}>Cancel</Button>
    </div>
  );
}

interface ChoiceLinesProps {
  readonly lines: LineChoice['lines'];
  readonly highlighted: string | undefined;
  readonly onHighlight: (name: string | undefined) => void;
  readonly onPick: (name: string) => void;
}

export function ChoiceLines({ lines, highlighted, onHighlight, onPick }: ChoiceLinesProps): ReactNode {
  const map = useMap();
  const palette = usePalette();
  const drawn = useMemo(
    () =>
      lines.flatMap(({ name, previews }, index) =>
        previews.map((points): Line => ({
          points,
          name,
          colour: tourColours(palette, index + 1)[0],
          widthPx: 4,
        })),
      ),
    [lines, palette],
  );
  const halo = useMemo(
    () =>
      drawn
        .filter(({ name }) => name === highlighted)
        .map((line) => ({ ...line, widthPx: 16, opacity: 0.35 })),
    [drawn, highlighted],
  );
  const point = useEffectEvent(({ x, y }: { x: number; y: number }, isClick: boolean) => {
    const [found] = map.queryRenderedFeatures(
      [
        [x - REACH_PX, y - REACH_PX],
        [x + REACH_PX, y + REACH_PX],
      ],
      { layers: ['picket-zones'] },
    );
    const name = found?.properties.name as string | undefined;
    onHighlight(name);
    if (isClick && name !== undefined) onPick(name);
  });
  useEffect(() => untilCleanUp(map.on('mousemove', (event) => point(event.point, false))), [map]);
  useEffect(() => untilCleanUp(map.on('click', (event) => point(event.point, true))), [map]);
  return (
    <>
      <Lines source="picket-routes" lines={halo} />
      <Lines source="picket-zones" lines={drawn} />
      <p className="map-note">{highlighted ?? 'Click the line to patrol.'}</p>
    </>
  );
}
