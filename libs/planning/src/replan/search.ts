import { confirmDraft, type Draft, untouchedDraft } from './draft.js';
import { Inserter } from './inserter.js';
import type { Model } from './model.js';
import { Moves, P } from './moves.js';
import { Openings } from './openings.js';
import { Podium } from './podium.js';
import type { Routes } from './routes.js';

/** Up to this many zones a search gets the base effort; beyond, more by the square, up to a ceiling. */
const SMALL_ZONES = 60;
const MOST_EFFORT_FACTOR = 150;

/** First finds how much can be covered and how soon, then the fewest changes that do nearly as well. */
export class Search {
  private readonly untouched: Draft;
  private readonly podium: Podium;
  private readonly openings: Openings;
  private readonly moves: Moves;

  constructor(
    private readonly model: Model,
    private readonly routes: Routes,
    private readonly minGainS: number,
  ) {
    const inserter = new Inserter(model, routes);
    this.untouched = untouchedDraft(model, routes);
    this.podium = new Podium(model, routes, minGainS, this.untouched);
    this.openings = new Openings(model, routes, inserter);
    this.moves = new Moves(model, routes, inserter, this.openings);
  }

  /** No draft with every zone finishes before `boundS`. */
  run(boundS: number): Draft {
    const { model, podium, untouched, openings } = this;
    if (model.chain.count === 0 || openings.able.length === 0) return untouched;
    if (untouched.free.length === 0 && untouched.finishS <= boundS + this.minGainS) return untouched;

    const repaired = podium.offer(openings.completed(untouched));
    for (const byRoute of [true, false]) {
      const order = openings.inCorridorOrder(untouched, openings.able, byRoute);
      this.offerCompleted(openings.swept(untouched, order, Infinity));
    }

    const effort = P.eff * Math.min(MOST_EFFORT_FACTOR, Math.max(1, model.chain.count / SMALL_ZONES) ** 2);
    for (let round = 0; round < P.rounds; round++) this.hasten((effort * (1 - P.settle)) / P.rounds, boundS);
    this.offerCompleted(podium.fastest);

    podium.offer(untouched);
    podium.offer(repaired);
    if (podium.chosen.changes > 0) {
      this.sweepFewest();
      this.settle(effort * P.settle);
      this.restoreEach();
    }
    // Zones that a late move set free may be within an idle vehicle's reach.
    for (let last: Draft | undefined; last !== podium.chosen && podium.chosen.free.length > 0;) {
      last = podium.chosen;
      const fuller = openings.completed(last);
      if (fuller.uncoveredM < last.uncoveredM) podium.offer(fuller);
    }
    return podium.chosen;
  }

  private offerCompleted(draft: Draft): Draft {
    const { model, routes, openings } = this;
    return this.podium.offer(openings.completed(confirmDraft(model, routes, draft)));
  }

  /** Simulated annealing on cover and finish time. */
  private hasten(effort: number, boundS: number): void {
    const { model, podium } = this;
    const end = model.effort + effort;
    let current = podium.fastest;
    while (model.effort < end && !model.outOfTime()) {
      const { fastest } = podium;
      const complete = fastest.free.length === 0;
      if (complete && fastest.finishS <= boundS * 1.0001) return;
      const toleranceS = this.toleranceS((end - model.effort) / effort);
      const limitsS = [
        fastest.finishS * (1 - P.low * model.random() ** 2),
        current.finishS + toleranceS + P.over * fastest.finishS * model.random(),
      ];
      if (!complete) {
        if (model.random() < P.inf) limitsS.fill(Infinity).pop();
        else limitsS.push(Infinity);
      }
      const next = podium.offer(this.moves.vary(current, limitsS, false));
      if (podium.fastest !== fastest || this.costS(next) <= this.costS(current) + toleranceS) current = next;
    }
  }

  /** Annealing again, among the drafts that are nearly as good as the fastest, on the rest of the objective. */
  private settle(effort: number): void {
    const { model, podium, moves } = this;
    const end = model.effort + effort;
    let current = podium.chosen;
    while (model.effort < end && podium.chosen.changes > 0 && !model.outOfTime()) {
      const { chosen, limitS } = podium;
      const limitsS = [current.finishS * (1 - P.low * model.random() ** 3), limitS];
      if (model.random() < 0.5) limitsS[0] = Math.min(limitS, current.finishS + 1e-6);
      const { vehicle, changed } = current.routes[model.pick(current.routes.length)]!;
      const next = podium.offer(
        changed && model.random() < 0.25
          ? moves.restore(current, vehicle, limitsS, true)
          : moves.vary(current, limitsS, true),
      );
      model.effort++;
      const toleranceS = this.toleranceS((end - model.effort) / effort) / 4;
      if (podium.chosen !== chosen) current = podium.chosen;
      else if (podium.admits(next) && this.settledCostS(next) <= this.settledCostS(current) + toleranceS)
        current = next;
    }
  }

  /** Bisects for the fewest vehicles around the trouble that can take it on among themselves. */
  private sweepFewest(): void {
    const { podium, openings, untouched, model } = this;
    const nearest = openings.byNearnessToTrouble(untouched, podium.limitS);
    for (let tooFew = 0, enough = nearest.length + 1; enough - tooFew > 1 && !model.outOfTime();) {
      const count = (tooFew + enough) >> 1;
      const order = openings.inCorridorOrder(untouched, nearest.slice(0, count), true);
      if (podium.admits(podium.offer(openings.swept(untouched, order, podium.limitS)))) enough = count;
      else tooFew = count;
    }
  }

  private restoreEach(): void {
    const { podium, model } = this;
    for (const vehicle of this.openings.able) {
      if (!podium.chosen.routes[vehicle]!.changed || model.outOfTime()) continue;
      podium.offer(this.moves.restore(podium.chosen, vehicle, [podium.limitS], false));
    }
  }

  /** How much worse a draft may be and still be moved to, with `share` of the effort left. */
  private toleranceS(share: number): number {
    const { model } = this;
    const crowding = Math.max(1, this.openings.able.length / 4);
    return (
      (-Math.log(1 - model.random()) * P.temp * Math.max(0, share) * this.podium.fastest.finishS) / crowding
    );
  }

  private costS({ finishS, squaredFinishes, uncoveredM }: Draft): number {
    const { chain } = this.model;
    const scaleS = Math.max(1, this.podium.fastest.finishS);
    const uncoveredZones = (uncoveredM * chain.count) / chain.totalM;
    return finishS + (P.sq * squaredFinishes) / scaleS + P.zone * uncoveredZones * scaleS;
  }

  private settledCostS(draft: Draft): number {
    const { chain } = this.model;
    const { fastest } = this.podium;
    const speedMps = this.model.flyers[0]!.speedMps;
    const remoteM = (this.podium.remotenessLeft(draft) * chain.count) / chain.totalM;
    return draft.changes * fastest.finishS + draft.finishS + (0.2 * draft.flyingM + remoteM) / speedMps;
  }
}
