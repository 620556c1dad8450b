import { type Crossing, crossingsOf } from './crossings.js';
import { horizonS } from './flyer.js';
import { Grid } from './grid.js';
import type { Track } from './track.js';

/** A flight that is under way, or due. */
export interface Booking {
  readonly vehicleId: string;
  readonly track: Track;
  /** How far along its track it is now. It is below 0 for one that has yet to start. */
  readonly atS: number;
  /** The piece where it was last seen. */
  readonly piece: number;
  readonly spareS: number;
  readonly isInDoubt?: boolean | undefined;
}

export interface Slot {
  /** The least wait after which the flight meets no other. */
  readonly waitS: number;
  readonly waitsFor: string | undefined;
  /** How many vehicles it would share a long way with, soon before or after them. */
  readonly companions: number;
}

/** How far two flights may drift from their times: at once, with each second, and when one is in doubt. */
const DRIFT_S = 20;
const DRIFT_SHARE = 0.1;
const DOUBT_S = 30;
const LEAST_DRIFT_S = 2;
const LEAST_DRIFT_SHARE = 0.02;
const STARTING_S = 5;
const KEPT_S = 5;
const LONG_WAY_M = 200;
const SOON_S = 90;

/**
 * When a flight can start. A wait that either battery could not bear in the air is spent on the ground. `bookedS` is
 * the wait that it was given before. It keeps that through a small drift, since others have planned round it.
 */
export function slotFor(track: Track, spareS: number, bookings: Iterable<Booking>, bookedS = Infinity): Slot {
  const barred: { fromS: number; toS: number; vehicleId: string }[] = [];
  const companions = new Set<string>();
  for (const booking of bookings) {
    const { vehicleId } = booking;
    for (const crossing of crossingsOf(track, booking.track)) {
      const least = clashOf(crossing, { track, atS: 0 }, booking);
      // If the two come in the other order, one of them waits for the whole of the other's passage.
      const bearableS = Math.max(0, Math.min(spareS, booking.spareS) - Math.max(0, least.toS - least.fromS));
      const driftS = DRIFT_S + (booking.isInDoubt ? DOUBT_S : 0) - bearableS;
      const { fromS, toS, sharedM } = clashOf(crossing, { track, atS: 0 }, booking, driftS);
      if (toS > 0) barred.push({ fromS, toS, vehicleId });
      if (sharedM > LONG_WAY_M && fromS < SOON_S && toS > -SOON_S) companions.add(vehicleId);
    }
  }
  barred.sort((a, b) => a.fromS - b.fromS);
  const firstFrom = (startS: number, beforeS: number): number => {
    let waitS = startS;
    for (const { fromS, toS } of barred) if (fromS - beforeS < waitS && toS > waitS) waitS = toS;
    return waitS;
  };
  const waitS = Math.min(firstFrom(0, KEPT_S), firstFrom(bookedS, 0));
  const waitsFor = barred.find(({ fromS }) => fromS < KEPT_S)?.vehicleId;
  return { waitS, waitsFor, companions: companions.size };
}

/**
 * The delays of our flight that would have it meet theirs in a crossing, and the length that they have yet to share.
 * `driftS` is the drift that is to be allowed for at once, where that is more than the least.
 */
export function clashOf(
  crossing: Crossing,
  { track, atS }: Pick<Booking, 'track' | 'atS'>,
  theirs: Pick<Booking, 'track' | 'atS' | 'piece'>,
  driftS = -Infinity,
): { fromS: number; toS: number; sharedM: number } {
  let [fromS, toS, sharedM] = [Infinity, -Infinity, 0];
  for (const { ours, first, last } of crossing) {
    if (last < theirs.piece) continue;
    const outS = track.timesS[ours + 1]! - atS;
    // It stands on its pad for most of its first piece.
    const inS = Math.max(track.timesS[ours]! - atS, Math.min(STARTING_S, outS));
    const marginS =
      horizonS(Math.max(speedMps(track, ours), speedMps(theirs.track, first))) +
      Math.max(LEAST_DRIFT_S + LEAST_DRIFT_SHARE * inS, driftS + DRIFT_SHARE * inS);
    fromS = Math.min(fromS, theirs.track.timesS[first]! - theirs.atS - outS - marginS);
    toS = Math.max(toS, theirs.track.timesS[last + 1]! - theirs.atS - inS + marginS);
    sharedM += track.lengthsM[ours]!;
  }
  return { fromS, toS, sharedM };
}

function speedMps({ lengthsM, timesS }: Track, piece: number): number {
  return lengthsM[piece]! / (timesS[piece + 1]! - timesS[piece]!) || 0;
}

/** A long common way is worth this much time to avoid, since a delay on it holds the other up. */
const COMPANY_S = 30;
/** A wait holds up those behind it too, so a slower route is better than a wait of a third of the difference. */
const WAIT_WEIGHT = 3;

/** What a slot costs, for choosing among routes. */
export function slotCostS({ waitS, companions }: Slot): number {
  return WAIT_WEIGHT * waitS + COMPANY_S * companions;
}

interface Choice {
  readonly track: Track;
  /** What speaks against it whatever the traffic, in seconds. */
  readonly flawS?: number;
}

/** The best of some routes that come in the order of their own time. The later ones are not made if they cannot win. */
export function bestOf<Option extends Choice>(
  options: Iterable<Option>,
  trafficS: (option: Option) => number,
): Option | undefined {
  let best: Option | undefined;
  let leastS = Infinity;
  for (const option of options) {
    const { durationS } = option.track;
    const ownS = durationS + (option.flawS ?? 0);
    const costS = ownS < leastS ? ownS + trafficS(option) : Infinity;
    if (costS < leastS) [best, leastS] = [option, costS];
    if (leastS <= durationS) break;
  }
  return best;
}

export interface Departure<Option> {
  readonly vehicleId: string;
  /** Its routes, the quickest first. */
  readonly options: Iterable<Option>;
}

/**
 * Lays out a round with the sky to itself. A vehicle flies its departures in the order given, with a turnaround between.
 * Gives each one's route, and when it is launched.
 */
export function timetable<Option extends Choice & { readonly spareS: number }>(
  departures: readonly Departure<Option>[],
  turnaroundS: number,
): (Option & { readonly launchS: number })[] {
  const booked = new Grid<Booking>();
  const readyS = new Map<string, number>();
  return departures.map(({ vehicleId, options }) => {
    const fromS = readyS.get(vehicleId) ?? 0;
    const slotOf = ({ track, spareS }: Option): Slot =>
      slotFor(
        track,
        spareS,
        [...booked.near(track.cells)].flatMap((other) =>
          other.vehicleId === vehicleId ? [] : { ...other, atS: other.atS + fromS },
        ),
      );
    const option = bestOf(options, (one) => slotCostS(slotOf(one)))!;
    const [{ track, spareS }, launchS] = [option, fromS + slotOf(option).waitS];
    booked.set({ vehicleId, track, spareS, atS: -launchS, piece: 0 }, track.cells);
    readyS.set(vehicleId, launchS + track.durationS + turnaroundS);
    return { ...option, launchS };
  });
}
