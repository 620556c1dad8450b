import type { Plan, PlanOptions } from '@picket/contracts';
import { createLandscape, type Depot, type Landscape, type Terrain } from '@picket/geo';

/** The landscape that a plan's options describe. Without terrain, the ground is level with the highest depot. */
export function landscapeFor(depots: readonly Depot[], options: PlanOptions, terrain?: Terrain): Landscape {
  const fastestMps =
    Math.max(options.speedMps, ...options.vehicles.map((vehicle) => vehicle.speedMps ?? 0)) +
    (options.wind?.speedMps ?? 0);
  const elevationsM = knownElevationsM(depots);
  return createLandscape({
    noFlyAreas: options.noFlyAreas,
    noFlyMarginM: options.noFlyMarginM,
    terrain,
    groundAmslM: elevationsM.length > 0 ? Math.max(...elevationsM) : 0,
    toleranceM: options.heightToleranceM,
    maxClimbGradient: options.maxClimbMps / fastestMps,
    maxDescentGradient: options.maxDescentMps / fastestMps,
  });
}

/** Less than this between two heights is within what surveys and GPS disagree by. */
const NOTABLE_M = 5;

export function describeAltitude(
  depots: readonly Depot[],
  landscape: Landscape,
  { heightM }: PlanOptions,
): { altitude: Plan['altitude']; warnings: string[] } {
  if (landscape.hasTerrain) {
    const warnings = depots.flatMap((depot) => {
      const groundM = landscape.groundAmslM(depot);
      return Math.abs((depot.elevationAmslM ?? groundM) - groundM) > Math.max(NOTABLE_M, heightM / 2)
        ? [
            `Depot "${depot.id}" is given as ${depot.elevationAmslM!} m above sea level, but the terrain there is at ${Math.round(groundM)} m. Check the datum of both.`,
          ]
        : [];
    });
    return { altitude: { reference: 'terrain', heightM }, warnings };
  }
  const elevationsM = knownElevationsM(depots);
  const [lowestM, highestM] = [Math.min(...elevationsM), Math.max(...elevationsM)];
  const cruise = elevationsM.length === depots.length ? { cruiseAmslM: highestM + heightM } : {};
  const warnings = [
    `No terrain data: UAVs fly level, ${heightM} m above the highest depot, whatever the ground does on the way.`,
  ];
  if (highestM - lowestM > NOTABLE_M) {
    warnings.push(
      `The depots differ in height by ${Math.round(highestM - lowestM)} m, so UAVs from the lowest fly ${Math.round(highestM - lowestM + heightM)} m above their take-off.`,
    );
  }
  return { altitude: { reference: 'highestDepot', heightM, ...cruise }, warnings };
}

function knownElevationsM(depots: readonly Depot[]): number[] {
  return depots.flatMap((depot) => depot.elevationAmslM ?? []);
}
