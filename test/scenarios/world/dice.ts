import { type Random, seededRandom } from '@picket/geo';

export class Dice {
  constructor(readonly random: Random) {}
  between = (low: number, high: number) => low + (high - low) * this.random();
  whole = (low: number, high: number) => Math.floor(this.between(low, high + 1));
  chance = (share: number) => this.random() < share;
  pick = <T>(choices: readonly T[]) => choices[this.whole(0, choices.length - 1)]!;
}

/** Dice of their own, so that adding a kind of trouble leaves the rest of a seed's story as it was. */
export const diceFor = (seed: number, purpose: number) =>
  new Dice(seededRandom(seed ^ (purpose * 0x9e3779b1)));
