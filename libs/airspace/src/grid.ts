import type { Piece } from './piece.js';

const CELL_M = 1000;
/** More cells than the Earth is wide. */
const SPAN = 2 ** 14;

/** The cubes of space that some pieces reach into. Pieces that touch share one. */
export function cellsOf(pieces: readonly Piece[]): Set<number> {
  const cells = new Set<number>();
  for (const { from, to, radiusM } of pieces) {
    const first = (a: number, b: number): number => Math.floor((Math.min(a, b) - radiusM) / CELL_M);
    const last = (a: number, b: number): number => Math.floor((Math.max(a, b) + radiusM) / CELL_M);
    for (let x = first(from.x, to.x); x <= last(from.x, to.x); x++)
      for (let y = first(from.y, to.y); y <= last(from.y, to.y); y++)
        for (let z = first(from.z, to.z); z <= last(from.z, to.z); z++) cells.add((x * SPAN + y) * SPAN + z);
  }
  return cells;
}

/** A spatial index. */
export class Grid<Item> {
  private readonly items = new Map<number, Set<Item>>();
  private readonly cells = new Map<Item, ReadonlySet<number>>();

  set(item: Item, cells: ReadonlySet<number> = new Set()): void {
    const before = this.cells.get(item);
    if (before === cells) return;
    for (const cell of before ?? []) {
      if (cells.has(cell)) continue;
      const others = this.items.get(cell)!;
      if (others.delete(item) && others.size === 0) this.items.delete(cell);
    }
    for (const cell of cells)
      if (!before?.has(cell)) this.items.set(cell, (this.items.get(cell) ?? new Set<Item>()).add(item));
    if (cells.size > 0) this.cells.set(item, cells);
    else this.cells.delete(item);
  }

  near(cells: Iterable<number>, found = new Set<Item>()): Set<Item> {
    for (const cell of cells) for (const item of this.items.get(cell) ?? []) found.add(item);
    return found;
  }
}
