import type { Draft } from './draft.js';
import type { Model } from './model.js';
import type { Route } from './routes.js';

/** Chooses where a move happens and who takes part. When `sparing`, it mostly passes over unchanged missions. */
export class Picker {
  constructor(private readonly model: Model) {}

  /** A zone where a change may pay: a free one, one of the last vehicle's, or any. */
  focus({ free, routes, finishS }: Draft, sparing: boolean): number {
    const { model } = this;
    if (free.length > 0 && model.random() < 0.4) {
      const { first, last } = free[model.pick(free.length)]!;
      return first + model.pick(last - first + 1);
    }
    const last = model.random() < 0.55;
    const offset = model.pick(routes.length);
    for (let i = 0; i < routes.length; i++) {
      const route = routes[(offset + i) % routes.length]!;
      if (last ? route.finishS === finishS : route.changed || !sparing) return this.zoneOf(route);
    }
    return model.pick(model.chain.count);
  }

  zoneOf({ stops }: Route): number {
    const { model } = this;
    if (stops.length === 2) return model.pick(model.chain.count);
    const run = 1 + 2 * model.pick(stops.length / 2 - 1);
    const share = model.random() < 0.6 ? model.pick(2) : model.random();
    return Math.round(stops[run]! + (stops[run + 1]! - stops[run]!) * share) >> 1;
  }

  /** The vehicles nearest to a zone, and one from anywhere. */
  crew(routes: readonly Route[], focus: number, size: number, sparing: boolean): number[] {
    const { model } = this;
    const crew: number[] = [];
    const wildcard = model.pick(routes.length * (sparing ? 3 : 1));
    const distancesM: number[] = [];
    for (const route of routes) {
      const { vehicle } = route;
      if (model.flyers[vehicle]!.usableM < 0 || (sparing && !route.changed && vehicle !== wildcard)) continue;
      const distanceM = vehicle === wildcard || routes.length <= size ? 0 : this.roughDistanceM(route, focus);
      let slot = Math.min(crew.length, size);
      for (; slot > 0 && distancesM[slot - 1]! > distanceM; slot--) {
        if (slot === size) continue;
        crew[slot] = crew[slot - 1]!;
        distancesM[slot] = distancesM[slot - 1]!;
      }
      if (slot === size) continue;
      crew[slot] = vehicle;
      distancesM[slot] = distanceM;
    }
    return crew;
  }

  /** Blurred, so that the crew differs from move to move. */
  private roughDistanceM({ stops }: Route, zone: number): number {
    const { model } = this;
    let nearestM = model.legs.chordM(stops[0]!, 2 * zone);
    for (let i = 1; i + 1 < stops.length; i += 2) {
      const low = Math.min(stops[i]!, stops[i + 1]!);
      const high = Math.max(stops[i]!, stops[i + 1]!);
      nearestM = Math.min(nearestM, model.legs.chordM(Math.max(low, Math.min(high, 2 * zone)), 2 * zone));
    }
    model.effort += stops.length / 8;
    return nearestM * (1 + 2 * model.random());
  }
}
