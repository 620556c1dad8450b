import { type ReactNode, useCallback } from 'react';
import { roundStep } from '../format.js';
import { usePalette } from '../theme.js';
import { MapCanvas, type Sheet } from './map-canvas.js';
import { useMap } from './map-context.js';

const CELL_PX = 110;

function degreesText(degrees: number, stepDeg: number, signs: string): string {
  const decimals = Math.max(0, Math.ceil(-Math.log10(stepDeg) - 1e-9));
  return `${Math.abs(degrees).toFixed(decimals)}° ${signs.charAt(degrees < 0 ? 1 : 0)}`;
}

/** The built-in background: meridians and parallels at round steps. */
export function Grid(): ReactNode {
  const map = useMap();
  const { grid, muted } = usePalette();
  const draw = useCallback(
    ({ pen, width, height, font }: Sheet) => {
      if (width === 0 || height === 0) return;
      const [[west, south], [east, north]] = map.getBounds().toArray();
      Object.assign(pen, { fillStyle: muted, font: `10px ${font}` });
      const rule = (...box: [number, number, number, number]): void => {
        pen.save();
        Object.assign(pen, { fillStyle: grid, globalCompositeOperation: 'destination-over' });
        pen.fillRect(...box);
        pen.restore();
      };
      const lonStep = roundStep(((east - west) * CELL_PX) / width);
      for (let lon = Math.ceil(west / lonStep) * lonStep; lon < east; lon += lonStep) {
        const x = Math.round(map.project([lon, south]).x);
        rule(x, 0, 1, height);
        if (x > 56) pen.fillText(degreesText(lon - 360 * Math.round(lon / 360), lonStep, 'EW'), x + 4, 13);
      }
      const latStep = roundStep(((north - south) * CELL_PX) / height);
      for (let lat = Math.ceil(south / latStep) * latStep; lat < north; lat += latStep) {
        const y = Math.round(map.project([west, lat]).y);
        rule(0, y, width, 1);
        if (y > 30 && y < height - 56) pen.fillText(degreesText(lat, latStep, 'NS'), 5, y - 4);
      }
    },
    [map, grid, muted],
  );
  return <MapCanvas className="map-grid" draw={draw} />;
}
