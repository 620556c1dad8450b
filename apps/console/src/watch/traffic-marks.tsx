import { type Aircraft, type CrewedTraffic, type Patrol, patrolSettingsSchema } from '@picket/contracts';
import { destination } from '@picket/geo';
import { type ReactNode, useCallback } from 'react';
import { aircraftText } from '../format.js';
import { MapCanvas, type Sheet } from '../map/map-canvas.js';
import { type Palette, usePalette } from '../theme.js';

const AEROPLANE = new Path2D(
  'M0 -13L2 -10V-4L13 3V6L2 3V8L5 11V13L0 11.5L-5 13V11L-2 8V3L-13 6V3L-2 -4V-10Z',
);
const AHEAD_S = 60;
const MARGIN_PX = 2000;
const DEFAULT_RADIUS_M = patrolSettingsSchema.parse({}).trafficRadiusM;

interface TrafficMarksProps {
  readonly traffic: CrewedTraffic | undefined;
  readonly patrol: Patrol | undefined;
  /** The page itself has lost the server. */
  readonly isStale: boolean;
}

/** Each aircraft with its next minute. One that may come too near is red, in a ring of the radius that it is given. */
export function TrafficMarks({ traffic, patrol, isStale }: TrafficMarksProps): ReactNode {
  const palette = usePalette();
  const near = [...new Set(patrol?.members.map(({ trafficNear }) => trafficNear))].join();
  const radiusM = patrol?.settings.trafficRadiusM ?? DEFAULT_RADIUS_M;
  const draw = useCallback(
    (sheet: Sheet) => {
      for (const one of traffic?.aircraft ?? []) {
        const ringM = near.split(',').includes(one.id) ? radiusM : undefined;
        drawAircraft(sheet, isStale ? { ...one, isStale } : one, ringM, palette);
      }
    },
    [traffic, near, radiusM, isStale, palette],
  );
  return traffic && <MapCanvas className="map-marks" draw={draw} />;
}

function drawAircraft(sheet: Sheet, aircraft: Aircraft, ringM: number | undefined, palette: Palette): void {
  const { pen, project, width, height, font } = sheet;
  const { trackDeg = 0, groundSpeedMps = 0, isStale, onGround } = aircraft;
  const { x, y } = project(aircraft);
  if (x < -MARGIN_PX || y < -MARGIN_PX || x > width + MARGIN_PX || y > height + MARGIN_PX) return;
  const colour = ringM !== undefined ? palette.danger : isStale || onGround ? palette.muted : palette.ink;
  const ahead = project(destination(aircraft, trackDeg, groundSpeedMps * AHEAD_S));
  pen.save();
  Object.assign(pen, { strokeStyle: colour, fillStyle: `${colour}18`, lineWidth: 1.5, lineJoin: 'round' });
  if (ringM !== undefined) {
    const rim = project(destination(aircraft, 0, ringM));
    pen.beginPath();
    pen.arc(x, y, Math.hypot(rim.x - x, rim.y - y), 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  }
  pen.setLineDash([6, 5]);
  pen.beginPath();
  pen.moveTo(x, y);
  pen.lineTo(ahead.x, ahead.y);
  pen.stroke();
  pen.setLineDash([]);

  const label = aircraftText(aircraft);
  Object.assign(pen, {
    font: `600 12px ${font}`,
    strokeStyle: palette.halo,
    fillStyle: colour,
    lineWidth: 4,
  });
  pen.strokeText(label, x + 17, y + 4);
  pen.fillText(label, x + 17, y + 4);
  pen.translate(x, y);
  pen.rotate((trackDeg * Math.PI) / 180);
  // Hollow, as for a vehicle that is not heard: it was there, and is not now.
  const [fillStyle, strokeStyle] = isStale ? [palette.halo, colour] : [colour, palette.halo];
  Object.assign(pen, { fillStyle, strokeStyle, lineWidth: 1.3 });
  pen.fill(AEROPLANE);
  pen.stroke(AEROPLANE);
  pen.restore();
}
