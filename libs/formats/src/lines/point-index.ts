import { type Cartesian, seededRandom } from '@picket/geo';

export interface Neighbour {
  readonly index: number;
  readonly distanceM: number;
}

/** A k-d tree, kept as an order of indices: the middle of each range splits it. */
export class PointIndex {
  private readonly order: Uint32Array;
  private readonly axisAt: Uint8Array;
  private readonly axes: Float64Array[];
  private readonly random = seededRandom(1);

  constructor(points: readonly Cartesian[]) {
    this.order = Uint32Array.from(points.keys());
    this.axisAt = new Uint8Array(points.length);
    this.axes = (['x', 'y', 'z'] as const).map((axis) => Float64Array.from(points, (point) => point[axis]));
    this.split(0, points.length);
  }

  /** Up to `count` points closer than `radiusM`, nearest first. */
  nearest({ x, y, z }: Cartesian, count: number, radiusM: number): Neighbour[] {
    const [xs, ys, zs] = this.axes as [Float64Array, Float64Array, Float64Array];
    const target = [x, y, z];
    const found: Neighbour[] = [];
    let reachM = radiusM;
    const search = (from: number, to: number): void => {
      if (from >= to) return;
      const middle = (from + to) >> 1;
      const index = this.order[middle]!;
      const distanceM = Math.sqrt((xs[index]! - x) ** 2 + (ys[index]! - y) ** 2 + (zs[index]! - z) ** 2);
      if (distanceM < reachM) {
        let at = Math.min(found.length, count - 1);
        for (; at > 0 && found[at - 1]!.distanceM > distanceM; at--) found[at] = found[at - 1]!;
        found[at] = { index, distanceM };
        if (found.length === count) reachM = found[count - 1]!.distanceM;
      }
      const axis = this.axisAt[middle]!;
      const pastM = target[axis]! - this.axes[axis]![index]!;
      if (pastM < 0) {
        search(from, middle);
        if (-pastM < reachM) search(middle + 1, to);
      } else {
        search(middle + 1, to);
        if (pastM < reachM) search(from, middle);
      }
    };
    search(0, this.order.length);
    return found;
  }

  private split(from: number, to: number): void {
    if (to - from < 2) return;
    const middle = (from + to) >> 1;
    const axis = this.widestAxis(from, to);
    this.axisAt[middle] = axis;
    this.select(this.axes[axis]!, from, to - 1, middle);
    this.split(from, middle);
    this.split(middle + 1, to);
  }

  private widestAxis(from: number, to: number): number {
    const widths = this.axes.map((values) => {
      let low = Infinity;
      let high = -Infinity;
      for (let i = from; i < to; i++) {
        low = Math.min(low, values[this.order[i]!]!);
        high = Math.max(high, values[this.order[i]!]!);
      }
      return high - low;
    });
    return widths.indexOf(Math.max(...widths));
  }

  /** Hoare's selection: leaves no greater value before `rank`, and no smaller one after it. */
  private select(values: Float64Array, left: number, right: number, rank: number): void {
    const { order } = this;
    while (left < right) {
      const pivot = values[order[left + Math.floor(this.random() * (right - left + 1))]!]!;
      let i = left;
      let j = right;
      while (i <= j) {
        while (values[order[i]!]! < pivot) i++;
        while (values[order[j]!]! > pivot) j--;
        if (i > j) break;
        const held = order[i]!;
        order[i++] = order[j]!;
        order[j--] = held;
      }
      if (j < rank) left = i;
      if (rank < i) right = j;
    }
  }
}
