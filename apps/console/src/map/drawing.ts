import type { LatLon } from '@picket/geo';
import type { MapLibreMap } from 'maplibre-gl';
import { TerraDraw, TerraDrawLineStringMode, TerraDrawPolygonMode } from 'terra-draw';
import { TerraDrawMapLibreGLAdapter } from 'terra-draw-maplibre-gl-adapter';
import { latLon } from './coordinates.js';

/** Lets the user draw one shape, until the function that it gives is called. */
export function startDrawing(
  map: MapLibreMap,
  shape: 'line' | 'area',
  colour: string,
  onFinish: (points: LatLon[]) => void,
): () => void {
  const hex = colour as `#${string}`;
  const common = { pointerDistance: 14 };
  const mode =
    shape === 'line'
      ? new TerraDrawLineStringMode({ ...common, styles: { lineStringColor: hex, closingPointColor: hex } })
      : new TerraDrawPolygonMode({
          ...common,
          styles: { fillColor: hex, outlineColor: hex, closingPointColor: hex },
        });
  const drawing = new TerraDraw({ adapter: new TerraDrawMapLibreGLAdapter({ map }), modes: [mode] });
  drawing.start();
  drawing.setMode(mode.mode);
  drawing.on('finish', (id) => {
    const geometry = drawing.getSnapshotFeature(id)?.geometry;
    if (geometry?.type === 'LineString') onFinish(geometry.coordinates.map(latLon));
    if (geometry?.type === 'Polygon') onFinish(geometry.coordinates[0]!.map(latLon));
  });
  return () => drawing.stop();
}
