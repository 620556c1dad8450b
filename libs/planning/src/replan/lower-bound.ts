import { nearDistanceM } from '@picket/geo';
import type { Span } from './chain.js';
import { type Flyer, levelFlyer } from './flyer.js';
import { type Model, MOST_PAIRS } from './model.js';

/** A vehicle that is near the start of its run makes for the run's second point, which saves at most this. */
const CUT_IN_M = 60;

/** Vehicles and zones as the bound takes them: no slower, and no longer, than they are. */
interface Ideal {
  readonly flyers: readonly Flyer[];
  readonly zoneM: (index: number) => number;
}

/** No routes that hold all of the chain but `free` finish sooner. Chords stand for transits, which are no shorter. */
export function lowerBoundS(model: Model, free: readonly Span[]): number {
  const held = new Uint8Array(model.chain.count).fill(1);
  for (const { first, last } of free) held.fill(0, first, last + 1);
  const indices = [...held.keys()].filter((index) => held[index]);
  const ideal = idealOf(model);
  const homewardS = ideal.flyers.reduce((latestS, flyer) => {
    const { vehicle, start, home, readyInS, speedMps, usableM, idleS } = flyer;
    if (!vehicle.airborne || idleS === Infinity) return latestS;
    return Math.max(latestS, usableM < 0 ? idleS : readyInS + model.legs.chordM(start, home) / speedMps);
  }, 0);
  if (indices.length === 0) return homewardS;
  return Math.max(homewardS, hardestZoneS(model, ideal, indices), workloadS(model, ideal, indices, held));
}

function idealOf({ flyers, chain, legs, flight }: Model): Ideal {
  if (!flight) return { flyers, zoneM: (index) => chain.lengthM(index, index) };
  // A route is simplified, and so may pass each end of a zone at this distance.
  const { toleranceM } = flight;
  return {
    flyers: flyers.map(({ vehicle, start, home, idleS }) => {
      const { airframe, airborneAt, pad } = vehicle.flight!;
      const speedMps = airframe.topSpeedMps;
      const leadM = nearDistanceM(airborneAt ?? pad, vehicle.start) - CUT_IN_M - 4 * toleranceM;
      const fixedS = (airborneAt ? 0 : airframe.launchS) + airframe.touchdownS;
      const readyInS = vehicle.readyInS + fixedS + leadM / speedMps;
      const rangeM = vehicle.current.length > 0 ? Infinity : vehicle.rangeM + CUT_IN_M + 4 * toleranceM;
      const directM = idleS < Infinity ? legs.chordM(start, home) : Infinity;
      return levelFlyer({ ...vehicle, readyInS, speedMps, rangeM }, home, directM);
    }),
    zoneM: (index) => Math.max(0, legs.chordM(2 * index, 2 * index + 1) - 2 * toleranceM),
  };
}

/** Each zone takes at least as long as the vehicle best placed for it would need for that zone alone. */
function hardestZoneS({ legs }: Model, { flyers, zoneM }: Ideal, indices: readonly number[]): number {
  const stride = Math.ceil((indices.length * flyers.length) / MOST_PAIRS);
  let hardestS = 0;
  for (let place = 0; place < indices.length; place += stride) {
    const index = indices[place]!;
    let soonestS = Infinity;
    for (const { start, home, readyInS, speedMps, usableM } of flyers) {
      const forwardM = legs.chordM(start, 2 * index) + legs.chordM(2 * index + 1, home);
      const reverseM = legs.chordM(start, 2 * index + 1) + legs.chordM(2 * index, home);
      const tripM = zoneM(index) + Math.min(forwardM, reverseM);
      if (tripM <= usableM + 1e-3) soonestS = Math.min(soonestS, readyInS + tripM / speedMps);
      if (soonestS <= hardestS) break;
    }
    if (soonestS < Infinity) hardestS = Math.max(hardestS, soonestS);
  }
  return hardestS;
}

/** The fleet must fly the zones' whole length, and each vehicle that helps must also get there and home. */
function workloadS(
  model: Model,
  { flyers, zoneM }: Ideal,
  indices: readonly number[],
  held: Uint8Array,
): number {
  const totalM = indices.reduce((sumM, index) => sumM + zoneM(index), 0);
  // The length that the fleet can have flown grows in straight pieces, as vehicles join in and run out of range.
  const turns: { atS: number; speedMps: number }[] = [];
  for (const { start, home, readyInS, speedMps, usableM } of flyers) {
    const transitM = model.nearestZone(start, held).distanceM + model.nearestZone(home, held).distanceM;
    if (usableM <= transitM) continue;
    turns.push({ atS: readyInS + transitM / speedMps, speedMps });
    turns.push({ atS: readyInS + (usableM + 1e-3) / speedMps, speedMps: -speedMps });
  }
  let [nowS, flownM, fleetMps] = [0, 0, 0];
  for (const { atS, speedMps } of turns.sort((a, b) => a.atS - b.atS)) {
    if (flownM + fleetMps * (atS - nowS) >= totalM) return nowS + (totalM - flownM) / fleetMps;
    flownM += fleetMps * (atS - nowS);
    nowS = atS;
    fleetMps += speedMps;
  }
  return 0;
}
