import type { Depot, LatLon } from '@picket/geo';
import { Marker } from 'maplibre-gl';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import { createPortal } from 'react-dom';
import { Icon } from '../ui/icon.js';
import { latLon, lngLat } from './coordinates.js';
import { type Pixel, projector } from './map-canvas.js';
import { untilCleanUp, useMap } from './map-context.js';

interface DepotsProps {
  readonly depots: readonly Depot[];
  /** Makes them draggable. */
  readonly onMove?: ((index: number, to: LatLon) => void) | undefined;
}

const LABEL_PX = { width: 70, height: 22 };

export function Depots({ depots, onMove }: DepotsProps): ReactNode {
  const map = useMap();
  const [, setZoom] = useState(() => map.getZoom());
  useEffect(() => untilCleanUp(map.on('zoomend', () => setZoom(map.getZoom()))), [map]);
  const pixels = depots.map(projector(map));
  const named: Pixel[] = [];
  for (const pixel of pixels) {
    const isCrowded = named.some(
      ({ x, y }) => Math.abs(x - pixel.x) < LABEL_PX.width && Math.abs(y - pixel.y) < LABEL_PX.height,
    );
    if (!isCrowded) named.push(pixel);
  }
  return depots.map((depot, index) => (
    <DepotMarker
      key={index}
      depot={depot}
      isNamed={named.includes(pixels[index]!)}
      onMove={onMove && ((to) => onMove(index, to))}
    />
  ));
}

interface DepotMarkerProps {
  readonly depot: Depot;
  /** Where names would overlap, it is only a pin. */
  readonly isNamed: boolean;
  readonly onMove: ((to: LatLon) => void) | undefined;
}

function DepotMarker({ depot, isNamed, onMove }: DepotMarkerProps): ReactNode {
  const map = useMap();
  const [marker] = useState(() => new Marker({ element: document.createElement('div'), anchor: 'bottom' }));
  const { lat, lon } = depot;
  const isDraggable = onMove !== undefined;
  const moved = useEffectEvent(() => onMove?.(latLon(marker.getLngLat().toArray())));
  useEffect(() => {
    marker.setLngLat(lngLat({ lat, lon })).addTo(map).setDraggable(isDraggable);
    const dragging = marker.on('dragend', () => moved());
    return () => {
      dragging.unsubscribe();
      marker.remove();
    };
  }, [map, marker, lat, lon, isDraggable]);
  return createPortal(
    <div className={`depot ${isDraggable ? 'draggable' : ''} ${isNamed ? '' : 'pin'}`} title={depot.id}>
      <Icon name="home" />
      <span>{depot.id}</span>
    </div>,
    marker.getElement(),
  );
}
