import { type Cartesian, chordM, distanceToSegmentM, type Pass, toCartesian, type Zones } from '@picket/geo';

const CHECKPOINT_SPACING_M = 5;
/** Checkpoints are tested in blocks, and only those of blocks that the track comes near. */
const BLOCK = 32;

interface Marks {
  readonly spacingM: number;
  readonly checkpoints: Cartesian[];
  readonly seen: Uint8Array;
  unseen: number;
}

/** Which stretches of each zone reported tracks have passed over, in this round. */
export class ZoneMarks {
  private readonly marks = new Map<number, Marks>();
  private readonly middles = new Map<number, { middle: Cartesian; radiusM: number }>();

  constructor(
    private readonly zones: Zones,
    private readonly toleranceM: number,
  ) {}

  isNear(zone: number, from: Cartesian, to: Cartesian): boolean {
    let bounds = this.middles.get(zone);
    if (!bounds) {
      const radiusM = this.zones.lengthM(zone) / 2;
      bounds = { middle: toCartesian(this.zones.pointAt(zone, radiusM)), radiusM };
      this.middles.set(zone, bounds);
    }
    return distanceToSegmentM(bounds.middle, from, to) <= bounds.radiusM + this.toleranceM;
  }

  /** Marks what one step of a track passed over, and says whether the zone is now flown from end to end. */
  mark(zone: number, from: Cartesian, to: Cartesian): boolean {
    const marks = this.marks.get(zone) ?? this.begin(zone);
    const { checkpoints, seen, spacingM } = marks;
    // Every point of the line is within half a spacing of a checkpoint, and so within the tolerance.
    const reachM = this.toleranceM - spacingM / 2;
    for (let first = 0; first < checkpoints.length; first += BLOCK) {
      if (chordM(checkpoints[first]!, to) > BLOCK * spacingM + reachM + chordM(from, to)) continue;
      for (let i = first; i < Math.min(first + BLOCK, checkpoints.length); i++) {
        if (seen[i] || distanceToSegmentM(checkpoints[i]!, from, to) > reachM) continue;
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

  private begin(zone: number): Marks {
    const lengthM = this.zones.lengthM(zone);
    const steps = Math.ceil(lengthM / CHECKPOINT_SPACING_M);
    const spacingM = lengthM / steps;
    const checkpoints = Array.from({ length: steps + 1 }, (_, i) =>
      toCartesian(this.zones.pointAt(zone, i * spacingM)),
    );
    const marks = { spacingM, checkpoints, seen: new Uint8Array(steps + 1), unseen: steps + 1 };
    this.marks.set(zone, marks);
    return marks;
  }
}
