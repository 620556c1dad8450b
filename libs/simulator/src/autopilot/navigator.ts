import type { LatLon } from '@picket/geo';
import type { Airframe } from '../model/airframe.js';
import { atAltitude } from '../model/places.js';
import type { Place } from '../model/truth.js';

export type Leg =
  | { readonly kind: 'fly' | 'takeOff'; readonly to: Place; readonly withinM: number }
  | { readonly kind: 'wait'; seconds: number }
  | { readonly kind: 'land' }
  | { readonly kind: 'do'; readonly action: () => void };

export const flyTo = (to: Place, withinM = 0): Leg => ({ kind: 'fly', to, withinM });
export const wait = (seconds: number): Leg => ({ kind: 'wait', seconds });
export const perform = (action: () => void): Leg => ({ kind: 'do', action });
export const LAND: Leg = { kind: 'land' };

/** Keeps a mission that jumps in a circle without moving from holding up the whole process. */
const MAX_LEGS_PER_STEP = 2000;

/** Flies a list of legs in turn, and hovers when there is none. */
export class Navigator {
  private legs: Leg[] = [];

  constructor(
    private readonly airframe: Airframe,
    private readonly touchedDown: () => void,
  ) {}

  get doing(): Leg['kind'] | undefined {
    return this.legs[0]?.kind;
  }

  follow(legs: Leg[]): void {
    this.legs = legs;
  }

  /** Straight up from here, after spinning up if it is on the ground. */
  climb(altitudeAmslM: number, spinUpS: number): Leg[] {
    const { place, airborne } = this.airframe;
    const to = atAltitude(place, Math.max(altitudeAmslM, place.altitudeAmslM));
    return airborne ? [flyTo(to)] : [wait(spinUpS), { kind: 'takeOff', to, withinM: 0 }];
  }

  /** Up to the altitude if it is lower, across, and down. */
  returnTo(point: LatLon, leastAmslM: number): Leg[] {
    if (!this.airframe.airborne) return [];
    const altitudeAmslM = Math.max(leastAmslM, this.airframe.place.altitudeAmslM);
    return [...this.climb(altitudeAmslM, 0), flyTo(atAltitude(point, altitudeAmslM)), LAND];
  }

  run(seconds: number, speedMps: () => number): void {
    let leftS: number | undefined = seconds;
    for (let count = 0; count < MAX_LEGS_PER_STEP; count++) {
      const { legs } = this;
      const leg = legs[0];
      if (!leg || (leftS <= 0 && leg.kind !== 'do')) break;
      const wasAirborne = this.airframe.airborne;
      leftS = this.work(leg, leftS, speedMps());
      if (leftS === undefined) return;
      legs.shift();
      if (leg.kind === 'do') leg.action();
      else if (wasAirborne && leg.kind === 'land') this.touchedDown();
    }
    if (leftS > 0) this.airframe.stay(leftS);
  }

  private work(leg: Leg, seconds: number, speedMps: number): number | undefined {
    switch (leg.kind) {
      case 'fly':
      case 'takeOff':
        return this.airframe.flyTo(leg.to, speedMps, leg.withinM, seconds);
      case 'land':
        return this.airframe.descend(seconds);
      case 'do':
        return seconds;
      case 'wait': {
        const waitedS = Math.min(seconds, leg.seconds);
        if (waitedS > 0) this.airframe.stay(waitedS);
        leg.seconds -= waitedS;
        return leg.seconds > 0 ? undefined : seconds - waitedS;
      }
    }
  }
}
