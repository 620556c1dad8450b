import {
  areaName,
  heightsText,
  hoursText,
  isBinding,
  type Patrol,
  type PlanOptions,
} from '@picket/contracts';
import type { LatLon, NoFlyArea } from '@picket/geo';
import { Marker } from 'maplibre-gl';
import { type ReactNode, useEffect, useMemo, useState } from 'react';
import { createPortal } from 'react-dom';
import { usePalette } from '../theme.js';
import { useSteady } from '../zones/use-steady.js';
import { lngLat } from './coordinates.js';
import { type Line, Lines } from './layers.js';
import { type Pixel, projector } from './map-canvas.js';
import { untilCleanUp, useMap } from './map-context.js';

export type ClosedNow = Pick<Patrol, 'closures' | 'areasInForce'>;

export interface ShownArea extends NoFlyArea {
  /** A closure's id, or the index among the plan's areas. */
  readonly key: string | number;
  readonly name: string;
  readonly isInForce: boolean;
}

const LABEL_PX = { width: 190, height: 54 };
const MAX_LABELS = 40;

/** The operator's closures first. */
export function useShownAreas(areas: PlanOptions['noFlyAreas'] | undefined, patrol?: ClosedNow): ShownArea[] {
  const closed = useSteady({ closures: patrol?.closures ?? [], inForce: patrol?.areasInForce ?? [] });
  return useMemo(
    () =>
      [
        ...closed.closures.map((closure) => ({ ...closure, key: closure.id })),
        ...(areas ?? []).map((area, index) => ({ ...area, key: index, name: areaName(area, index) })),
      ].map((area) => ({ ...area, isInForce: closed.inForce.includes(area.key) })),
    [areas, closed],
  );
}

export function Areas({ areas }: { areas: readonly ShownArea[] }): ReactNode {
  const map = useMap();
  const { danger, muted } = usePalette();
  const lines = useMemo(
    () =>
      areas.map((area): Line => ({
        points: [...area.points, area.points[0]!],
        colour: area.isInForce || (isBinding(area) && !area.times) ? danger : muted,
        widthPx: area.isInForce ? 3 : 1.5,
        dashed: !area.isInForce,
      })),
    [areas, danger, muted],
  );
  const [, setZoom] = useState(() => map.getZoom());
  useEffect(() => untilCleanUp(map.on('zoomend', () => setZoom(map.getZoom()))), [map]);
  const labelled: { area: ShownArea; at: LatLon; pixel: Pixel }[] = [];
  for (const area of areas) {
    if (labelled.length === MAX_LABELS || !(area.isInForce || (area.floor ?? area.ceiling ?? area.times)))
      continue;
    const at = topOf(area);
    const pixel = projector(map)(at);
    const isCrowded = labelled.some(
      ({ pixel: { x, y } }) =>
        Math.abs(x - pixel.x) < LABEL_PX.width && Math.abs(y - pixel.y) < LABEL_PX.height,
    );
    if (!isCrowded) labelled.push({ area, at, pixel });
  }
  return (
    <>
      <Lines source="picket-areas" lines={lines} />
      {labelled.map(({ area, at }) => (
        <AreaLabel key={area.key} area={area} at={at} />
      ))}
    </>
  );
}

/** Above the outline, so that the label hides nothing within it. */
function topOf({ points }: NoFlyArea): LatLon {
  const { lon } = points[0]!;
  const eastDegs = points.map((point) => ((point.lon - lon + 540) % 360) - 180);
  return {
    lat: Math.max(...points.map(({ lat }) => lat)),
    lon: lon + (Math.min(...eastDegs) + Math.max(...eastDegs)) / 2,
  };
}

function AreaLabel({ area, at: { lat, lon } }: { area: ShownArea; at: LatLon }): ReactNode {
  const map = useMap();
  const [marker] = useState(() => {
    const element = Object.assign(document.createElement('div'), { className: 'area-marker' });
    return new Marker({ element, anchor: 'bottom' });
  });
  useEffect(() => {
    marker.setLngLat(lngLat({ lat, lon })).addTo(map);
    return () => void marker.remove();
  }, [map, marker, lat, lon]);
  return createPortal(
    <div className={`area-label ${area.isInForce ? 'closed' : ''}`}>
      <b>
        {area.name}
        {area.isInForce && ': closed'}
      </b>
      {(area.floor ?? area.ceiling) && <span>{heightsText(area)}</span>}
      {area.times && <span>{hoursText(area)}</span>}
    </div>,
    marker.getElement(),
  );
}
