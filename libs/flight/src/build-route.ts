import {
  type Landscape,
  type LatLon,
  nearDistanceM,
  type Pass,
  TerrainGapError,
  towards,
  type Waypoint,
  type Zones,
} from '@picket/geo';
import { CRAWL_M } from './airframe.js';
import type { Route, RoutePass, RoutePoint } from './route.js';
import { type TracedRun, traceRuns } from './trace.js';

/** A route seen from above: each run has a transit before it, and a last transit leads home. */
export interface Outline {
  readonly runs: readonly (readonly LatLon[])[];
  readonly transits: readonly (readonly LatLon[])[];
}

export interface Heights {
  readonly transitM: number;
  readonly runsM: readonly number[];
}

export interface RouteRequest {
  readonly zones: Zones;
  readonly landscape: Landscape;
  readonly passes: readonly Pass[];
  readonly pad: Waypoint;
  /** Where the vehicle is, if it is in the air; otherwise it takes off from the pad. */
  readonly airborneAt?: Waypoint | undefined;
  /** It steps aside to here first. */
  readonly via?: LatLon | undefined;
  /** How much of the first pass is flown already. */
  readonly skipM?: number;
  readonly toleranceM: number;
  /** Undefined when no layer is free. */
  readonly chooseHeights: (outline: Outline) => Heights | undefined;
  readonly maxItems?: number;
  readonly hasCamera?: boolean;
  /** Where it took off, if that is not the pad. */
  readonly homeAmslM?: number | undefined;
  /** A vehicle that is lower than this above the ground climbs before it goes anywhere. */
  readonly floorM?: number;
  /** For a vehicle that holds. From rest, PX4 climbs to its first point's altitude on the spot, so that may be no higher. */
  readonly firstAtMostAmslM?: number | undefined;
}

/** `airspace`: no layer is free. `no-way`: no-fly areas, missing terrain or a tiny board allow none. */
export type RouteRefusal = 'airspace' | 'no-way';

/** A hop this short between runs at one height is flown at that height. */
export const SHORT_HOP_M = 100;
/** A vehicle this near the start of its run is already flying it. */
const ON_THE_LINE_M = 30;
const SAME_LAYER_M = 4;
/** In the air, the first point lies this far ahead, so that the vehicle reaches its layer soon but need not stop. */
const LEAD_M = 60;
const LEVEL_WITH_HOME_M = 3;
const OVER_PAD_M = 10;
/** A vehicle holds its altitude only so well. */
export const UNDER_FLOOR_M = 2;
/** Home, speed and landing, beside the points. */
const FIXED_ITEMS = 3;

export function buildRoute(request: RouteRequest): Route | RouteRefusal {
  const { zones, landscape, passes, pad, airborneAt } = request;
  const runs = traceRuns(zones, passes, request.toleranceM, request.skipM);
  const transits: LatLon[][] = [];
  for (let i = 0; i <= runs.length; i++) {
    const from = runs[i - 1]?.path.at(-1) ?? airborneAt ?? pad;
    const clear = from === airborneAt ? landscape.wayOut(request.via ?? from) : from;
    const transit = landscape.transit(clear, runs[i]?.path[0] ?? pad);
    if (!transit) return 'no-way';
    transits.push(clear === from ? transit : [from, ...transit]);
  }
  const heights = request.chooseHeights({ runs: runs.map((run) => run.path), transits });
  if (!heights) return 'airspace';
  try {
    const draft = new Draft(request);
    if (runs.length > 0) draft.addClimb();
    for (const [i, run] of runs.entries()) {
      const heightM = heights.runsM[i]!;
      const from = draft.points.at(-1) ?? airborneAt;
      const entry = landscape.drape(run.path.slice(0, 2), heightM)[0]!;
      const isLevel = from && Math.abs(from.altitudeAmslM - entry.altitudeAmslM) < SAME_LAYER_M;
      const hopM = isLevel && transits[i]!.length === 2 ? nearDistanceM(from, entry) : Infinity;
      const isUnderWay = i === 0 && airborneAt !== undefined;
      if (hopM > SHORT_HOP_M) draft.addTransit(transits[i]!, heights.transitM, isUnderWay);
      else if (landscape.hasTerrain && hopM > ON_THE_LINE_M)
        draft.addTransit(transits[i]!, heightM, isUnderWay);
      draft.addRun(run, heightM, i === 0 && hopM < ON_THE_LINE_M);
    }
    return finish(draft, request, transits.at(-1)!, heights.transitM);
  } catch (error) {
    if (error instanceof TerrainGapError) return 'no-way';
    throw error;
  }
}

/** Adds the way home, after as much of the work as the board has room for. */
function finish(
  draft: Draft,
  request: RouteRequest,
  wayHome: LatLon[],
  transitM: number,
): Route | RouteRefusal {
  const { landscape, pad, airborneAt, maxItems = Infinity } = request;
  const workPoints = draft.points.length;
  for (let kept = workPoints; ;) {
    const part = draft.upTo(kept);
    const home = kept === workPoints ? wayHome : landscape.transit(part.points.at(-1)!, pad);
    if (!home) return 'no-way';
    if (kept === 0 && airborneAt) part.addWayDown(airborneAt, home, transitM);
    else part.addTransit(home, transitM, false);
    // Autopilots land at a crawl from a little above the level of home, so lower ground is flown down to.
    if ((request.homeAmslM ?? -Infinity) > pad.altitudeAmslM + LEVEL_WITH_HOME_M) part.addApproach(pad);
    const excess =
      FIXED_ITEMS + part.points.length + (request.hasCamera ? cameraItems(part.points) : 0) - maxItems;
    if (excess <= 0) {
      const { points, passes } = part;
      return {
        takeOff: !airborneAt,
        points,
        passes,
        lastWorkPoint: kept - 1,
        partial: kept < workPoints,
        pad,
      };
    }
    kept -= Math.ceil(excess / 2);
    if (kept < 4) return 'no-way';
  }
}

