import type { Plan } from '@picket/contracts';
import { type FlownTour, type PlanPicture, tourName } from './plan-picture.js';

/** The delay cannot be an item of the mission: PX4 disarms when it has waited 10 s on the ground. */
export function launchText({ tour, pad, launchS }: FlownTour, plan: Plan): string {
  return `Start ${tourName(tour, plan)} at ${launchS} s, from ${pad.lat.toFixed(6)}, ${pad.lon.toFixed(6)}.`;
}

export function writeLaunches({ tours, plan }: PlanPicture): string {
  return tours
    .toSorted((a, b) => a.launchS - b.launchS)
    .map((flown) => `${launchText(flown, plan)}\n`)
    .join('');
}
