import type { Depot, LatLon } from '@picket/geo';
import { Marker } from 'maplibre-gl';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import { createPortal } from 'react-dom';
import { Icon } from '../ui/icon.js';
import { latLon, lngLat } from './coordinates.js';
import { useMap } from './map-context.js';

interface DepotsProps {
  readonly depots: readonly Depot[];
  /** Makes them draggable. */
  readonly onMove?: ((index: number, to: LatLon) => void) | undefined;
}

export function Depots({ depots, onMove }: DepotsProps): ReactNode {
  return depots.map((depot, index) => (
    <DepotMarker key={index} depot={depot} onMove={onMove && ((to) => onMove(index, to))} />
  ));
}

function DepotMarker({
  depot,
  onMove,
}: {
  depot: Depot;
  onMove: ((to: LatLon) => void) | undefined;
}): ReactNode {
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
    <div className={`depot ${isDraggable ? 'draggable' : ''}`}>
      <Icon name="home" />
      <span>{depot.id}</span>
    </div>,
    marker.getElement(),
  );
}
