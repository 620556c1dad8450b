import type { LatLon } from '@picket/geo';
import type { Airframe } from '../model/airframe.js';
import type { Course } from '../model/line.js';
import { atAltitude } from '../model/places.js';
import type { Place } from '../model/truth.js';

export type Leg =
  | ({ readonly kind: 'fly' } & Course)
  | { readonly kind: 'takeOff' | 'climb'; readonly altitudeAmslM: number }
  | { readonly kind: 'wait'; seconds: number }
  /** It slows down for ground that it expects level with home, unless it knows better. */
  | { readonly kind: 'land'; readonly groundAmslM?: number }
  | { readonly kind: 'do'; readonly action: () => void };

export const flyTo = (to: Place, withinM = 0, next?: Place): Leg => ({ kind: 'fly', to, withinM, next });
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
    private readonly pilot: { readonly home: Place; readonly speedMps: number },
    private readonly touchedDown: () => void,
  ) {}

  get doing(): Leg['kind'] | undefined {
    return this.legs[0]?.kind;
  }

  follow(legs: Leg[]): void {
    this.legs = legs;
  }

  /** Straight up from here, after spinning up if it is on the ground. */
  climb(altitudeAmslM: number): Leg[] {
    const { airborne, handling } = this.airframe;
    if (airborne) return [{ kind: 'climb', altitudeAmslM }];
    return [wait(handling.spinUpS), { kind: 'takeOff', altitudeAmslM }];
  }

  /** Up to the altitude if it is lower, and straight across whatever lies between. */
  returnTo(point: LatLon, leastAmslM: number): Leg[] {
    const altitudeAmslM = Math.max(leastAmslM, this.airframe.place.altitudeAmslM);
    return [...this.climb(altitudeAmslM), flyTo(atAltitude(point, altitudeAmslM))];
  }

  run(seconds: number): void {
    let leftS: number | undefined = seconds;
    for (let count = 0; count < MAX_LEGS_PER_STEP; count++) {
      const { legs } = this;
      const leg = legs[0];
      if (!leg || (leftS <= 0 && leg.kind !== 'do')) break;
      const wasAirborne = this.airframe.airborne;
      leftS = this.work(leg, leftS);
      if (leftS === undefined) return;
      legs.shift();
      if (leg.kind === 'do') leg.action();
      else if (wasAirborne && leg.kind === 'land') this.touchedDown();
    }
    if (leftS > 0) this.airframe.stay(leftS);
  }

  private work(leg: Leg, seconds: number): number | undefined {
    const { airframe } = this;
    const heightM = (groundAmslM = this.pilot.home.altitudeAmslM): number =>
      airframe.place.altitudeAmslM - groundAmslM;
    switch (leg.kind) {
      case 'fly':
        return airframe.flyTo(leg, this.pilot.speedMps, seconds);
      case 'takeOff':
        return airframe.climbTo(leg.altitudeAmslM, airframe.handling.takeOffMps(heightM()), seconds);
      case 'climb':
        return airframe.climbTo(leg.altitudeAmslM, airframe.handling.climbMps, seconds);
      case 'land':
        return airframe.land(airframe.handling.landingMps(heightM(leg.groundAmslM)), seconds);
      case 'do':
        return seconds;
      case 'wait': {
        const waitedS = Math.min(seconds, leg.seconds);
        if (waitedS > 0) airframe.stay(waitedS);
        leg.seconds -= waitedS;
        return leg.seconds > 0 || airframe.wrecked ? undefined : seconds - waitedS;
      }
    }
  }
}
