import { MAX_DEPOTS, type Vehicle } from '@picket/contracts';
import { type Depot, type LatLon, nearDistanceM } from '@picket/geo';
import { isHeard } from '../watch/fleet.js';

/** Well inside the radius within which preflight counts a vehicle to a depot. */
const TOGETHER_M = 250;
const NEAR_CORRIDOR_M = 20_000;
const POINTS_SAMPLED = 2000;

/** A depot wherever vehicles stand together on the ground, near the corridor. */
export function depotsAtVehicles(
  vehicles: Iterable<Vehicle>,
  corridor: readonly LatLon[],
  nowMs: number,
): Depot[] {
  const groups: (LatLon & { uavs: number })[] = [];
  for (const vehicle of vehicles) {
    const { position } = vehicle;
    if (!position || !vehicle.hasFix || vehicle.armed || !isHeard(vehicle, nowMs)) continue;
    const group = groups.find((place) => nearDistanceM(place, position) < TOGETHER_M);
    if (group) group.uavs++;
    else groups.push({ lat: position.lat, lon: position.lon, uavs: 1 });
  }
  const stride = Math.ceil(corridor.length / POINTS_SAMPLED);
  const samples = corridor.filter((_, index) => index % stride === 0);
  return groups
    .map((group) => {
      const distancesM = samples.map((point) => nearDistanceM(group, point));
      const awayM = Math.min(...distancesM);
      return { group, awayM, along: distancesM.indexOf(awayM) };
    })
    .filter(({ awayM }) => awayM < NEAR_CORRIDOR_M)
    .sort((a, b) => a.along - b.along)
    .slice(0, MAX_DEPOTS)
    .map(({ group }, index) => ({ id: `D${index + 1}`, ...group }));
}
