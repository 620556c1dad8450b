import type { Plan, PlanOptions } from '@picket/contracts';
import { aboveCeiling, kilometres, plannableRangeM } from '@picket/flight';
import type { Landscape } from '@picket/geo';
import { describeZones, tourPasses, toZoneRanges } from '../model/zone-ranges.js';
import { PATROL_DEFAULTS, skyOf } from '../options.js';
import type { FlownRound } from './fly-runs.js';

/** In most countries, flying higher takes a permit. */
const USUAL_LIMIT_M = 120;
const UAVS_NAMED = 12;

export function ceilingBreach(
  { layout, flights }: FlownRound,
  landscape: Landscape,
  options: PlanOptions,
): Plan['aboveCeiling'] {
  const { ceilingM } = skyOf(options);
  const [high, transiting] = [[] as number[], new Set<number>()];
  let highestM = 0;
  for (const { tour, route, zones } of flights) {
    const breach = aboveCeiling(route, { zones, landscape }, ceilingM);
    if (!breach) continue;
    highestM = Math.max(highestM, Math.ceil(breach.highestM));
    if (breach.inTransit) transiting.add(tour.uav);
    // Zones that were not traced one by one are all flown level.
    const isTraced = zones === layout.zones || breach.zones.length === 0;
    for (const zone of isTraced ? breach.zones : tourPasses(layout, tour).map((pass) => pass.zone))
      high.push(zone);
  }
  if (highestM === 0) return undefined;
  const zones = toZoneRanges(high);
  const uavs = [...transiting].sort((a, b) => a - b);
  const named = `${uavs.slice(0, UAVS_NAMED).join(', ')}${uavs.length > UAVS_NAMED ? ' and more' : ''}`;
  const places = [
    ...(zones.length > 0 ? [`over ${describeZones(zones)}`] : []),
    ...(uavs.length > 0 ? [`on the way of UAV ${named}`] : []),
  ];
  const ground = landscape.hasTerrain ? 'the ground' : 'their depot';
  const text = `UAVs pass the ceiling of ${ceilingM} m ${places.join(' and ')}, and fly up to ${highestM} m above ${ground}.`;
  return { zones, highestM, text };
}

export function heightWarnings({ heightM }: PlanOptions): string[] {
  if (heightM <= USUAL_LIMIT_M) return [];
  return [`A height of ${heightM} m is above ${USUAL_LIMIT_M} m, which in most countries takes a permit.`];
}

/** For a plan by bare length, which may use more than a battery holds. An exported mission is flown as it is. */
export function batteryWarnings({ flights }: FlownRound): string[] {
  const { reservePercent } = PATROL_DEFAULTS;
  const tight = flights.filter(
    ({ run, tour }) => tour.rangeUsedM > plannableRangeM(run.flyer.rangeM, reservePercent),
  );
  if (tight.length === 0) return [];
  const { run, tour } = tight.reduce((a, b) =>
    b.tour.rangeUsedM / b.run.flyer.rangeM > a.tour.rangeUsedM / a.run.flyer.rangeM ? b : a,
  );
  const flat = tour.rangeUsedM > run.flyer.rangeM ? ', so its battery would be flat in the air' : '';
  return [
    `${tight.length} of ${flights.length} tours leave less than ${reservePercent} % of the range, once take-off, corners, climbs and landing are counted. UAV ${tour.uav} needs ${kilometres(tour.rangeUsedM)} of its ${kilometres(run.flyer.rangeM)}${flat}. Plan with a reserve before you fly or export them.`,
  ];
}
