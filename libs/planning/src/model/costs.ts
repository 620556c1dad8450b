/** Where each zone begins and ends, measured along the corridor with its gaps. Zones count from 0 here. */
export interface Chain {
  readonly startM: Float64Array;
  readonly endM: Float64Array;
}

export function chainOf(
  count: number,
  lengthM: (zone: number) => number,
  gapBeforeM?: (zone: number) => number,
): Chain {
  const chain = { startM: new Float64Array(count), endM: new Float64Array(count) };
  let alongM = 0;
  for (let zone = 0; zone < count; zone++) {
    if (gapBeforeM && zone > 0) alongM += gapBeforeM(zone);
    chain.startM[zone] = alongM;
    chain.endM[zone] = alongM += lengthM(zone);
  }
  return chain;
}

/**
 * One depot's tours: zones a to b cost `out(a) + back(b)`. The bounds are for the zones `first` to `last` under
 * a node of a binary tree whose root is node 1, over `span` zones, with leaves of `leafSpan` zones.
 */
export interface TourCosts {
  readonly chain: Chain;
  readonly span: number;
  readonly leafSpan: number;
  out(zone: number): number;
  back(zone: number): number;
  /** The shortest tour that flies a zone. */
  shortestOver(zone: number): number;
  leastOut(node: number, last: number): number;
  leastBack(node: number, first: number): number;
  mostBack(node: number, last: number): number;
}

function spanOver(zoneCount: number, leafSpan: number): number {
  let span = leafSpan;
  while (span < zoneCount) span *= 2;
  return span;
}

/** Any distances at all. Building the bounds is the only pass over the whole table. */
export class TableCosts implements TourCosts {
  readonly span: number;
  readonly leafSpan: number;
  /** Least out, least back and most back of each node. */
  private readonly bounds: Float64Array;
  /** False if some distance is negative or not a number. */
  readonly valid: boolean;

  constructor(
    readonly chain: Chain,
    private readonly toZoneM: ArrayLike<number>,
    private readonly fromZoneM: ArrayLike<number>,
  ) {
    // Small leaves make for quicker sweeps, large ones for less to build.
    this.leafSpan = chain.startM.length > 10_000 ? 64 : 8;
    this.span = spanOver(chain.startM.length, this.leafSpan);
    const leaves = this.span / this.leafSpan;
    const bounds = (this.bounds = new Float64Array(6 * leaves));
    this.valid = true;
    for (let leaf = 0; leaf < leaves; leaf++)
      this.valid &&= this.boundLeaf(leaves + leaf, leaf * this.leafSpan);
    for (let node = leaves - 1; node >= 1; node--) {
      bounds[3 * node] = Math.min(bounds[6 * node]!, bounds[6 * node + 3]!);
      bounds[3 * node + 1] = Math.min(bounds[6 * node + 1]!, bounds[6 * node + 4]!);
      bounds[3 * node + 2] = Math.max(bounds[6 * node + 2]!, bounds[6 * node + 5]!);
    }
  }

  out(zone: number): number {
    return this.toZoneM[zone]! - this.chain.startM[zone]!;
  }

  back(zone: number): number {
    return this.fromZoneM[zone]! + this.chain.endM[zone]!;
  }

  shortestOver(zone: number): number {
    let [out, back] = [Infinity, Infinity];
    for (let first = 0; first <= zone; first++) out = Math.min(out, this.out(first));
    for (let last = zone; last < this.chain.endM.length; last++) back = Math.min(back, this.back(last));
    return out + back;
  }

  leastOut(node: number): number {
    return this.bounds[3 * node]!;
  }

  leastBack(node: number): number {
    return this.bounds[3 * node + 1]!;
  }

  mostBack(node: number): number {
    return this.bounds[3 * node + 2]!;
  }

  /** Gives false at a distance that is negative or not a number. */
  private boundLeaf(node: number, first: number): boolean {
    const { toZoneM, fromZoneM, bounds } = this;
    const { startM, endM } = this.chain;
    const last = Math.min(startM.length, first + this.leafSpan) - 1;
    const isEmpty = last < first;
    // On a map the extremes lie at the ends. Starting from those keeps the branches below predictable.
    let leastOut = isEmpty ? Infinity : this.out(last);
    let leastBack = isEmpty ? Infinity : this.back(first);
    let mostBack = isEmpty ? -Infinity : this.back(last);
    for (let zone = first; zone <= last; zone++) {
      const toM = toZoneM[zone]!;
      const fromM = fromZoneM[zone]!;
      if (!(toM >= 0 && fromM >= 0)) return false;
      const out = toM - startM[zone]!;
      const back = fromM + endM[zone]!;
      if (out < leastOut) leastOut = out;
      if (back < leastBack) leastBack = back;
      if (back > mostBack) mostBack = back;
    }
    bounds[3 * node] = leastOut;
    bounds[3 * node + 1] = leastBack;
    bounds[3 * node + 2] = mostBack;
    return true;
  }
}

/**
 * Distances that obey the triangle inequality. Then `out` only falls and `back` only rises along the corridor,
 * so a node's bounds are the values at its ends, and only the distances asked for are ever measured.
 */
export class MetricCosts implements TourCosts {
  readonly span: number;
  readonly leafSpan = 1;
  private readonly outs = new Map<number, number>();
  private readonly backs = new Map<number, number>();

  constructor(
    readonly chain: Chain,
    private readonly toZoneM: (zone: number) => number,
    private readonly fromZoneM: (zone: number) => number,
  ) {
    this.span = spanOver(chain.startM.length, this.leafSpan);
  }

  out(zone: number): number {
    return this.outs.get(zone) ?? keep(this.outs, zone, this.toZoneM(zone) - this.chain.startM[zone]!);
  }

  back(zone: number): number {
    return this.backs.get(zone) ?? keep(this.backs, zone, this.fromZoneM(zone) + this.chain.endM[zone]!);
  }

  shortestOver(zone: number): number {
    return this.out(zone) + this.back(zone);
  }

  leastOut(_node: number, last: number): number {
    return this.out(last);
  }

  leastBack(_node: number, first: number): number {
    return this.back(first);
  }

  mostBack(_node: number, last: number): number {
    return this.back(last);
  }
}

const KEPT_DISTANCES = 20_000;

function keep(known: Map<number, number>, zone: number, valueM: number): number {
  if (known.size >= KEPT_DISTANCES) known.clear();
  known.set(zone, valueM);
  return valueM;
}
