import type { PlanOptions } from '@picket/contracts';
import { airframeOf, type Flying, transitLayersM } from '@picket/flight';
import type { Depot, Landscape, Waypoint } from '@picket/geo';
import { skyOf } from '../options.js';

export function flyingOf(speedMps: number, options: PlanOptions): Flying {
  const { autopilot, wind } = options;
  return { airframe: airframeOf(speedMps, options, autopilot && { autopilot }), wind };
}

export function layersOf(landscape: Landscape, options: PlanOptions): number[] {
  return transitLayersM(options.heightM, skyOf(options), landscape);
}

export function padOf(depot: Depot, landscape: Landscape): Waypoint {
  const statedM = landscape.hasTerrain ? undefined : depot.elevationAmslM;
  return { lat: depot.lat, lon: depot.lon, altitudeAmslM: statedM ?? landscape.groundAmslM(depot) };
}

/** Over level ground, the points that keep a long leg on its geodesic cost nothing to fly, but much to find. */
export function withLongLegs(landscape: Landscape): Landscape {
  if (landscape.hasTerrain) return landscape;
  return {
    ...landscape,
    drape: (path, heightM) =>
      path.map(({ lat, lon }) => ({
        lat,
        lon,
        altitudeAmslM: landscape.groundAmslM({ lat, lon }) + heightM,
      })),
  };
}
