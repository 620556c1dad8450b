import type { Flight, Plan, PlanOptions, Tour } from '@picket/contracts';
import type { Corridor, Depot, LatLon } from '@picket/geo';
import { samePoint } from '../read/drawing.js';

export interface FlownTour {
  readonly tour: Tour;
  readonly depot: Depot;
  readonly pad: LatLon;
  readonly flight: Flight;
  /** After the round's first launch. */
  readonly launchS: number;
}

/** A plan with its geometry, as every map of it needs it. */
export interface PlanPicture {
  readonly plan: Plan;
  readonly corridor: Corridor;
  readonly depots: readonly Depot[];
  readonly tours: readonly FlownTour[];
  readonly excluded: readonly { readonly zone: number; readonly points: readonly LatLon[] }[];
  readonly noFlyAreas: PlanOptions['noFlyAreas'];
}

/** Okabe and Ito's colours, which stay apart for colour-blind eyes, without the yellow that white paper hides. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00'];
export const WARNING_COLOUR = '#b00020';

/** By place along the corridor, so that neighbours differ. */
export function tourColour(index: number): string {
  return COLOURS[index % COLOURS.length]!;
}

export function tourName({ uav, sortie }: Tour, plan: Plan): string {
  return plan.sorties > 1 ? `UAV ${uav}, sortie ${sortie}` : `UAV ${uav}`;
}

export function zonesText(firstZone: number, lastZone: number): string {
  return firstZone === lastZone ? `zone ${firstZone}` : `zones ${firstZone}–${lastZone}`;
}

export function closedRing(points: readonly LatLon[]): readonly LatLon[] {
  return samePoint(points[0]!, points.at(-1)!) ? points : [...points, points[0]!];
}
