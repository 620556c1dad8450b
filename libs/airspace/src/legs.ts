import type { Spot } from './piece.js';

/** One straight part of a flight. */
export interface Leg {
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

const NUMBERS = 12;

/** Legs as bare numbers. As objects, those of a whole fleet would stall the collector. */
export class Legs {
  readonly length: number;
  private readonly numbers: Float64Array;

  constructor(legs: readonly Leg[]) {
    this.length = legs.length;
    this.numbers = new Float64Array(NUMBERS * legs.length);
    const numbersOf = ({ at, altitudeAmslM }: Spot): number[] => [at.x, at.y, at.z, altitudeAmslM];
    for (const [i, { from, to, radiusM, point, timeS, speedMps }] of legs.entries())
      this.numbers.set([...numbersOf(from), ...numbersOf(to), radiusM, point, timeS, speedMps], NUMBERS * i);
  }

  at(leg: number): Leg {
    const { numbers } = this;
    const i = NUMBERS * leg;
    return {
      from: this.spotAt(i),
      to: this.spotAt(i + 4),
      radiusM: numbers[i + 8]!,
      point: numbers[i + 9]!,
      timeS: numbers[i + 10]!,
      speedMps: numbers[i + 11]!,
    };
  }

  private spotAt(i: number): Spot {
    const { numbers } = this;
    return { at: { x: numbers[i]!, y: numbers[i + 1]!, z: numbers[i + 2]! }, altitudeAmslM: numbers[i + 3]! };
  }
}
