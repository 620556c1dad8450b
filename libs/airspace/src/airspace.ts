import { crossingsOf } from './crossings.js';
import { type Claim, type Flyer, Mover } from './flyer.js';
import { cellsOf, Grid } from './grid.js';
import { Pads } from './pads.js';
import { type Piece, touches } from './piece.js';
import { areClosingIn } from './proximity.js';
import { ReservedAir } from './reservations.js';
import { blockerOf } from './right-of-way.js';
import { Strays } from './strays.js';
import { type Booking, type Slot, slotFor } from './timetable.js';
import type { Track } from './track.js';

/** A place in the queue for take-off. */
export interface Launch {
  readonly vehicleId: string;
  readonly track: Track;
  readonly spareS: number;
  readonly atMs: number;
}

export interface Wait {
  readonly waitsFor: string;
  /** Waiting will not end it: those ahead wait for one that stands still, or for this one. */
  readonly isStuck: boolean;
}

/** A vehicle with less than this to spare takes the way for this much longer, if it is free, so that others wait. */
export const PRESSED_S = 45;
const PRESSED_AHEAD_S = 15;

/** Who is where, and when, at the whole site. All patrols share one. */
export class Airspace {
  readonly reserved = new ReservedAir();
  readonly pads = new Pads();
  readonly strays = new Strays(this.reserved);
  private readonly movers = new Map<string, Mover>();
  /** In the order in which they first asked. */
  private readonly launches = new Map<string, Launch>();
  private readonly claims = new Grid<string>();
  private readonly ways = new Grid<string>();

  /** Says where a vehicle is, and where it is bound. */
  file(flyer: Flyer, nowMs: number): void {
    const { vehicleId, ways } = flyer;
    const mover = new Mover(flyer, nowMs, this.movers.get(vehicleId));
    this.launches.delete(vehicleId);
    this.movers.set(vehicleId, mover);
    this.claims.set(vehicleId, cellsOf(mover.claim.pieces));
    const [only, ...more] = ways.map(({ track }) => track.cells);
    this.ways.set(vehicleId, more.length > 0 ? new Set([only!, ...more].flatMap((all) => [...all])) : only);
  }

  queue(launch: Launch): void {
    this.launches.set(launch.vehicleId, launch);
    this.ways.set(launch.vehicleId, launch.track.cells);
  }

  /** It is on the ground, and stays there. */
  withdraw(vehicleId: string): void {
    if (!this.movers.delete(vehicleId) && !this.launches.delete(vehicleId)) return;
    this.strays.forget(vehicleId);
    this.claims.set(vehicleId);
    this.ways.set(vehicleId);
  }

  /** Gives a vehicle that has been filed the air ahead of it, or says why it must hold. */
  askToGoOn(vehicleId: string): Wait | undefined {
    const mover = this.movers.get(vehicleId)!;
    let blocker: Mover | undefined;
    for (const moreS of mover.flyer.spareS < PRESSED_S ? [PRESSED_AHEAD_S, 0] : [0]) {
      const seconds = mover.neededS + moreS;
      const wish = mover.ahead(seconds);
      blocker = this.blockerOf(mover, wish);
      if (blocker) continue;
      [mover.claim, mover.grantedS] = [wish, seconds];
      break;
    }
    if (blocker) mover.claim = mover.leastClaim();
    mover.waitsFor = blocker?.flyer.vehicleId;
    this.claims.set(vehicleId, cellsOf(mover.claim.pieces));
    const chain = this.chainFrom(blocker);
    mover.isStanding = chain.some(({ flyer }) => flyer.conduct === 'stands');
    return (
      blocker && { waitsFor: blocker.flyer.vehicleId, isStuck: mover.isStanding || chain.includes(mover) }
    );
  }

  /** Whom a vehicle would have to wait for at once, on a route that it has not been given yet. */
  blockerAtStart(flyer: Flyer, nowMs: number): string | undefined {
    const mover = new Mover(flyer, nowMs);
    return this.blockerOf(mover, mover.ahead(mover.neededS + 1))?.flyer.vehicleId;
  }

  /** Among the flights under way, and the launches that are ahead of it in the queue. */
  slotFor(vehicleId: string, track: Track, spareS: number, nowMs: number): Slot {
    const near = this.ways.near(track.cells);
    const bookings = [...near].flatMap((id) => (id === vehicleId ? [] : this.bookingsOf(id, nowMs)));
    for (const launch of this.movers.has(vehicleId) ? [] : this.launches.values()) {
      if (launch.vehicleId === vehicleId) break;
      const atS = Math.min(0, nowMs - launch.atMs) / 1000;
      if (near.has(launch.vehicleId)) bookings.push({ atS, piece: 0, ...launch });
    }
    const bookedMs = Math.max(0, (this.launches.get(vehicleId)?.atMs ?? Infinity) - nowMs);
    return slotFor(track, spareS, bookings, bookedMs / 1000);
  }

  /** The vehicles in the air, or due there, that come near a track at any time. */
  sharersOf(track: Track): string[] {
    return [...this.ways.near(track.cells, this.claims.near(track.cells))].filter((id) => {
      const mover = this.movers.get(id);
      const theirs = mover?.flyer.ways ?? [this.launches.get(id)!];
      return (
        theirs.some((way) => crossingsOf(track, way.track).length > 0) ||
        touches(track.pieces, mover?.claim.pieces ?? [])
      );
    });
  }

  /** A vehicle that stands in the air there, and may do so for any time. */
  obstacleIn(pieces: readonly Piece[], exceptId: string | undefined): string | undefined {
    return [...this.claims.near(cellsOf(pieces))].find((id) => {
      const { isStanding, claim } = this.movers.get(id)!;
      return id !== exceptId && isStanding && touches(pieces, claim.pieces);
    });
  }

  /** Those that are closing in on a vehicle, by positions since `sinceMs`. */
  encountersOf(vehicleId: string, separationM: number, sinceMs: number): Flyer[] {
    const mover = this.movers.get(vehicleId);
    if (!mover) return [];
    return this.near(mover)
      .map(({ flyer }) => flyer)
      .filter((other) => other.position.atMs >= sinceMs && areClosingIn(mover.flyer, other, separationM));
  }

  private blockerOf(mover: Mover, wish: Claim): Mover | undefined {
    const { vehicleId } = mover.flyer;
    return blockerOf(mover, wish, (one) => this.near(one, one === mover ? wish : one.claim, vehicleId));
  }

  private near(mover: Mover, { pieces } = mover.claim, exceptId?: string): Mover[] {
    const cells = cellsOf(pieces);
    const near = [];
    for (const id of this.ways.near(cells, this.claims.near(cells))) {
      const other = id === exceptId ? undefined : this.movers.get(id);
      if (other && other !== mover) near.push(other);
    }
    return near;
  }

  private bookingsOf(vehicleId: string, nowMs: number): Booking[] {
    const mover = this.movers.get(vehicleId);
    if (!mover) return [];
    const { ways, position, spareS, isInDoubt, conduct, isHolding } = mover.flyer;
    const flownS = conduct === 'stands' || isHolding ? 0 : (nowMs - position.atMs) / 1000;
    return ways.map(({ track }, i) => {
      const { atS, piece } = mover.progress[i]!;
      return { vehicleId, track, piece, atS: atS + flownS, spareS, isInDoubt };
    });
  }

  /** A vehicle, the one that it waits for, and so on. */
  private chainFrom(first: Mover | undefined): Mover[] {
    const chain: Mover[] = [];
    for (let next = first; next && !chain.includes(next); next = this.movers.get(next.waitsFor ?? ''))
      chain.push(next);
    return chain;
  }
}
