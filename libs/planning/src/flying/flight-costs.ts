import { InputError, type PlanOptions } from '@picket/contracts';
import {
  costAloft,
  type Flying,
  flyWork,
  landingCost,
  legCosts,
  pathCost,
  type Route,
  takeOffCost,
} from '@picket/flight';
import {
  closestShare,
  distanceToSegmentM,
  type Landscape,
  type LatLon,
  overKnownGround,
  toCartesian,
  type Waypoint,
} from '@picket/geo';
import { checkWind } from '../model/air-share.js';
import type { CorridorModel } from '../model/corridor-model.js';
import type { Chain } from '../model/costs.js';
import type { PlanHooks } from '../model/hooks.js';
import { flyingOf, layersOf, padOf, withLongLegs } from './setting.js';

/** A limit on zones times depots. */
const MAX_TABULATED = 4_000_000;

/** One depot's tours at one speed, in range used. A ring's rows go round twice. */
export interface Rows {
  readonly chain: Chain;
  readonly toZoneM: Float64Array;
  readonly fromZoneM: Float64Array;
}

/**
 * The flight model's costs, in the three parts that the exact solver needs: out to a zone, along the corridor, and
 * home from a zone. A tour is taken to stop where they join, and to transit on the lowest layer.
 */
export class FlightCosts {
  private readonly transitM: number;
  private readonly landscape: Landscape;
  private readonly bySpeed = new Map<number, { flying: Flying; chain: Chain; rows: Rows[] }>();

  constructor(
    readonly site: CorridorModel,
    readonly options: PlanOptions,
    private readonly hooks: PlanHooks,
  ) {
    if (site.zoneCount * site.depots.length > MAX_TABULATED) {
      throw new InputError(
        `To fit tours to a battery, zones times depots may be at most ${MAX_TABULATED}, not ${site.zoneCount} x ${site.depots.length}. Choose longer zones.`,
        'zoneLengthM',
      );
    }
    this.landscape = withLongLegs(site.landscape);
    this.transitM = layersOf(site.landscape, options)[0]!;
  }

  rows(depot: number, speedMps: number): Rows {
    let known = this.bySpeed.get(speedMps);
    if (!known) {
      checkWind(speedMps, this.options.wind);
      const flying = flyingOf(speedMps, this.options);
      this.bySpeed.set(speedMps, (known = { flying, chain: this.chainOf(flying), rows: [] }));
    }
    return (known.rows[depot] ??= { chain: known.chain, ...this.transitsOf(known.flying, depot) });
  }

  /** From one route over the whole corridor, so that its corners and slopes are those that tours will have. */
  private chainOf(flying: Flying): Chain {
    const { zones, landscape, zoneCount, closed } = this.site;
    const { heightM } = this.options;
    const passes = Array.from({ length: closed ? 2 * zoneCount : zoneCount }, (_, i) => ({
      zone: this.site.zoneNumber(i % zoneCount),
      reversed: false,
    }));
    const onGround = (spot: LatLon): Waypoint => ({ ...spot, altitudeAmslM: landscape.groundAmslM(spot) });
    const { route } =
      flyWork(flying, {
        zones,
        landscape,
        passes,
        airborneAt: onGround(zones.entry(passes[0]!)),
        pad: onGround(zones.exit(passes.at(-1)!)),
        heightM,
        transitM: this.transitM,
      }) ?? {};
    if (!route)
      throw new InputError('No-fly areas or missing terrain leave no way along the corridor.', 'corridor');
    const reachedM = [0];
    for (const { rangeM } of legCosts(flying, route.points)) reachedM.push(reachedM.at(-1)! + rangeM);

    const chain = { startM: new Float64Array(passes.length), endM: new Float64Array(passes.length) };
    let place = 0;
    const costAt = (spot: LatLon, { firstPoint, lastPoint }: Route['passes'][number]): number => {
      place = placeOn(route, spot, Math.max(place, firstPoint), lastPoint);
      const leg = Math.floor(place);
      return reachedM[leg]! + (place - leg) * ((reachedM[leg + 1] ?? 0) - reachedM[leg]!);
    };
    route.passes.forEach((pass, i) => {
      chain.startM[i] = costAt(zones.entry(pass), pass);
      chain.endM[i] = costAt(zones.exit(pass), pass);
    });
    return chain;
  }

  private transitsOf(flying: Flying, depot: number): Omit<Rows, 'chain'> {
    const { zones, landscape, zoneCount, closed, places } = this.site;
    const pad = padOf(places[depot]!, landscape);
    const { topSpeedMps, accelerationMps2 } = flying.airframe;
    const stopM = costAloft(flying, topSpeedMps / (2 * accelerationMps2)).rangeM;
    const outM = (spot: LatLon): number => {
      const way = this.wayOf(pad, spot, 'out');
      if (!way) return Infinity;
      return (
        takeOffCost(flying, way[0]!.altitudeAmslM - pad.altitudeAmslM).rangeM + pathCost(flying, way).rangeM
      );
    };
    const homeM = (spot: LatLon): number => {
      const way = this.wayOf(spot, pad, 'home');
      if (!way) return Infinity;
      return (
        pathCost(flying, way).rangeM +
        landingCost(flying, way.at(-1)!.altitudeAmslM - pad.altitudeAmslM).rangeM
      );
    };

    const length = closed ? 2 * zoneCount : zoneCount;
    const [toZoneM, fromZoneM] = [new Float64Array(length), new Float64Array(length)];
    for (let i = 0; i < zoneCount; i++) {
      if (i % 256 === 0)
        this.hooks.onProgress?.({ stage: 'measuring', share: (depot + i / zoneCount) / places.length });
      const zone = this.site.zoneNumber(i);
      const [start, end] = [zones.start(zone), zones.end(zone)];
      toZoneM[i] = stopM + outM(start);
      fromZoneM[i] = stopM + homeM(end);
    }
    return { toZoneM: toZoneM.copyWithin(zoneCount, 0), fromZoneM: fromZoneM.copyWithin(zoneCount, 0) };
  }

  /** On the transit layer, with the step between that and the zones' height. */
  private wayOf(from: LatLon, to: LatLon, leads: 'out' | 'home'): Waypoint[] | undefined {
    const path = this.landscape.transit(from, to);
    const way = path && overKnownGround(() => this.landscape.drape(path, this.transitM));
    if (!way) return undefined;
    const overZone = leads === 'out' ? way.at(-1)! : way[0]!;
    const stepM = this.transitM - this.options.heightM;
    const step = stepM > 0 ? [{ ...overZone, altitudeAmslM: overZone.altitudeAmslM - stepM }] : [];
    return leads === 'out' ? [...way, ...step] : [...step, ...way];
  }
}

/** Where a route comes nearest to a spot, as a point's index with a fraction; from `earliest` to `lastPoint`. */
function placeOn({ points }: Route, spot: LatLon, earliest: number, lastPoint: number): number {
  const solid = toCartesian(spot);
  let [place, leastM] = [earliest, Infinity];
  for (let leg = Math.floor(earliest); leg < lastPoint; leg++) {
    const [from, to] = [toCartesian(points[leg]!), toCartesian(points[leg + 1]!)];
    const offM = distanceToSegmentM(solid, from, to);
    if (offM < leastM) [place, leastM] = [Math.max(earliest, leg + closestShare(solid, from, to)), offM];
  }
  return place;
}
