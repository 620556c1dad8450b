import type { Cartesian } from '@picket/geo';
import type { Piece } from './piece.js';

const CELL_M = 1000;
/** More cells than the Earth is wide. */
const SPAN = 2 ** 14;

const NOWHERE: ReadonlySet<number> = new Set();

const cellAt = (metres: number): number => Math.floor(metres / CELL_M);

/** The cubes of space that some pieces reach into. Pieces that touch share one. */
export function cellsOf(pieces: readonly Pick<Piece, 'from' | 'to' | 'radiusM'>[]): Set<number> {
  const cells = new Set<number>();
  for (const { from, to, radiusM } of pieces) {
    const first = (a: number, b: number): number => cellAt(Math.min(a, b) - radiusM);
    const last = (a: number, b: number): number => cellAt(Math.max(a, b) + radiusM);
    for (let x = first(from.x, to.x); x <= last(from.x, to.x); x++)
      for (let y = first(from.y, to.y); y <= last(from.y, to.y); y++)
        for (let z = first(from.z, to.z); z <= last(from.z, to.z); z++) cells.add((x * SPAN + y) * SPAN + z);
  }
  return cells;
}

export function cellsAround(at: Cartesian, radiusM: number): Set<number> {
  return cellsOf([{ from: at, to: at, radiusM }]);
}

/** A spatial index. */
export class Grid<Item> {
  private readonly items = new Map<number, Set<Item>>();
  private readonly cells = new Map<Item, ReadonlySet<number>>();

  /** Gives the cells that are new for the item. */
  set(item: Item, cells: ReadonlySet<number> = NOWHERE): number[] {
    const before = this.cells.get(item) ?? NOWHERE;
    if (before === cells) return [];
    for (const cell of before) {
      if (cells.has(cell)) continue;
      const others = this.items.get(cell)!;
      if (others.delete(item) && others.size === 0) this.items.delete(cell);
    }
    const entered = [...cells].filter((cell) => !before.has(cell));
    for (const cell of entered) this.items.set(cell, (this.items.get(cell) ?? new Set<Item>()).add(item));
    if (cells.size > 0) this.cells.set(item, cells);
    else this.cells.delete(item);
    return entered;
  }

  near(cells: Iterable<number>, found = new Set<Item>()): Set<Item> {
    for (const cell of cells) for (const item of this.items.get(cell) ?? []) found.add(item);
    return found;
  }
}
