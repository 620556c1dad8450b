import {
  type Flying,
  flyingOn,
  landingCost,
  legCosts,
  type Route,
  steadyCost,
  takeOffCost,
} from '@picket/flight';
import { chordM, closestShare, type Waypoint } from '@picket/geo';
import { cellsOf } from './grid.js';
import { type Leg, Legs } from './legs.js';
import { UPRIGHT_RADIUS_M } from './minimum.js';
import { apartM, between, cut, type Piece, pieceCount, pieceOf, type Spot, spotOf } from './piece.js';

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

/** A flight in space and time, in true altitudes. Its pieces are numbered, and only made when asked for. */
export class Track {
  /** When each piece begins, and last of all when the flight ends. */
  readonly timesS: number[] = [0];
  /** Of each piece, over the ground. */
  readonly lengthsM: number[] = [];
  /** The first track that has these very pieces, whatever its times. */
  readonly shape: Track;
  readonly cells: ReadonlySet<number>;
  /** The most of any leg. */
  readonly topSpeedMps: number;
  readonly radiusM: number;
  private readonly legs: Legs;
  private readonly firstPieces: number[] = [];
  /** By point, the first leg that leads to it or to a later one. */
  private readonly firstLegs: number[] = [];

  private constructor(legs: readonly Leg[], like: Track | undefined) {
    this.shape = like?.shape ?? this;
    this.legs = new Legs(legs);
    for (const { from, to, timeS, point } of legs) {
      while (this.firstLegs.length <= point) this.firstLegs.push(this.firstPieces.length);
      this.firstPieces.push(this.lengthsM.length);
      const [count, acrossM] = [pieceCount(from, to), chordM(from.at, to.at)];
      for (let i = 0; i < count; i++) {
        this.lengthsM.push(acrossM / count);
        this.timesS.push(this.durationS + timeS / count);
      }
    }
    this.firstPieces.push(this.lengthsM.length);
    this.cells = like?.cells ?? cellsOf(this.pieces());
    this.topSpeedMps = legs.reduce((most, { speedMps }) => Math.max(most, speedMps), 0);
    this.radiusM = legs.reduce((most, { radiusM }) => Math.max(most, radiusM), 0);
  }

  /** From the launch order, or from `airborneAt`, until it has landed. `like` is the same way at another speed. */
  static of(
    route: Pick<Route, 'pad' | 'takeOff' | 'slowMps'> & { readonly points: readonly Waypoint[] },
    aircraft: Flying,
    radiusM: number,
    airborneAt: Waypoint = route.points[0]!,
    like?: Track,
  ): Track {
    const [{ points, pad, takeOff }, flying] = [route, flyingOn(aircraft, route)];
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
    return new Track(
      [
        ...(takeOff ? climb : []),
        ...aloft,
        upright(spots.at(-1)!, above(crawlM), points.length, descentS, descentMps),
        upright(above(crawlM), above(0), points.length, landingS - descentS, CRAWL_MPS),
      ],
      like,
    );
  }

  get durationS(): number {
    return this.timesS.at(-1)!;
  }

  /** From `start` up to `end`, which is left out. */
  pieces(start = 0, end = this.lengthsM.length): Piece[] {
    const { legs, firstPieces } = this;
    const pieces: Piece[] = [];
    for (let leg = firstPieces.findIndex((first) => first > start) - 1; firstPieces[leg]! < end; leg++) {
      const [{ from, to, radiusM }, first, next] = [legs.at(leg), firstPieces[leg]!, firstPieces[leg + 1]!];
      const spotAt = (piece: number): Spot => between(from, to, (piece - first) / (next - first));
      for (let i = Math.max(start, first); i < Math.min(end, next); i++)
        pieces.push(pieceOf(spotAt(i), spotAt(i + 1), radiusM));
    }
    return pieces;
  }

  /** The pieces before the landing. */
  aloft(): Piece[] {
    return this.pieces(0, this.firstPieces.at(-3));
  }

  /** Of a vehicle that says that it heads for `point`. If it does not say, the nearest leg is taken. */
  locate(spot: Spot, point: number | undefined): Progress {
    const { legs, firstPieces, timesS } = this;
    const lastPoint = point === undefined ? Infinity : point + LAGGING_POINTS;
    let best: { leg: number; share: number; offM: number } | undefined;
    for (let leg = this.firstLegs[point ?? 0] ?? this.firstLegs.at(-1)!; leg < legs.length; leg++) {
      const { from, to, point: target } = legs.at(leg);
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
    return { leg, piece, atS: timesS[first]! + share * legs.at(leg).timeS };
  }

  /** The last piece that a vehicle at `spot` may reach within some seconds. The air that it uses is added to `into`. */
  ahead(spot: Spot, { leg, piece }: Progress, seconds: number, into?: Piece[]): number {
    for (let from = spot; leg < this.legs.length; leg++) {
      const { to, radiusM, speedMps } = this.legs.at(leg);
      const legS = apartM(from, to) / speedMps;
      const end = this.firstPieces[leg + 1]!;
      into?.push(...cut(from, legS > seconds ? between(from, to, seconds / legS) : to, radiusM));
      if (legS > seconds) return piece + Math.floor(((end - piece) * seconds) / legS);
      from = to;
      seconds -= legS;
      piece = end;
    }
    return this.lengthsM.length - 1;
  }

  legAt({ leg }: Progress): Leg {
    return this.legs.at(leg);
  }
}

function shareAlong(spot: Spot, from: Spot, to: Spot): number {
  const [acrossM, upM] = [chordM(from.at, to.at), to.altitudeAmslM - from.altitudeAmslM];
  const along =
    closestShare(spot.at, from.at, to.at) * acrossM ** 2 + (spot.altitudeAmslM - from.altitudeAmslM) * upM;
  return Math.min(1, Math.max(0, along / (acrossM ** 2 + upM ** 2) || 0));
}
