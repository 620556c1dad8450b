import type { PatrolSettings } from '@picket/contracts';
import type { Heights, Outline, RoutePoint } from '@picket/flight';
import { type Cartesian, chordM, distanceBetweenSegmentsM, type LatLon, toCartesian } from '@picket/geo';

export type Rules = Pick<PatrolSettings, 'layerGapM' | 'separationM'>;

interface Segment {
  readonly from: Cartesian;
  readonly to: Cartesian;
  readonly lengthM: number;
}

interface Leg extends Segment {
  readonly lowM: number;
  readonly highM: number;
}

/** Another vehicle's way, from the point that it is heading for. */
export interface Traffic {
  readonly points: readonly RoutePoint[];
  readonly fromPoint: number;
}

/** Chooses heights for one vehicle: never in reserved airspace, and as clear of other traffic as the layers allow. */
export class Airspace {
  private readonly reserved: Leg[];

  constructor(
    private readonly zoneHeightM: number,
    private readonly layersM: readonly number[],
    private readonly rules: Rules,
    reserved: readonly Traffic[],
    private readonly active: readonly Traffic[],
  ) {
    this.reserved = reserved.flatMap(legsAhead);
  }

  /** Whether a line can be flown at any height at all. */
  admits(path: readonly LatLon[]): boolean {
    if (this.reserved.length === 0) return true;
    const line = segmentsOf(path);
    return [this.zoneHeightM, ...this.layersM].some((heightM) => !this.isReserved(line, heightM));
  }

  /**
   * With `mustFly`, for a vehicle that has to get home, the least bad layer is taken when none is free. `belowM`
   * asks for a lower one than was chosen before, down to the zones' own height.
   */
  choose({ runs, transits }: Outline, mustFly: boolean, belowM = Infinity): Heights | undefined {
    const lower = this.layersM.filter((heightM) => heightM < belowM);
    const layersM = lower.length > 0 ? lower : [this.zoneHeightM];
    const runLines = runs.map(segmentsOf);
    // A lost vehicle may still be over these zones, so they are flown from the transit layer.
    const isRaised = runLines.map((line) => this.isReserved(line, this.zoneHeightM));
    const lines = [...transits.map(segmentsOf), ...runLines.filter((_, i) => isRaised[i])].flat();
    const free = layersM.filter((heightM) => !this.isReserved(lines, heightM));
    const candidates = free.length > 0 || !mustFly ? free : layersM;

    let best: { heightM: number; cost: number } | undefined;
    for (const heightM of candidates) {
      const cost = this.conflicts(lines, heightM);
      if (!best || cost < best.cost) best = { heightM, cost };
      if (cost === 0) break;
    }
    if (!best) return undefined;
    const transitM = best.heightM;
    return { transitM, runsM: isRaised.map((raised) => (raised ? transitM : this.zoneHeightM)) };
  }

  /** Whether a route's level legs run through reserved airspace. */
  isEnteredBy(traffic: Traffic): boolean {
    return legsAhead(traffic).some((leg) => leg.lowM === leg.highM && this.isReserved([leg], leg.lowM));
  }

  private isReserved(line: readonly Segment[], heightM: number): boolean {
    return this.reserved.some((leg) => leg.lowM === leg.highM && this.meets(line, heightM, leg));
  }

  /** Sharing a layer with another vehicle weighs more than passing where a lost one may change height. */
  private conflicts(line: readonly Segment[], heightM: number): number {
    const sharing = this.active.filter((traffic) =>
      legsAhead(traffic).some((leg) => leg.lowM === leg.highM && this.meets(line, heightM, leg)),
    );
    return 2 * sharing.length + Number(this.reserved.some((leg) => this.meets(line, heightM, leg)));
  }

  private meets(line: readonly Segment[], heightM: number, leg: Leg): boolean {
    const { layerGapM, separationM } = this.rules;
    if (heightM < leg.lowM - layerGapM / 2 || heightM > leg.highM + layerGapM / 2) return false;
    return line.some(
      ({ from, to, lengthM }) =>
        chordM(from, leg.from) < lengthM + leg.lengthM + separationM &&
        distanceBetweenSegmentsM(from, to, leg.from, leg.to) < separationM,
    );
  }
}

function segmentsOf(path: readonly LatLon[]): Segment[] {
  const solid = path.map(toCartesian);
  return solid.slice(1).map((to, i) => ({ from: solid[i]!, to, lengthM: chordM(solid[i]!, to) }));
}

const legsOfPoints = new WeakMap<readonly RoutePoint[], Leg[]>();

function legsAhead({ points, fromPoint }: Traffic): Leg[] {
  let legs = legsOfPoints.get(points);
  if (!legs) {
    legs = segmentsOf(points).map((segment, i) => {
      const heightsM = [points[i]!.heightM, points[i + 1]!.heightM];
      return { ...segment, lowM: Math.min(...heightsM), highM: Math.max(...heightsM) };
    });
    legsOfPoints.set(points, legs);
  }
  return legs.slice(Math.max(0, fromPoint - 1));
}
