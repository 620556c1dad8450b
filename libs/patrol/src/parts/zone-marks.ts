import { type Cartesian, chordM, distanceToSegmentM, type Pass, toCartesian, type Zones } from '@picket/geo';

const CHECKPOINT_SPACING_M = 5;
/** Checkpoints are tested in blocks, and only those of blocks that the track comes near. */
const BLOCK = 32;

interface Marks {
  readonly spacingM: number;
  /** x, y and z of each, side by side in memory. */
  readonly checkpoints: Float64Array;
  readonly seen: Uint8Array;
  unseen: number;
}

function placeAt(numbers: Float64Array, at: number): Cartesian {
  return { x: numbers[at]!, y: numbers[at + 1]!, z: numbers[at + 2]! };
}

/** Which stretches of each zone reported tracks have passed over, in this round. */
export class ZoneMarks {
  private readonly marks = new Map<number, Marks>();
  /** For each pass its zone's middle and radius, side by side in memory, since every position is held against them all. */
  private readonly bounds = new WeakMap<readonly Pass[], Float64Array>();

  constructor(
    private readonly zones: Zones,
    private readonly toleranceM: number,
  ) {}

  /** The passes whose zones one step of a track may have come near. */
  near<One extends Pass>(passes: readonly One[], from: Cartesian, to: Cartesian): One[] {
    const bounds = this.bounds.get(passes) ?? this.bound(passes);
    const reachM = this.toleranceM + chordM(from, to);
    return passes.filter((_, i) => chordM(placeAt(bounds, 4 * i), to) <= bounds[4 * i + 3]! + reachM);
  }

  /** Marks what one step of a track passed over, and says whether the zone is now flown from end to end. */
  mark(zone: number, from: Cartesian, to: Cartesian): boolean {
    const marks = this.marks.get(zone) ?? this.begin(zone);
    const { checkpoints, seen, spacingM } = marks;
    // Every point of the line is within half a spacing of a checkpoint, and so within the tolerance.
    const reachM = this.toleranceM - spacingM / 2;
    for (let first = 0; first < seen.length; first += BLOCK) {
      if (chordM(placeAt(checkpoints, 3 * first), to) > BLOCK * spacingM + reachM + chordM(from, to))
        continue;
      for (let i = first; i < Math.min(first + BLOCK, seen.length); i++) {
        if (seen[i] || distanceToSegmentM(placeAt(checkpoints, 3 * i), from, to) > reachM) continue;
        seen[i] = 1;
        marks.unseen--;
      }
    }
    if (marks.unseen > 0) return false;
    this.marks.delete(zone);
    return true;
  }

  /** How far into the pass a vehicle may join it and still leave nothing out. */
  flownM({ zone, reversed }: Pass): number {
    const marks = this.marks.get(zone);
    if (!marks) return 0;
    const leading = reversed ? marks.seen.length - 1 - marks.seen.lastIndexOf(0) : marks.seen.indexOf(0);
    return Math.max(0, leading * marks.spacingM - this.toleranceM);
  }

  clear(): void {
    this.marks.clear();
  }

  private bound(passes: readonly Pass[]): Float64Array {
    const bounds = new Float64Array(4 * passes.length);
    for (const [i, { zone }] of passes.entries()) {
      const radiusM = this.zones.lengthM(zone) / 2;
      const { x, y, z } = toCartesian(this.zones.pointAt(zone, radiusM));
      bounds.set([x, y, z, radiusM], 4 * i);
    }
    this.bounds.set(passes, bounds);
    return bounds;
  }

  private begin(zone: number): Marks {
    const lengthM = this.zones.lengthM(zone);
    const steps = Math.ceil(lengthM / CHECKPOINT_SPACING_M);
    const spacingM = lengthM / steps;
    const checkpoints = new Float64Array(3 * (steps + 1));
    for (let i = 0; i <= steps; i++) {
      const { x, y, z } = toCartesian(this.zones.pointAt(zone, i * spacingM));
      checkpoints.set([x, y, z], 3 * i);
    }
    const marks = { spacingM, checkpoints, seen: new Uint8Array(steps + 1), unseen: steps + 1 };
    this.marks.set(zone, marks);
    return marks;
  }
}
