import { confirmDraft, type Draft, untouchedDraft } from './draft.js';
import { Inserter } from './inserter.js';
import type { Model } from './model.js';
import { Moves } from './moves.js';
import { Openings } from './openings.js';
import { Podium } from './podium.js';
import type { Routes } from './routes.js';
import { Subsets } from './subsets.js';

/** The effort for a problem between these sizes. It falls with fewer zones, and rises steeply with more. */
const SMALL_ZONES = 20;
const LARGE_ZONES = 60;
const BASE_EFFORT = 11_000;
const MOST_EFFORT = 200 * BASE_EFFORT;
/** The flight model's trials take the rest of the time. */
const MOST_FLIGHT_EFFORT = 0.4 * MOST_EFFORT;
/** The share of the effort that goes on changing fewer missions. */
const SETTLE_SHARE = 0.25;
/** An exact answer needs only a rough one first, to bound it. */
const LEAD_IN_SHARE = 0.1;
/** How often the exact method may go again with what the flight model made of its answer. */
const TRIAL_ROUNDS = 6;
/** How much more hopeful the estimates are in the last look for room for left-over zones. */
const LAST_HOPE = 3;
/** With this few zones a search soon sticks, and several short ones do better than one long one. */
const RESTART_ZONES = 24;
const RESTART_ROUNDS = 6;
/** What the opening sweeps of a large problem may leave to be fitted in afterwards. */
const FORGONE_SHARES = [0.02, 0, 0.1];
/** The mean worsening that annealing accepts at first, as a share of the finish time. */
const FIRST_TEMPERATURE = 0.05;
/** In the annealing cost: the weight of the vehicles that are not last, and of one uncovered zone. */
const FLEET_WEIGHT = 0.05;
const ZONE_WEIGHT = 0.1;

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
  run(boundS: number, effortFactor: number): Draft {
    const { model, podium, untouched, openings } = this;
    if (model.chain.count === 0 || openings.able.length === 0) return untouched;
    if (untouched.free.length === 0 && untouched.finishS <= boundS + this.minGainS) return untouched;

    this.sweepAll();
    const repaired = podium.offer(openings.completed(untouched));

    const { count } = model.chain;
    const effort =
      effortFactor *
      Math.min(
        model.flight ? MOST_FLIGHT_EFFORT : MOST_EFFORT,
        BASE_EFFORT * Math.min(count / SMALL_ZONES, 1) * Math.max(1, count / LARGE_ZONES) ** 2.7,
      );
    const exact = Subsets.suits(model);
    if (exact) {
      this.hasten(podium.fastest, LEAD_IN_SHARE * effort, boundS);
      this.solveExactly();
    } else {
      const rounds = count <= RESTART_ZONES ? RESTART_ROUNDS : 1;
      for (let round = 0; round < rounds; round++) {
        const start = round > 0 && round < rounds - 1 ? this.moves.scramble(podium.fastest) : podium.fastest;
        this.hasten(start, ((1 - SETTLE_SHARE) * effort) / rounds, boundS);
      }
    }
    this.offerCompleted(podium.fastest);

    podium.offer(untouched);
    podium.offer(repaired);
    if (podium.chosen.changes > 0) {
      if (!exact) this.sweepFewest();
      this.settle(SETTLE_SHARE * effort);
      this.restoreEach();
    }
    // Zones that a late move set free may be within an idle vehicle's reach.
    for (let last: Draft | undefined; last !== podium.chosen && podium.chosen.free.length > 0;) {
      last = podium.chosen;
      for (const route of last.routes) this.routes.calibrateOn(route, LAST_HOPE);
      const fuller = openings.completed(last);
      if (fuller.uncoveredM < last.uncoveredM) podium.offer(fuller);
    }
    return podium.chosen;
  }

  private sweepAll(): void {
    const { model, openings, untouched } = this;
    const flying = untouched.routes.some(({ stops }) => stops.length > 2);
    for (const forgone of model.chain.count > LARGE_ZONES ? FORGONE_SHARES : [0]) {
      for (const byRoute of flying ? [true, false] : [false]) {
        if (model.overdue()) return;
        const order = openings.inCorridorOrder(untouched, openings.able, byRoute);
        this.offerCompleted(openings.swept(untouched, order, Infinity, untouched.free, forgone));
      }
    }
  }

  private offerCompleted(draft: Draft): Draft {
    const { model, routes, openings } = this;
    return this.podium.offer(openings.completed(confirmDraft(model, routes, draft)));
  }

  private solveExactly(): void {
    const { model, podium } = this;
    // An answer is only the best if confirming it corrects no estimate.
    for (let corrections = -1; corrections < model.legs.corrections && !model.outOfTime();) {
      for (const route of podium.fastest.routes) this.routes.calibrateOn(route);
      const subsets = new Subsets(
        model,
        this.routes,
        podium.fastest.free.length > 0 ? Infinity : podium.limitS,
      );
      corrections = model.legs.corrections;
      this.offerUntilTried(subsets, () => subsets.fastest());
      this.offerUntilTried(subsets, () =>
        subsets.steadiest(model.chain.totalM - podium.mostUncoveredM, podium.limitS),
      );
    }
  }

  /** Estimates are hopeful, so an answer whose routes had all been tried before needs no other. */
  private offerUntilTried(subsets: Subsets, solve: () => Draft): void {
    for (let round = 0; round < TRIAL_ROUNDS; round++) {
      const { trials } = subsets;
      this.podium.offer(solve());
      if (subsets.trials === trials || this.model.outOfTime()) return;
    }
  }

  /** Simulated annealing on cover and finish time. */
  private hasten(start: Draft, effort: number, boundS: number): void {
    const { model, podium } = this;
    const end = model.effort + effort;
    let current = start;
    while (model.effort < end && !model.outOfTime()) {
      const { fastest } = podium;
      const complete = fastest.free.length === 0;
      if (complete && fastest.finishS <= boundS * 1.0001) return;
      const toleranceS = this.toleranceS((end - model.effort) / effort);
      // Aim a little under the best finish; failing that, at what may be accepted; and at any cover while some is missing.
      let limitsS = [
        fastest.finishS * (1 - 0.15 * model.random() ** 2),
        current.finishS + toleranceS + 0.04 * fastest.finishS * model.random(),
      ];
      if (current.free.length > 0 || !complete)
        limitsS = model.random() < 0.5 ? [Infinity] : [...limitsS, Infinity];
      const varied = this.moves.vary(current, limitsS, false);
      const next = podium.offer(varied);
      // An estimate would win against the truth for ever.
      if (model.flight && next !== varied) current = confirmDraft(model, this.routes, current);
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
      const limitsS = [current.finishS * (1 - 0.15 * model.random() ** 3), limitS];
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
    for (let tooFew = 0, enough = nearest.length + 1; enough - tooFew > 1 && !model.overdue();) {
      const count = (tooFew + enough) >> 1;
      const order = openings.inCorridorOrder(untouched, nearest.slice(0, count), true);
      if (podium.admits(podium.offer(openings.swept(untouched, order, podium.limitS)))) enough = count;
      else tooFew = count;
    }
  }

  private restoreEach(): void {
    const { podium, model } = this;
    for (const vehicle of this.openings.able) {
      if (!podium.chosen.routes[vehicle]!.changed || model.overdue()) continue;
      podium.offer(this.moves.restore(podium.chosen, vehicle, [podium.limitS], false));
    }
  }

  /** How much worse a draft may be and still be moved to, with `share` of the effort left. */
  private toleranceS(share: number): number {
    const { model } = this;
    const crowding = Math.max(1, this.openings.able.length / 4);
    return (
      (-Math.log(1 - model.random()) * FIRST_TEMPERATURE * Math.max(0, share) * this.podium.fastest.finishS) /
      crowding
    );
  }

  private costS({ finishS, squaredFinishes, uncoveredM }: Draft): number {
    const { chain } = this.model;
    const scaleS = Math.max(1, this.podium.fastest.finishS);
    const uncoveredZones = (uncoveredM * chain.count) / chain.totalM;
    return finishS + (FLEET_WEIGHT * squaredFinishes) / scaleS + ZONE_WEIGHT * uncoveredZones * scaleS;
  }

  private settledCostS(draft: Draft): number {
    const { chain } = this.model;
    const { fastest } = this.podium;
    const speedMps = this.model.flyers[0]!.speedMps;
    const remoteM = (this.podium.remotenessLeft(draft) * chain.count) / chain.totalM;
    return draft.changes * fastest.finishS + draft.finishS + (0.2 * draft.flyingM + remoteM) / speedMps;
  }
}
