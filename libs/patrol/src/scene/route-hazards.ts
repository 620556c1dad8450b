import type { Vehicle, ZoneRange } from '@picket/contracts';
import { aboveCeiling, departuresOf, isOpenGround, type Route, straightReturnHazard } from '@picket/flight';
import type { Waypoint } from '@picket/geo';
import { describeZones, toZoneRanges } from '@picket/planning';
import type { Site } from '../record/setup.js';
import { placeText } from './diagnosis.js';
import { returnsUnchecked } from './way-home.js';

/** Where a route is above the ceiling, in words that follow the vehicle's name. */
export function ceilingBreach(
  site: Site,
  route: Route,
): { text: string; zones: ZoneRange[]; heightM: number } | undefined {
  const { ceilingM } = site.settings;
  const above = aboveCeiling(route, site, ceilingM);
  if (!above) return undefined;
  const [zones, heightM] = [toZoneRanges(above.zones), Math.round(above.highestM)];
  const where = zones.length > 0 ? `over ${describeZones(zones)}` : 'in transit';
  return {
    zones,
    heightM,
    text: `flies up to ${heightM} m above the ground ${where}, over the ceiling of ${ceilingM} m`,
  };
}

/** What a failsafe would do from somewhere on a route, in words that follow the vehicle's name. */
export function failsafeHazard(
  { landscape, settings: { ceilingM } }: Site,
  route: Route,
  home: Waypoint,
  report: Vehicle | undefined,
): string | undefined {
  const { onFailsafe = true, aboveHomeM = 0 } = report?.homing ?? {};
  if (!onFailsafe) return undefined;
  if (returnsUnchecked(landscape, report))
    return 'returns on a failsafe by a way of its own, such as to a rally point, which Picket cannot check';
  let found: string | undefined;
  for (const from of isOpenGround(landscape) ? [home] : departuresOf(route.points)) {
    const hazard = straightReturnHazard(from, { home, aboveHomeM }, { landscape, ceilingM });
    const text =
      hazard &&
      `${report?.homing ? 'returns' : 'may return'} in a straight line on a failsafe, and from ${placeText(from)} that would ${hazard.text}`;
    if (hazard?.isGrave) return text;
    found ??= text;
  }
  return found;
}
