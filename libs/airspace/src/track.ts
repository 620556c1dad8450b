import { type Flying, landingCost, legCosts, type Route, steadyCost, takeOffCost } from '@picket/flight';
import { chordM, closestShare, type Waypoint } from '@picket/geo';
import { cellsOf } from './grid.js';
import { UPRIGHT_RADIUS_M } from './minimum.js';
import { apartM, between, cut, type Piece, type Spot, spotOf } from './piece.js';

/** One straight part of a flight. */
interface Leg {
  readonly from: Spot;
  readonly to: Spot;
  readonly radiusM: number;
  /** The route's point that the vehicle heads for on it. */
  readonly point: number;
  /** With the slowing at its ends. */
  readonly timeS: number;
  /** The most that it is flown at. */
  readonly speedMps: number;
}

/** Where on a track a vehicle is. */
export interface Progress {
  readonly leg: number;
  readonly piece: number;
  readonly atS: number;
}

const LIFTED_OFF_M = 1;
const CRAWL_M = 10;
const CRAWL_MPS = 1;
/** The item number that a vehicle reports may be this many points old. */
const LAGGING_POINTS = 3;
const ON_LEG_M = 8;
const CLEARLY_NEARER_M = 3;

/** A flight in space and time, in true altitudes. */
export class Track {
  readonly pieces: Piece[] = [];
  /** When each piece begins, and last of all when the flight ends. */
  readonly timesS: number[] = [0];
  readonly cells: ReadonlySet<number>;
  private readonly firstPieces: number[] = [];

  private constructor(private readonly legs: readonly Leg[]) {
    for (const { from, to, radiusM, timeS } of legs) {
      const pieces = cut(from, to, radiusM);
      this.firstPieces.push(this.pieces.length);
      for (const piece of pieces) {
        this.pieces.push(piece);
        this.timesS.push(this.durationS + timeS / pieces.length);
      }
    }
    this.firstPieces.push(this.pieces.length);
    this.cells = cellsOf(this.pieces);
  }

  /** From the launch order, or from `airborneAt`, until it has landed. */
  static of(
    { points, pad, takeOff }: Pick<Route, 'pad' | 'takeOff'> & { readonly points: readonly Waypoint[] },
    flying: Flying,
    radiusM: number,
    airborneAt: Waypoint = points[0]!,
  ): Track {
    const { launchS, climbMps, descentMps } = flying.airframe;
    const above = (heightM: number): Spot => spotOf({ ...pad, altitudeAmslM: pad.altitudeAmslM + heightM });
    const path = takeOff ? points : [airborneAt, ...points];
    const spots = path.map(spotOf);
    const upright = (from: Spot, to: Spot, point: number, timeS: number, speedMps: number): Leg => {
      return { from, to, radiusM: UPRIGHT_RADIUS_M, point, timeS, speedMps };
    };
    const aloft = legCosts(flying, path).map(({ timeS }, i): Leg => {
      const [from, to] = [spots[i]!, spots[i + 1]!];
      const speedMps = apartM(from, to) / steadyCost(flying, path[i]!, path[i + 1]!).timeS || CRAWL_MPS;
      return { from, to, radiusM, point: takeOff ? i + 1 : i, timeS, speedMps };
    });
    const [topM, downM] = [path[0]!, path.at(-1)!].map((end) => end.altitudeAmslM - pad.altitudeAmslM);
    const climbS = takeOffCost(flying, topM!).timeS - launchS;
    const [crawlM, landingS] = [Math.min(CRAWL_M, downM!), landingCost(flying, downM!).timeS];
    const descentS = (downM! - crawlM) / descentMps;
    const climb = [
      upright(above(0), above(LIFTED_OFF_M), 0, launchS, CRAWL_MPS),
      upright(above(LIFTED_OFF_M), spots[0]!, 0, climbS, climbMps),
    ];
    return new Track([
      ...(takeOff ? climb : []),
      ...aloft,
      upright(spots.at(-1)!, above(crawlM), points.length, descentS, descentMps),
      upright(above(crawlM), above(0), points.length, landingS - descentS, CRAWL_MPS),
    ]);
  }

  get durationS(): number {
    return this.timesS.at(-1)!;
  }

  /** The pieces before the landing. */
  get aloft(): Piece[] {
    return this.pieces.slice(0, this.firstPieces.at(-3));
  }

  /** Of a vehicle that says that it heads for `point`. If it does not say, the nearest leg is taken. */
  locate(spot: Spot, point: number | undefined): Progress {
    const { legs, firstPieces, timesS } = this;
    const heading = Math.min(point ?? 0, legs.at(-1)!.point);
    const lastPoint = point === undefined ? Infinity : point + LAGGING_POINTS;
    let best: { leg: number; share: number; offM: number } | undefined;
    for (let leg = legs.findIndex((one) => one.point >= heading); legs[leg]; leg++) {
      const { from, to, point: target } = legs[leg]!;
      if (target > lastPoint) break;
      const share = shareAlong(spot, from, to);
      const offM = apartM(spot, between(from, to, share));
      const isNearer = (than: number): boolean =>
        offM < than - CLEARLY_NEARER_M && (point === undefined || target === point || offM < ON_LEG_M);
      if (!best || isNearer(best.offM)) best = { leg, share, offM };
    }
    const { leg, share } = best!;
    const [first, end] = [firstPieces[leg]!, firstPieces[leg + 1]!];
    const piece = Math.min(end - 1, first + Math.floor(share * (end - first)));
    return { leg, piece, atS: timesS[first]! + share * legs[leg]!.timeS };
  }

  /** The air that a vehicle at `spot` may use within some seconds, and the last of the track's pieces that this is. */
  ahead(spot: Spot, { leg, piece }: Progress, seconds: number): { pieces: Piece[]; lastPiece: number } {
    const pieces: Piece[] = [];
    for (let [from, leftS] = [spot, seconds]; leg < this.legs.length; leg++) {
      const { to, radiusM, speedMps } = this.legs[leg]!;
      const [legS, end] = [apartM(from, to) / speedMps, this.firstPieces[leg + 1]!];
      if (legS > leftS) {
        pieces.push(...cut(from, between(from, to, leftS / legS), radiusM));
        return { pieces, lastPiece: piece + Math.floor(((end - piece) * leftS) / legS) };
      }
      pieces.push(...cut(from, to, radiusM));
      [from, leftS, piece] = [to, leftS - legS, end];
    }
    return { pieces, lastPiece: this.pieces.length - 1 };
  }

  legAt({ leg }: Progress): Leg {
    return this.legs[leg]!;
  }
}

function shareAlong(spot: Spot, from: Spot, to: Spot): number {
  const [acrossM, upM] = [chordM(from.at, to.at), to.altitudeAmslM - from.altitudeAmslM];
  const along =
    closestShare(spot.at, from.at, to.at) * acrossM ** 2 + (spot.altitudeAmslM - from.altitudeAmslM) * upM;
  return Math.min(1, Math.max(0, along / (acrossM ** 2 + upM ** 2) || 0));
}
