import type { LatLon } from '@picket/geo';
import type { Feature } from 'geojson';
import type {
  GeoJSONSource,
  LayerSpecification,
  LineLayerSpecification,
  MapLibreMap,
  StyleSpecification,
} from 'maplibre-gl';
import { useEffect } from 'react';
import { unwrapped } from './coordinates.js';
import { useMap } from './map-context.js';

export interface Line {
  readonly points: readonly LatLon[];
  readonly colour: string;
  readonly widthPx: number;
  readonly opacity?: number;
  readonly dashed?: boolean;
  /** Given back when the line is clicked. */
  readonly name?: string;
}

/** From the bottom up. */
const SOURCES = ['picket-areas', 'picket-routes', 'picket-zones'] as const;
type SourceName = (typeof SOURCES)[number];

function lineLayers(source: SourceName): LineLayerSpecification[] {
  return [false, true].map((dashed) => ({
    id: dashed ? `${source}-dashed` : source,
    type: 'line',
    source,
    filter: ['==', ['get', 'dashed'], dashed],
    layout: { 'line-join': 'round' },
    paint: {
      'line-color': ['get', 'colour'],
      'line-width': ['get', 'widthPx'],
      'line-opacity': ['get', 'opacity'],
      ...(dashed && { 'line-dasharray': source === 'picket-zones' ? [1, 0.8] : [3, 2.5] }),
    },
  }));
}

export function withOwnLayers(style: StyleSpecification): StyleSpecification {
  const empty = {
    type: 'geojson',
    tolerance: 0.1,
    data: { type: 'FeatureCollection', features: [] },
  } as const;
  const fill: LayerSpecification = {
    id: 'picket-areas-fill',
    type: 'fill',
    source: 'picket-areas',
    paint: { 'fill-color': ['get', 'colour'], 'fill-opacity': 0.12 },
  };
  return {
    ...style,
    sources: {
      ...style.sources,
      ...Object.fromEntries(SOURCES.map((name) => [name, structuredClone(empty) as never])),
    },
    layers: [...style.layers, fill, ...SOURCES.flatMap(lineLayers)],
  };
}

function show(map: MapLibreMap, source: SourceName, features: Feature[]): void {
  void map.getSource<GeoJSONSource>(source)?.setData({ type: 'FeatureCollection', features });
}

/** `lines` should keep its identity for as long as it is unchanged. */
export function Lines({ source, lines }: { source: SourceName; lines: readonly Line[] }): null {
  const map = useMap();
  useEffect(() => {
    const features = lines.map(({ points, ...look }): Feature => {
      const coordinates = unwrapped(points);
      return {
        type: 'Feature',
        properties: { opacity: 1, dashed: false, ...look },
        geometry:
          source === 'picket-areas'
            ? { type: 'Polygon', coordinates: [coordinates] }
            : { type: 'LineString', coordinates },
      };
    });
    show(map, source, features);
  }, [map, source, lines]);
  useEffect(() => () => show(map, source, []), [map, source]);
  return null;
}
