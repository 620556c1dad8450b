import type { Position } from '@picket/contracts';
import { toCartesian } from '@picket/geo';
import { LEAST_RADIUS_M, UPRIGHT_RADIUS_M } from './minimum.js';
import { cut, type Piece, type Spot, spotOf } from './piece.js';
import type { Progress, Track } from './track.js';

/** A route that a vehicle is flying, or may begin at any moment. */
export interface Way {
  readonly track: Track;
  /** The route's point that it heads for: undefined where that is not known. */
  readonly point: number | undefined;
}

/** A vehicle that is in the air, or has been told to take off. */
export interface Flyer {
  readonly vehicleId: string;
  readonly position: Position;
  readonly ways: readonly Way[];
  /** It `obeys` an order to hold, `stands` whatever the right of way, or `flies-on` and cannot be stopped. */
  readonly conduct: 'obeys' | 'stands' | 'flies-on';
  /** It reports that it holds. */
  readonly isHolding?: boolean;
  /** For how long it has been told to. */
  readonly heldS?: number | undefined;
  /** How long its battery lets it wait in the air. */
  readonly spareS: number;
  /** Its ways, or its times along them, are a guess: it is not heard, or its launch is not yet done. */
  readonly isInDoubt?: boolean;
}

/** The air that a vehicle takes up for the next seconds. */
export interface Claim {
  readonly pieces: readonly Piece[];
  /** For each of its ways, the last piece of the track that this reaches. */
  readonly lastPieces: readonly number[];
}

/** From a decision until the vehicle begins to brake, over a link that loses a third. */
const ORDER_S = 5;
const LEAST_ORDER_S = 2;
/** The way is asked for this much sooner than a hold would have to be ordered, and one that waits asks for more. */
const NOTICE_S = 2;
const TO_GO_ON_S = 2;
const BETWEEN_ASKINGS_S = 1;
const BRAKING_MPS2 = 1.5;
const STANDING_MPS = 1;
const COASTING_S = 2;
/** After this, the last position says too little of where it is. */
const CLAIMS_LAPSE_S = 20;
const RADIANS = Math.PI / 180;

/** How far ahead a vehicle must have the way, in seconds. */
export function horizonS(speedMps: number): number {
  return ORDER_S + NOTICE_S + brakingS(speedMps);
}

/** A flyer as it is now. */
export class Mover {
  readonly spot: Spot;
  /** For each of its ways. */
  readonly progress: readonly Progress[];
  /** The air that it has: what it was last given, or else what it needs to stop in. */
  claim: Claim;
  /** How many seconds of its way it has been given. */
  grantedS = 0;
  waitsFor: string | undefined;
  /** It may stay where it is for any time: of itself, or behind one that does. */
  isStanding: boolean;
  private readonly ageS: number;

  constructor(
    readonly flyer: Flyer,
    nowMs: number,
    before?: Mover,
  ) {
    this.spot = spotOf(flyer.position);
    this.ageS = Math.max(0, nowMs - flyer.position.atMs) / 1000;
    this.progress = flyer.ways.map(({ track, point }) => track.locate(this.spot, point));
    this.waitsFor = flyer.heldS === undefined ? undefined : before?.waitsFor;
    this.isStanding = flyer.conduct === 'stands' || (this.waitsFor !== undefined && before!.isStanding);
    this.claim = this.leastClaim((before?.grantedS ?? 0) - BETWEEN_ASKINGS_S);
  }

  /** How many seconds of its way it needs in order to go on. */
  get neededS(): number {
    const { position, ways, heldS } = this.flyer;
    const speedsMps = ways.map(({ track }, i) => track.legAt(this.progress[i]!).speedMps);
    return horizonS(Math.max(position.groundSpeedMps, ...speedsMps)) + (heldS === undefined ? 0 : TO_GO_ON_S);
  }

  /** What it may use even if it is told to hold now. */
  leastClaim(keptS = 0): Claim {
    const { position, conduct, isHolding, heldS = 0 } = this.flyer;
    const stoppingS = brakingS(position.groundSpeedMps);
    if (conduct === 'flies-on')
      return this.ageS > CLAIMS_LAPSE_S ? { pieces: [], lastPieces: [] } : this.ahead(this.neededS);
    if (conduct === 'stands' || isHolding) return this.coasting(1 + stoppingS);
    return this.ahead(Math.max(keptS, Math.max(LEAST_ORDER_S, ORDER_S - heldS) + stoppingS));
  }

  ahead(seconds: number): Claim {
    const { spot, flyer } = this;
    const { ways, position } = flyer;
    const isLost = ways.length === 0 || ways.some(({ point }) => point === undefined);
    const pieces = [...this.coasting(isLost ? seconds : COASTING_S).pieces];
    const lastPieces = ways.map(({ track }, i) => {
      const { to, radiusM } = track.legAt(this.progress[i]!);
      // From a standstill, PX4 climbs to the altitude of its next point before it goes on.
      if (position.groundSpeedMps < STANDING_MPS && to.altitudeAmslM > spot.altitudeAmslM) {
        const top = { at: spot.at, altitudeAmslM: to.altitudeAmslM };
        if (radiusM > UPRIGHT_RADIUS_M) pieces.push(...cut(spot, top, UPRIGHT_RADIUS_M));
      }
      const ahead = track.ahead(spot, this.progress[i]!, seconds + this.ageS);
      pieces.push(...ahead.pieces);
      return ahead.lastPiece;
    });
    return { pieces, lastPieces };
  }

  /** Straight on, as it moves now. */
  private coasting(seconds: number): Claim {
    const {
      lat,
      lon,
      altitudeAmslM,
      groundSpeedMps,
      climbMps,
      headingDeg,
      courseDeg = headingDeg,
    } = this.flyer.position;
    const allS = seconds + Math.min(this.ageS, ORDER_S);
    const degrees = (groundSpeedMps * allS) / 111_200;
    const at = toCartesian({
      lat: lat + degrees * Math.cos(courseDeg * RADIANS),
      lon: lon + (degrees * Math.sin(courseDeg * RADIANS)) / Math.cos(lat * RADIANS),
    });
    const radiusM = groundSpeedMps < STANDING_MPS ? UPRIGHT_RADIUS_M : LEAST_RADIUS_M;
    return {
      pieces: cut(this.spot, { at, altitudeAmslM: altitudeAmslM + climbMps * allS }, radiusM),
      lastPieces: this.progress.map(({ piece }) => piece),
    };
  }
}

/** The way to a standstill, in seconds at full speed. */
function brakingS(speedMps: number): number {
  return speedMps / (2 * BRAKING_MPS2);
}
