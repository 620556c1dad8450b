import { type LatLon, pathLengthM } from './geodesy.js';

/** An unbroken part of a corridor. */
export interface Stretch {
  readonly name?: string;
  readonly points: readonly LatLon[];
}

/** Stretches in flying order. From the end of one to the start of the next is transit. */
export interface Corridor {
  readonly name: string;
  readonly stretches: readonly Stretch[];
  /** The stretches are the user's own zones, and are not cut further. */
  readonly zonesGiven?: boolean;
}

export interface Depot extends LatLon {
  readonly id: string;
  readonly uavs: number;
  readonly elevationAmslM?: number;
}

export function corridorLengthM(corridor: Corridor): number {
  return corridor.stretches.reduce((sumM, stretch) => sumM + pathLengthM(stretch.points), 0);
}
