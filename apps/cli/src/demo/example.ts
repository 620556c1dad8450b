import { type Corridor, type Depot, destination, type LatLon } from '@picket/geo';

const START: LatLon = { lat: 52.31, lon: 10.86 };
const STEP_M = 50;
const STEPS = 240;
const GROUND_AMSL_M = 90;

/** An imaginary river, 12 km long, that winds eastward. */
function riverPoints(): LatLon[] {
  const points = [START];
  for (let step = 0; step < STEPS; step++) {
    const headingDeg = 75 + 58 * Math.sin(step / 11) + 24 * Math.sin(step / 29 + 1);
    points.push(destination(points[step]!, headingDeg, STEP_M));
  }
  return points;
}

export function example(): { corridor: Corridor; depots: Depot[] } {
  const points = riverPoints();
  const depot = (id: string, step: number, headingDeg: number): Depot => ({
    id,
    ...destination(points[step]!, headingDeg, 450),
    uavs: 2,
    elevationAmslM: GROUND_AMSL_M,
  });
  return {
    corridor: { name: 'Example river', stretches: [{ points }] },
    depots: [depot('Weir', 36, 0), depot('Bridge', 120, 150), depot('Lock', 200, 170)],
  };
}
