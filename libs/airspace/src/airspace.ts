import type { Position } from '@picket/contracts';
import { chordM } from '@picket/geo';
import { crossingsOf } from './crossings.js';
import { type Flyer, Mover } from './flyer.js';
import { cellsOf } from './grid.js';
import { Neighbours } from './neighbours.js';
import { Pads } from './pads.js';
import { type Piece, touches } from './piece.js';
import { areClosingIn } from './proximity.js';
import { ReservedAir } from './reservations.js';
import { blockerOf, isMorePressed } from './right-of-way.js';
import { Strays } from './strays.js';
import { type Booking, type Slot, slotFor } from './timetable.js';
import { Track } from './track.js';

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

/** Who is where, and when, at the whole site. All patrols share one. */
export class Airspace {
  readonly reserved = new ReservedAir();
  readonly pads = new Pads();
  readonly strays = new Strays(this.reserved);
  private readonly movers = new Map<string, Mover>();
  /** In the order in which they first asked. */
  private readonly launches = new Map<string, Launch>();
  private readonly neighbours = new Neighbours();

  /** Says where a vehicle is, and where it is bound. */
  file(flyer: Flyer, nowMs: number): void {
    const { vehicleId, ways } = flyer;
    const mover = new Mover(flyer, nowMs, this.movers.get(vehicleId));
    this.launches.delete(vehicleId);
    this.movers.set(vehicleId, mover);
    const wish = flyer.conduct === 'obeys' ? mover.ahead(mover.neededS) : mover.claim;
    this.neighbours.place(vehicleId, mover.spot.at, Math.max(mover.claim.reachM, wish.reachM));
    const cells =
      ways.length > 1 ? new Set(ways.flatMap(({ track }) => [...track.cells])) : ways[0]?.track.cells;
    this.neighbours.route(vehicleId, cells);
  }

  queue(launch: Launch): void {
    this.launches.set(launch.vehicleId, launch);
    this.neighbours.route(launch.vehicleId, launch.track.cells);
  }

  /** It is on the ground, and stays there. */
  withdraw(vehicleId: string): void {
    if (!this.movers.delete(vehicleId) && !this.launches.delete(vehicleId)) return;
    this.strays.forget(vehicleId);
    this.neighbours.remove(vehicleId);
  }

  /** Gives a vehicle that has been filed the air ahead of it, or says why it must hold. */
  askToGoOn(vehicleId: string): Wait | undefined {
    const mover = this.movers.get(vehicleId)!;
    const [wish, others] = [mover.ahead(mover.neededS), this.near(mover)];
    const blocker =
      blockerOf(mover, wish, others, (one) => this.near(one)) ??
      others.find((other) => isMorePressed(other, mover, wish) && !this.chainFrom(other).includes(mover));
    mover.claim = blocker ? mover.leastClaim() : wish;
    mover.grantedS = blocker ? mover.grantedS : mover.neededS;
    mover.waitsFor = blocker?.flyer.vehicleId;
    const chain = this.chainFrom(blocker);
    mover.isStanding = chain.some(({ flyer }) => flyer.conduct === 'stands');
    return (
      blocker && { waitsFor: blocker.flyer.vehicleId, isStuck: mover.isStanding || chain.includes(mover) }
    );
  }

  /** Whom a vehicle would have to wait for at once, on a route that it has not been given yet. */
  blockerAtStart(vehicleId: string, track: Track, position: Position, nowMs: number): string | undefined {
    const ways = [{ track, point: 0 }];
    const mover = new Mover({ vehicleId, position, ways, conduct: 'obeys', spareS: Infinity }, nowMs);
    const wish = mover.ahead(mover.neededS + 1);
    const near = (one: Mover, ids?: Iterable<string>): Mover[] =>
      this.near(one, ids).filter(({ flyer }) => flyer.vehicleId !== vehicleId);
    const others = near(mover, this.neighbours.inOrBoundFor(cellsOf(wish.pieces)));
    return blockerOf(mover, wish, others, near)?.flyer.vehicleId;
  }

  /** Among the flights under way, and the launches that are ahead of it in the queue. */
  slotFor(vehicleId: string, track: Track, spareS: number, nowMs: number): Slot {
    const near = this.neighbours.boundFor(track.cells);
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
    const pieces = track.pieces();
    return [...this.neighbours.inOrBoundFor(track.cells)].filter((id) => {
      const mover = this.movers.get(id);
      const theirs = mover?.flyer.ways ?? [this.launches.get(id)!];
      return (
        theirs.some((way) => crossingsOf(track, way.track).length > 0) ||
        touches(pieces, mover?.claim.pieces ?? [])
      );
    });
  }

  /** A vehicle that stands in that air, or on that track before its landing, and may do so for any time. */
  obstacleIn(air: Track | readonly Piece[], exceptId: string | undefined): string | undefined {
    return [...this.neighbours.in(air instanceof Track ? air.cells : cellsOf(air))].find((id) => {
      const { isStanding, claim } = this.movers.get(id)!;
      return id !== exceptId && isStanding && touches(air instanceof Track ? air.aloft() : air, claim.pieces);
    });
  }

  /** Those that are closing in on a vehicle, by positions since `sinceMs`. */
  encountersOf(vehicleId: string, separationM: number, sinceMs: number): Flyer[] {
    const mover = this.movers.get(vehicleId);
    if (!mover) return [];
    const isInReach = ({ spot, claim }: Mover): boolean =>
      chordM(spot.at, mover.spot.at) < claim.reachM + mover.claim.reachM + separationM;
    return this.near(mover)
      .filter((other) => isInReach(other) && other.position.atMs >= sinceMs)
      .map(({ flyer }) => flyer)
      .filter((other) => areClosingIn(mover.flyer, other, separationM));
  }

  private near(mover: Mover, ids: Iterable<string> = this.neighbours.of(mover.flyer.vehicleId)): Mover[] {
    const near = [];
    for (const id of ids) {
      const other = this.movers.get(id);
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
