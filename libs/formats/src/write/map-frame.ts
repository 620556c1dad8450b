import { type Cartesian, type LatLon, toCartesian, toLatLon } from '@picket/geo';

export interface MapFrame {
  readonly heightPx: number;
  readonly metresPerPx: number;
  readonly place: (point: LatLon) => [x: number, y: number];
}

const MIN_SPAN_M = 10;

/** Fits points into a box, north up, as seen from far above their middle: no seam at the antimeridian or a pole. */
export function frameAround(
  points: readonly LatLon[],
  widthPx: number,
  [minHeightPx, maxHeightPx]: [number, number],
): MapFrame {
  const solid = points.map(toCartesian);
  const middleOf = (axis: keyof Cartesian): number => rangeOf(solid.map((point) => point[axis])).middle;
  const centre = toLatLon({ x: middleOf('x'), y: middleOf('y'), z: middleOf('z') });
  const [lat, lon] = [(centre.lat * Math.PI) / 180, (centre.lon * Math.PI) / 180];
  const eastM = ({ x, y }: Cartesian): number => y * Math.cos(lon) - x * Math.sin(lon);
  const northM = ({ x, y, z }: Cartesian): number =>
    z * Math.cos(lat) - (x * Math.cos(lon) + y * Math.sin(lon)) * Math.sin(lat);

  const [east, north] = [rangeOf(solid.map(eastM)), rangeOf(solid.map(northM))];
  const metresPerPx = Math.max(Math.max(east.span, MIN_SPAN_M) / widthPx, north.span / maxHeightPx);
  const heightPx = Math.max(minHeightPx, Math.ceil(north.span / metresPerPx));
  return {
    heightPx,
    metresPerPx,
    place(point) {
      const at = toCartesian(point);
      return [
        widthPx / 2 + (eastM(at) - east.middle) / metresPerPx,
        heightPx / 2 - (northM(at) - north.middle) / metresPerPx,
      ];
    },
  };
}

function rangeOf(values: readonly number[]): { middle: number; span: number } {
  const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  return { middle: (low + high) / 2, span: high - low };
}
