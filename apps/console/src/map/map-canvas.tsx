import type { LatLon } from '@picket/geo';
import type { MapLibreMap } from 'maplibre-gl';
import { type ReactNode, useEffect, useRef } from 'react';
import { lngLat } from './coordinates.js';
import { useMap } from './map-context.js';

export interface Pixel {
  readonly x: number;
  readonly y: number;
}

export interface Sheet {
  readonly pen: CanvasRenderingContext2D;
  readonly width: number;
  readonly height: number;
  readonly font: string;
  readonly project: (point: LatLon) => Pixel;
}

export function projector(map: MapLibreMap): Sheet['project'] {
  const { lng } = map.getCenter();
  return (point) => map.project(lngLat(point, lng));
}

/**
 * A flat drawing that moves with the map. What changes five times a second is drawn here and not by MapLibre,
 * which would render the whole map again each time, and needs a glyph server for text.
 */
export function MapCanvas({
  className,
  draw,
}: {
  className: string;
  draw: (sheet: Sheet) => void;
}): ReactNode {
  const map = useMap();
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const element = canvas.current!;
    const paint = (): void => {
      const { clientWidth: width, clientHeight: height } = element;
      const [columns, rows] = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
      if (element.width !== columns || element.height !== rows)
        Object.assign(element, { width: columns, height: rows });
      const pen = element.getContext('2d')!;
      pen.reset();
      pen.scale(devicePixelRatio, devicePixelRatio);
      draw({ pen, width, height, font: getComputedStyle(element).fontFamily, project: projector(map) });
    };
    const frame = requestAnimationFrame(paint);
    const moving = map.on('move', paint);
    return () => {
      cancelAnimationFrame(frame);
      moving.unsubscribe();
    };
  }, [map, draw]);
  return <canvas ref={canvas} className={className} aria-hidden="true" />;
}
