import { type Cartesian, chordM } from '@picket/geo';
import { cellsAround, Grid } from './grid.js';

/** The air round a vehicle that it is indexed with. */
interface Berth {
  readonly at: Cartesian;
  readonly radiusM: number;
  readonly cells: ReadonlySet<number>;
  /** As last found. Some may have left since. */
  neighbours?: readonly string[] | undefined;
}

/** A berth is this much wider than what the vehicle claims, so that it lasts for many ticks. */
const LEEWAY_M = 150;

/** Finds the vehicles that may matter to one another: by where they are, and by where they are bound. */
export class Neighbours {
  private readonly berths = new Map<string, Berth>();
  private readonly places = new Grid<string>();
  private readonly ways = new Grid<string>();

  place(vehicleId: string, at: Cartesian, reachM: number): void {
    const before = this.berths.get(vehicleId);
    if (before && chordM(before.at, at) + reachM <= before.radiusM) return;
    const cells = cellsAround(at, reachM + LEEWAY_M);
    this.berths.set(vehicleId, { at, radiusM: reachM + LEEWAY_M, cells });
    this.enter(this.places, vehicleId, cells);
  }

  route(vehicleId: string, cells: ReadonlySet<number> | undefined): void {
    this.enter(this.ways, vehicleId, cells);
  }

  remove(vehicleId: string): void {
    this.berths.delete(vehicleId);
    this.places.set(vehicleId);
    this.ways.set(vehicleId);
  }

  /** Those that are near a vehicle that has been placed, or bound there. It is among them. */
  of(vehicleId: string): readonly string[] {
    const berth = this.berths.get(vehicleId)!;
    return (berth.neighbours ??= [...this.inOrBoundFor(berth.cells)]);
  }

  in(cells: Iterable<number>): Set<string> {
    return this.places.near(cells);
  }

  boundFor(cells: Iterable<number>): Set<string> {
    return this.ways.near(cells);
  }

  inOrBoundFor(cells: Iterable<number>): Set<string> {
    return this.ways.near(cells, this.in(cells));
  }

  private enter(grid: Grid<string>, vehicleId: string, cells: ReadonlySet<number> | undefined): void {
    for (const id of this.in(grid.set(vehicleId, cells))) this.berths.get(id)!.neighbours = undefined;
  }
}
