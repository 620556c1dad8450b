import { areaName, type Closure, isBinding } from '@picket/contracts';
import { fenceAround } from '@picket/flight';
import {
  type Closed,
  createLandscape,
  isLeftOpen,
  type Landscape,
  type LatLon,
  nearDistanceM,
  nextSpell,
  type NoFlyArea,
  standingIn,
} from '@picket/geo';
import { fenceOf, type Site } from '../record/setup.js';

/** To stop a vehicle, and send it another mission. */
const TO_REROUTE_S = 60;
/** Slopes and turns make the way out slower than level flight. */
const SLOWER = 1.5;
const LEAST_MPS = 1;
const INSIDE_FENCE_M = 20;
/** A position this far off is a vehicle's fault, and lies beyond the area's map. */
const WILD_M = 3_000_000;

/** An area that is closed only for a time: one of the plan's that has hours, or one that the operator has closed. */
export class PassingArea {
  /** Vehicles leave it this long before its hours begin. */
  readonly leadMs: number;
  private readonly isFlownOver: boolean;
  private readonly alone: Landscape;

  /** `key` is its index among the plan's areas, or the closure's id. `site` is as dispatched. */
  constructor(
    readonly key: number | string,
    readonly name: string,
    readonly area: NoFlyArea,
    site: Site,
  ) {
    this.isFlownOver = standingIn(site.landscape, area) === 'below';
    this.alone = createLandscape({ noFlyAreas: [{ name, points: area.points }] });
    this.leadMs = 1000 * Math.round(TO_REROUTE_S + (SLOWER * depthM(area, site)) / slowestMps(site));
  }

  /** When it counts as closed next, or has since, and until when. */
  closure(nowMs: number): { fromMs: number; untilMs: number } | undefined {
    const spell = nextSpell(this.area, nowMs);
    return spell && { fromMs: spell.fromMs - this.leadMs, untilMs: spell.untilMs };
  }

  /** For cruise. */
  bars(path: readonly LatLon[], marginM = 0): boolean {
    return !this.isFlownOver && this.meets(path, marginM);
  }

  /** For a take-off or a landing. */
  covers(pad: LatLon): boolean {
    return this.meets([pad], 0);
  }

  private meets(path: readonly LatLon[], marginM: number): boolean {
    const believable = path.filter((point) => nearDistanceM(point, this.area.points[0]!) < WILD_M);
    return !this.alone.permits(believable, marginM);
  }
}

/** Those of the plan's areas that its landscape leaves open, and that flights could meet. */
export function timedAreasOf(site: Site): PassingArea[] {
  const { noFlyAreas, flightTime } = site.options;
  return noFlyAreas.flatMap((area, index) =>
    isLeftOpen(area, flightTime) && isBinding(area) && standingIn(site.landscape, area) !== 'above'
      ? new PassingArea(index, areaName(area, index), area, site)
      : [],
  );
}

export const passingAreaOf = (closure: Closure, site: Site): PassingArea =>
  new PassingArea(closure.id, closure.name, closure, site);

/** A way round that left the geofence would set off a return, straight through the area. */
export function closedOf(site: Site, areas: readonly PassingArea[]): Closed | undefined {
  if (areas.length === 0) return undefined;
  const fence = site.settings.geofence ? fenceOf(site) : undefined;
  return { areas: areas.map(({ area }) => area), fence: fence && fenceAround(fence, -INSIDE_FENCE_M) };
}

/** The zones that are in a closed area, or that no route from these places reaches. */
export function shutZones(
  { zones, options, plan }: Site,
  landscape: Landscape,
  homes: readonly LatLon[],
): number[] {
  const [open, excluded] = [
    homes.filter((home) => landscape.permits([home], 0, true)),
    new Set(plan.excludedZones),
  ];
  const shut: number[] = [];
  for (let zone = 1; zone <= zones.count; zone++) {
    if (excluded.has(zone)) continue;
    const path = zones.path(zone);
    if (
      !landscape.permits(path, options.noFlyMarginM) ||
      !open.some((home) => landscape.transit(home, path[0]!))
    )
      shut.push(zone);
  }
  return shut;
}

/** No vehicle is farther from its edge than half its breadth, nor farther from home than the site is wide. */
function depthM({ points }: NoFlyArea, { zones, depots }: Site): number {
  const site = sidesM([...zones.corridor.stretches.flatMap((stretch) => stretch.points), ...depots]);
  return Math.min(Math.min(...sidesM(points)) / 2, Math.hypot(...site));
}

/** Of the box round some points. */
function sidesM(points: readonly LatLon[]): [number, number] {
  let [south, north, west, east] = [90, -90, 180, -180];
  for (const { lat, lon } of points) {
    const eastDeg = ((lon - points[0]!.lon + 540) % 360) - 180;
    [south, north] = [Math.min(south, lat), Math.max(north, lat)];
    [west, east] = [Math.min(west, eastDeg), Math.max(east, eastDeg)];
  }
  const lat = (south + north) / 2;
  return [
    nearDistanceM({ lat: south, lon: 0 }, { lat: north, lon: 0 }),
    nearDistanceM({ lat, lon: west }, { lat, lon: east }),
  ];
}

function slowestMps({ options: { speedMps, vehicles, wind } }: Site): number {
  const airMps = Math.min(speedMps, ...vehicles.flatMap((vehicle) => vehicle.speedMps ?? []));
  return Math.max(LEAST_MPS, airMps - (wind?.speedMps ?? 0));
}
