import { InputError } from '@picket/contracts';
import type { Corridor } from './corridor.js';
import { courseOf, distanceM, type LatLon, rayFrom } from './geodesy.js';

export const MAX_ZONES = 2_000_000;

/** One zone, flown in one direction. */
export interface Pass {
  readonly zone: number;
  readonly reversed: boolean;
}

interface MeasuredStretch {
  readonly name: string | undefined;
  readonly points: readonly LatLon[];
  /** Distance of each point from the stretch's start. */
  readonly alongM: Float64Array;
  /** From each point to the next. */
  readonly headingsDeg: Float64Array;
  readonly lengthM: number;
}

interface CutStretch extends MeasuredStretch {
  readonly firstZone: number;
  readonly zoneCount: number;
}

/** About 200 zones: fine enough to balance tours, coarse enough to read. */
export function defaultZoneLengthM(corridorLengthM: number): number {
  return Math.min(1000, Math.max(50, corridorLengthM / 200));
}

/** A corridor cut into zones, numbered from 1. Each stretch is cut evenly; geometry is worked out on demand. */
export class Zones {
  readonly count: number;
  readonly corridorLengthM: number;
  /** The length asked for, or the default. The same corridor and length always give the same zones. */
  readonly zoneLengthM: number;
  private readonly stretches: CutStretch[] = [];
  private readonly firstZones: Float64Array;
  /** Of the leg that was last asked about, since the next point is mostly on it too. */
  private ray: { stretch: CutStretch; leg: number; at: (lengthM: number) => LatLon } | undefined;

  constructor(
    readonly corridor: Corridor,
    zoneLengthM?: number,
  ) {
    const measured = corridor.stretches.map(measure).filter((stretch) => stretch.lengthM > 0);
    if (measured.length === 0) throw new InputError('The corridor has no length.', 'corridor');
    this.corridorLengthM = measured.reduce((sumM, stretch) => sumM + stretch.lengthM, 0);
    this.zoneLengthM = zoneLengthM ?? defaultZoneLengthM(this.corridorLengthM);
    if (!(this.zoneLengthM > 0)) throw new InputError('The zone length must be above 0.', 'zoneLengthM');

    let count = 0;
    for (const stretch of measured) {
      const zoneCount = corridor.zonesGiven ? 1 : Math.max(1, Math.round(stretch.lengthM / this.zoneLengthM));
      this.stretches.push({ firstZone: count + 1, zoneCount, ...stretch });
      count += zoneCount;
    }
    if (count > MAX_ZONES) {
      throw new InputError(
        `A zone length of ${this.zoneLengthM} m gives ${count} zones; the limit is ${MAX_ZONES}.`,
        'zoneLengthM',
      );
    }
    this.count = count;
    this.firstZones = Float64Array.from(this.stretches, ({ firstZone }) => firstZone);
  }

  lengthM(zone: number): number {
    const stretch = this.stretchOf(zone);
    return stretch.lengthM / stretch.zoneCount;
  }

  /** The name of the stretch that the zone lies on. */
  nameOf(zone: number): string | undefined {
    return this.stretchOf(zone).name;
  }

  start(zone: number): LatLon {
    return this.pointAt(zone, 0);
  }

  end(zone: number): LatLon {
    return this.pointAt(zone, this.lengthM(zone));
  }

  entry({ zone, reversed }: Pass): LatLon {
    return reversed ? this.end(zone) : this.start(zone);
  }

  exit({ zone, reversed }: Pass): LatLon {
    return reversed ? this.start(zone) : this.end(zone);
  }

  /** The straight distance from the end of the zone before; 0 within a stretch. */
  gapBeforeM(zone: number): number {
    if (zone === 1 || this.stretchOf(zone).firstZone !== zone) return 0;
    return distanceM(this.end(zone - 1), this.start(zone));
  }

  pointAt(zone: number, offsetM: number): LatLon {
    const stretch = this.stretchOf(zone);
    return this.pointAlong(stretch, startAlongM(stretch, zone) + offsetM);
  }

  /** The zone's line at full detail, or the part of it between two offsets from its start. */
  path(zone: number, fromM = 0, toM = this.lengthM(zone)): LatLon[] {
    const stretch = this.stretchOf(zone);
    const [firstM, lastM] = [startAlongM(stretch, zone) + fromM, startAlongM(stretch, zone) + toM];
    const inner = stretch.points.slice(legAt(stretch, firstM) + 1, legAt(stretch, lastM - SAME_POINT_M) + 1);
    return [this.pointAlong(stretch, firstM), ...inner, this.pointAlong(stretch, lastM)];
  }

  /** The line of a run of zones at full detail, a piece for each stretch that it lies on. */
  lines(firstZone: number, lastZone: number): LatLon[][] {
    const lines: LatLon[][] = [];
    for (let zone = firstZone; zone <= lastZone;) {
      const stretch = this.stretchOf(zone);
      const count = Math.min(lastZone + 1, stretch.firstZone + stretch.zoneCount) - zone;
      lines.push(this.path(zone, 0, count * this.lengthM(zone)));
      zone += count;
    }
    return lines;
  }

  private stretchOf(zone: number): CutStretch {
    if (!(zone >= 1 && zone <= this.count)) throw new RangeError(`There is no zone ${zone}.`);
    const { stretches } = this;
    return stretches[stretches.length === 1 ? 0 : lastUpTo(this.firstZones, stretches.length, zone)]!;
  }

  private pointAlong(stretch: CutStretch, alongM: number): LatLon {
    if (alongM >= stretch.lengthM - SAME_POINT_M) return stretch.points.at(-1)!;
    const leg = legAt(stretch, alongM);
    const intoLegM = alongM - stretch.alongM[leg]!;
    const from = stretch.points[leg]!;
    if (intoLegM < SAME_POINT_M) return from;
    if (this.ray?.stretch !== stretch || this.ray.leg !== leg)
      this.ray = { stretch, leg, at: rayFrom(from, stretch.headingsDeg[leg]!) };
    return this.ray.at(intoLegM);
  }
}

const SAME_POINT_M = 1e-6;

function measure({ name, points }: Corridor['stretches'][number]): MeasuredStretch {
  const alongM = new Float64Array(points.length);
  const headingsDeg = new Float64Array(points.length);
  for (let i = 1; i < points.length; i++) {
    const { lengthM, headingDeg } = courseOf(points[i - 1]!, points[i]!);
    alongM[i] = alongM[i - 1]! + lengthM;
    headingsDeg[i - 1] = headingDeg;
  }
  return { name, points, alongM, headingsDeg, lengthM: alongM.at(-1) ?? 0 };
}

function startAlongM(stretch: CutStretch, zone: number): number {
  return ((zone - stretch.firstZone) * stretch.lengthM) / stretch.zoneCount;
}

function legAt(stretch: MeasuredStretch, alongM: number): number {
  return lastUpTo(stretch.alongM, stretch.points.length - 1, alongM);
}

/** The last of the first `count` values that is no more than `most`, or 0. */
function lastUpTo(rising: Float64Array, count: number, most: number): number {
  let low = 0;
  let high = count - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (rising[middle]! <= most) low = middle;
    else high = middle - 1;
  }
  return low;
}
