import {
  type Cartesian,
  chordM,
  closestShare,
  distanceBetweenSegmentsM,
  interpolate,
  type LatLon,
  pathLengthM,
  simplify,
  type Stretch,
  toCartesian,
  toLatLon,
} from '@picket/geo';
import type { DrawnPolygon } from '../read/drawing.js';
import { JOIN_WITHIN_M } from './chains.js';
import { stretchOf } from './network.js';

const MAX_POLYGONS = 5000;
/** Pairs of edges to compare before the polygons are taken not to be a chain. */
const CONTACT_BUDGET = 5_000_000;
const TOLERANCE_M = 0.5;
const MIDDLE_SAMPLES = 256;

/** An outline, with places on it given as the distance round from its first corner. */
class Ring {
  readonly corners: Cartesian[];
  readonly lengthM: number;
  readonly centre: Cartesian;
  readonly radiusM: number;
  private readonly roundM = [0];

  constructor(outline: readonly LatLon[]) {
    this.corners = simplify(outline, TOLERANCE_M).map(toCartesian);
    this.corners
      .slice(1)
      .forEach((corner, i) => this.roundM.push(this.roundM[i]! + chordM(this.corners[i]!, corner)));
    this.lengthM = this.roundM.at(-1)!;
    this.centre = interpolate(...span(this.corners), 0.5);
    this.radiusM = this.corners.reduce((most, corner) => Math.max(most, chordM(corner, this.centre)), 0);
  }

  at(placeM: number): Cartesian {
    const roundM = this.wrapped(placeM);
    const edge = Math.min(
      this.corners.length - 2,
      this.roundM.findLastIndex((cornerM) => cornerM <= roundM),
    );
    const [fromM, toM] = [this.roundM[edge]!, this.roundM[edge + 1]!];
    return interpolate(this.corners[edge]!, this.corners[edge + 1]!, (roundM - fromM) / (toM - fromM || 1));
  }

  placeNearest(point: Cartesian): number {
    let [placeM, leastM] = [0, Infinity];
    for (let edge = 0; edge + 1 < this.corners.length; edge++) {
      const foot = footOn(point, this.corners[edge]!, this.corners[edge + 1]!);
      if (chordM(point, foot) >= leastM) continue;
      [placeM, leastM] = [this.roundM[edge]! + chordM(this.corners[edge]!, foot), chordM(point, foot)];
    }
    return placeM;
  }

  wrapped(placeM: number): number {
    return ((placeM % this.lengthM) + this.lengthM) % this.lengthM;
  }
}

/**
 * For polygons that touch one after another: a line through the middle of each, from its border with the one
 * before to its border with the next. Undefined if they are no such chain.
 */
export function middleLines(polygons: readonly DrawnPolygon[]): Stretch[] | undefined {
  if (polygons.length > MAX_POLYGONS) return undefined;
  const rings = polygons.map(({ outline }) => new Ring(outline));
  const gates = gatesBetween(rings);
  if (!gates || gates.some(({ size }) => size === 0 || size > 2)) return undefined;

  const order = [
    Math.max(
      0,
      gates.findIndex(({ size }) => size === 1),
    ),
  ];
  for (;;) {
    const next = [...gates[order.at(-1)!]!.keys()].find(
      (other) => other !== order.at(-2) && other !== order[0],
    );
    if (next === undefined) break;
    order.push(next);
  }
  if (order.length < rings.length) return undefined;
  const closed = gates[order[0]!]!.size === 2;
  const stretches = order.map((zone, i) => {
    const [before, after] = closed
      ? [order.at(i - 1), order[(i + 1) % order.length]]
      : [order[i - 1], order[i + 1]];
    const points = middleLine(rings[zone]!, gates[zone]!.get(before ?? -1), gates[zone]!.get(after ?? -1));
    return stretchOf(polygons[zone]!.name, points);
  });
  return stretches.every(({ points }) => pathLengthM(points) > TOLERANCE_M) ? stretches : undefined;
}

/** For each ring, the middle of its border with each ring that it touches. */
function gatesBetween(rings: readonly Ring[]): Map<number, Cartesian>[] | undefined {
  const gates = rings.map(() => new Map<number, Cartesian>());
  let budget = CONTACT_BUDGET;
  for (const [i, one] of rings.entries()) {
    for (let j = i + 1; j < rings.length; j++) {
      const other = rings[j]!;
      if (chordM(one.centre, other.centre) > one.radiusM + other.radiusM + JOIN_WITHIN_M) continue;
      if ((budget -= one.corners.length * other.corners.length) < 0) return undefined;
      const contacts = contactsOf(one.corners, other.corners);
      if (contacts.length === 0) continue;
      const gate = interpolate(...span(contacts), 0.5);
      gates[i]!.set(j, gate);
      gates[j]!.set(i, gate);
    }
  }
  return gates;
}

/** Corners of either outline that lie on the other, or, where edges merely cross, those nearest to it. */
function contactsOf(one: readonly Cartesian[], other: readonly Cartesian[]): Cartesian[] {
  const contacts: Cartesian[] = [];
  for (let i = 1; i < one.length; i++) {
    for (let j = 1; j < other.length; j++) {
      const [a, b, c, d] = [one[i - 1]!, one[i]!, other[j - 1]!, other[j]!];
      if (distanceBetweenSegmentsM(a, b, c, d) > JOIN_WITHIN_M) continue;
      const feet = [
        [a, footOn(a, c, d)],
        [b, footOn(b, c, d)],
        [c, footOn(c, a, b)],
        [d, footOn(d, a, b)],
      ] as const;
      const [corner, foot] = feet.reduce((best, pair) => (chordM(...pair) < chordM(...best) ? pair : best));
      contacts.push(interpolate(corner, foot, 0.5));
    }
  }
  return contacts;
}

/** Walks both banks in step. At the end of the chain, the far gate is half-way round the outline. */
function middleLine(ring: Ring, entry: Cartesian | undefined, exit: Cartesian | undefined): LatLon[] {
  const entryM = entry ? ring.placeNearest(entry) : ring.placeNearest(exit!) + ring.lengthM / 2;
  const exitM = exit ? ring.placeNearest(exit) : entryM + ring.lengthM / 2;
  const oneBankM = ring.wrapped(exitM - entryM);
  const middle = [entry ?? ring.at(entryM)];
  for (let step = 1; step < MIDDLE_SAMPLES; step++) {
    const share = step / MIDDLE_SAMPLES;
    const [left, right] = [
      ring.at(entryM + share * oneBankM),
      ring.at(entryM - share * (ring.lengthM - oneBankM)),
    ];
    middle.push(interpolate(left, right, 0.5));
  }
  middle.push(exit ?? ring.at(exitM));
  return simplify(middle.map(toLatLon), TOLERANCE_M);
}

function footOn(point: Cartesian, a: Cartesian, b: Cartesian): Cartesian {
  return interpolate(a, b, closestShare(point, a, b));
}

/** Two points about as far apart as any. */
function span(points: readonly Cartesian[]): [Cartesian, Cartesian] {
  const farthestFrom = (from: Cartesian): Cartesian =>
    points.reduce((best, point) => (chordM(from, point) > chordM(from, best) ? point : best));
  const one = farthestFrom(points[0]!);
  return [one, farthestFrom(one)];
}
