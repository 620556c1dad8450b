import type { Plan, PlanOptions } from '@picket/contracts';
import type { Depot, Landscape, LatLon, Zones } from '@picket/geo';
import { tourPasses } from './model/zone-ranges.js';

/** Warns when the climb and descent limits lift a tour above the height tolerance. Ceilings may depend on it. */
export function steepnessWarnings(
  plan: Plan,
  { zones, depots, landscape }: { zones: Zones; depots: readonly Depot[]; landscape: Landscape },
  { heightM, heightToleranceM }: PlanOptions,
): string[] {
  let highest = { aboveGroundM: 0, uav: 0 };
  for (const tour of plan.tours) {
    const depot = depots.find(({ id }) => id === tour.depot)!;
    const pieces: LatLon[][] = [
      [depot],
      ...tourPasses(plan, tour).map(({ zone }) => zones.path(zone)),
      [depot],
    ];
    const path = pieces.flatMap((piece, i) => {
      const transit = i === 0 ? [] : (landscape.transit(pieces[i - 1]!.at(-1)!, piece[0]!) ?? []);
      return [...transit.slice(1, -1), ...piece];
    });
    for (const waypoint of landscape.drape(path, heightM)) {
      const aboveGroundM = waypoint.altitudeAmslM - landscape.groundAmslM(waypoint);
      if (aboveGroundM > highest.aboveGroundM) highest = { aboveGroundM, uav: tour.uav };
    }
  }
  if (highest.aboveGroundM <= heightM + heightToleranceM) return [];
  return [
    `The ground is steeper than the UAVs can climb or descend, so UAV ${highest.uav} passes about ${Math.round(highest.aboveGroundM)} m above it in places. A lower speed follows it more closely.`,
  ];
}
