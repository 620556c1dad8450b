import { type HeightProfile, InputError, type Plan, type PlanGeometry } from '@picket/contracts';
import { type Depot, distanceM, type Landscape, type LatLon, simplify, type Zones } from '@picket/geo';

const MAX_DRAWN_ZONES = 100_000;
const DRAWING_TOLERANCE_M = 1;
const PROFILE_SAMPLES = 1000;
const FINEST_SAMPLE_M = 10;

/** To a centimetre, which halves the JSON. */
function rounded({ lat, lon }: LatLon): LatLon {
  return { lat: Math.round(lat * 1e7) / 1e7, lon: Math.round(lon * 1e7) / 1e7 };
}

export function drawPlan(
  plan: Plan,
  zones: Zones,
  depots: readonly Depot[],
  landscape: Landscape,
): PlanGeometry {
  if (zones.count > MAX_DRAWN_ZONES) {
    throw new InputError(
      `The plan has ${zones.count} zones, and at most ${MAX_DRAWN_ZONES} are drawn. Make them longer.`,
      'options.zoneLengthM',
    );
  }
  const transit = (from: LatLon, to: LatLon): LatLon[] => (landscape.transit(from, to) ?? []).map(rounded);
  return {
    zones: Array.from({ length: zones.count }, (_, index) => ({
      name: zones.nameOf(index + 1),
      lengthM: zones.lengthM(index + 1),
      points: simplify(zones.path(index + 1), DRAWING_TOLERANCE_M).map(rounded),
    })),
    tours: plan.tours.map((tour) => {
      const depot = depots.find(({ id }) => id === tour.depot)!;
      return {
        out: transit(depot, zones.start(tour.firstZone)),
        back: transit(zones.end(tour.lastZone), depot),
      };
    }),
  };
}

/** The ground along the corridor at even steps, and the altitude of a flight through those places. */
export function profileOf(plan: Plan, zones: Zones, landscape: Landscape, heightM: number): HeightProfile {
  const steps = Math.min(PROFILE_SAMPLES, Math.ceil(zones.corridorLengthM / FINEST_SAMPLE_M));
  const excluded = new Set(plan.excludedZones);
  const runs: { alongM: number; zone: number; point: LatLon }[][] = [[]];
  let [zone, zoneStartM] = [1, 0];
  for (let step = 0; step <= steps; step++) {
    const alongM = (zones.corridorLengthM * step) / steps;
    for (; zone < zones.count && zoneStartM + zones.lengthM(zone) < alongM; zone++) {
      zoneStartM += zones.lengthM(zone);
      if (zones.gapBeforeM(zone + 1) > 0 || excluded.has(zone) !== excluded.has(zone + 1)) runs.push([]);
    }
    runs.at(-1)!.push({ alongM, zone, point: zones.pointAt(zone, alongM - zoneStartM) });
  }

  const samples = runs.flatMap((run) => {
    const path = run.map(({ point }) => point);
    const flight = path.length > 1 ? landscape.drape(path, heightM) : [];
    let next = 0;
    return run.map(({ point, ...place }) => {
      while (next < flight.length && distanceM(flight[next]!, point) > 0.01) next++;
      const groundAmslM = landscape.groundAmslM(point);
      return { ...place, groundAmslM, flightAmslM: flight[next]?.altitudeAmslM ?? groundAmslM + heightM };
    });
  });
  return { hasTerrain: landscape.hasTerrain ?? false, samples };
}
