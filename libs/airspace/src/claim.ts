import type { Position } from '@picket/contracts';
import { toCartesian } from '@picket/geo';
import { LEAST_RADIUS_M, STANDING_MPS, UPRIGHT_RADIUS_M } from './minimum.js';
import { cut, type Piece, type Spot } from './piece.js';
import type { Progress, Track } from './track.js';

/** Where a vehicle was last reported, and where that is on each track that it may be flying. */
export interface Whereabouts {
  readonly position: Position;
  readonly spot: Spot;
  readonly tracks: readonly Track[];
  readonly progress: readonly Progress[];
}

const RADIANS = Math.PI / 180;
/** The length of a degree of latitude, and the share by which that varies. */
const DEGREE_M = 111_200;
const DEGREE_ERROR = 0.01;

/**
 * The air that a vehicle takes up: straight on as it moves now for `coastS`, and along its tracks for `aheadS`.
 * Most vehicles have nobody within reach, so the pieces are only laid when they are asked for.
 */
export class Claim {
  /** Nothing of it lies farther from the vehicle. */
  readonly reachM: number;
  private laid: Piece[] | undefined;

  constructor(
    private readonly from: Whereabouts,
    private readonly coastS?: number,
    private readonly aheadS?: number,
  ) {
    let reachM = from.position.groundSpeedMps * (coastS ?? 0) * (1 + DEGREE_ERROR) + LEAST_RADIUS_M;
    if (aheadS !== undefined)
      for (const { topSpeedMps, radiusM } of from.tracks)
        reachM = Math.max(reachM, topSpeedMps * aheadS + radiusM);
    this.reachM = reachM;
  }

  get pieces(): readonly Piece[] {
    return (this.laid ??= this.lay());
  }

  /** The last piece of one of its tracks that it reaches; -1 if it claims nothing. */
  lastPiece(way: number): number {
    const { spot, tracks, progress } = this.from;
    if (this.aheadS !== undefined) return tracks[way]!.ahead(spot, progress[way]!, this.aheadS);
    return this.coastS === undefined ? -1 : progress[way]!.piece;
  }

  private lay(): Piece[] {
    const [{ position, spot, tracks, progress }, { coastS, aheadS }] = [this.from, this];
    const pieces = coastS === undefined ? [] : coasting(this.from, coastS);
    if (aheadS === undefined) return pieces;
    for (const [i, track] of tracks.entries()) {
      const { to, radiusM } = track.legAt(progress[i]!);
      // From a standstill, PX4 climbs to the altitude of its next point before it goes on.
      const willClimb = position.groundSpeedMps < STANDING_MPS && to.altitudeAmslM > spot.altitudeAmslM;
      if (willClimb && radiusM > UPRIGHT_RADIUS_M)
        pieces.push(...cut(spot, { at: spot.at, altitudeAmslM: to.altitudeAmslM }, UPRIGHT_RADIUS_M));
      track.ahead(spot, progress[i]!, aheadS, pieces);
    }
    return pieces;
  }
}

function coasting({ position, spot }: Whereabouts, seconds: number): Piece[] {
  const { lat, lon, altitudeAmslM, groundSpeedMps, climbMps, courseDeg = position.headingDeg } = position;
  const degrees = (groundSpeedMps * seconds) / DEGREE_M;
  const at = toCartesian({
    lat: lat + degrees * Math.cos(courseDeg * RADIANS),
    lon: lon + (degrees * Math.sin(courseDeg * RADIANS)) / Math.cos(lat * RADIANS),
  });
  const radiusM = groundSpeedMps < STANDING_MPS ? UPRIGHT_RADIUS_M : LEAST_RADIUS_M;
  return cut(spot, { at, altitudeAmslM: altitudeAmslM + climbMps * seconds }, radiusM);
}