function cameraItems(points: readonly RoutePoint[]): number {
  return points.filter((point, i) => point.overZones !== points[i - 1]?.overZones).length;
}

class Draft {
  constructor(
    private readonly request: RouteRequest,
    readonly points: RoutePoint[] = [],
    readonly passes: RoutePass[] = [],
  ) {}

  /** A pass that is cut off keeps a `lastPoint` that is never reached, so it is not taken for missed. */
  upTo(count: number): Draft {
    const passes = this.passes
      .filter((pass) => pass.firstPoint < count - 1 || pass.lastPoint < count)
      .map((pass) => (pass.lastPoint < count ? pass : { ...pass, lastPoint: Number.MAX_SAFE_INTEGER }));
    return new Draft(this.request, this.points.slice(0, count), passes);
  }

  addTransit(path: readonly LatLon[], heightM: number, underWay: boolean): void {
    const [from, next] = [path[0]!, path[1]!];
    const start = underWay ? towards(from, next, Math.min(LEAD_M, nearDistanceM(from, next))) : from;
    for (const point of this.request.landscape.drape([start, ...path.slice(1)], heightM))
      this.add(point, heightM, false);
  }

  addClimb(): void {
    const { airborneAt, floorM } = this.request;
    if (!airborneAt || floorM === undefined) return;
    const altitudeAmslM = this.request.landscape.groundAmslM(airborneAt) + floorM;
    if (airborneAt.altitudeAmslM < altitudeAmslM - UNDER_FLOOR_M)
      this.add({ ...airborneAt, altitudeAmslM }, floorM, false);
  }

  /** One that is over its pad, and below its layer, does not climb back to that. */
  addWayDown(from: Waypoint, path: readonly LatLon[], transitM: number): void {
    const { pad, via } = this.request;
    const awayM = nearDistanceM(from, pad);
    const heightM = Math.ceil(Math.max(awayM, from.altitudeAmslM - pad.altitudeAmslM));
    if (awayM < OVER_PAD_M && heightM < transitM && !via)
      return this.add({ ...pad, altitudeAmslM: pad.altitudeAmslM + heightM }, heightM, false);
    this.addClimb();
    this.addTransit(path, transitM, true);
  }

  addApproach(pad: Waypoint): void {
    const altitudeAmslM = pad.altitudeAmslM + CRAWL_M;
    if (this.points.at(-1)!.altitudeAmslM > altitudeAmslM)
      this.add({ ...pad, altitudeAmslM }, CRAWL_M, false);
  }

  addRun(run: TracedRun, heightM: number, alreadyOnIt: boolean): void {
    const draped = this.request.landscape.drape(run.path, heightM);
    /** For each vertex of the run: where it is among the draped points, and among the route's. */
    const vertices: { draped: number; point: number }[] = [];
    for (const [i, point] of draped.entries()) {
      if (i > 0 || !alreadyOnIt) this.add(point, heightM, i > 0);
      while (vertices.length < run.path.length && isAt(point, run.path[vertices.length]!)) {
        vertices.push({ draped: i, point: Math.max(0, this.points.length - 1) });
      }
    }
    for (const { zone, reversed, firstIndex, lastIndex } of run.passes) {
      const first = vertices[firstIndex] ?? { draped: 0, point: 0 };
      const last = vertices[lastIndex] ?? { draped: draped.length - 1, point: this.points.length - 1 };
      const altitudesM = draped.slice(first.draped, last.draped + 1).map((point) => point.altitudeAmslM);
      this.passes.push({
        zone,
        reversed,
        firstPoint: first.point,
        lastPoint: last.point,
        lowestAmslM: Math.min(...altitudesM),
        highestAmslM: Math.max(...altitudesM),
      });
    }
  }

  private add({ lat, lon, altitudeAmslM }: Waypoint, heightM: number, overZones: boolean): void {
    const { airborneAt, firstAtMostAmslM = Infinity } = this.request;
    if (
      airborneAt &&
      this.points.length === 0 &&
      altitudeAmslM > Math.max(firstAtMostAmslM, airborneAt.altitudeAmslM)
    )
      this.add(airborneAt, heightM, false);
    // The precision of a mission item; it also keeps stored routes short.
    const round = (value: number, scale: number): number => Math.round(value * scale) / scale;
    const point = {
      lat: round(lat, 1e7),
      lon: round(lon, 1e7),
      altitudeAmslM: round(altitudeAmslM, 100),
      heightM,
      overZones,
    };
    const last = this.points.at(-1);
    const isRepeat =
      last && nearDistanceM(last, point) < 0.5 && Math.abs(last.altitudeAmslM - altitudeAmslM) < 0.5;
    if (!isRepeat) this.points.push(point);
  }
}

function isAt(a: LatLon, b: LatLon): boolean {
  return Math.abs(a.lat - b.lat) < 1e-9 && Math.abs(a.lon - b.lon) < 1e-9;
}
