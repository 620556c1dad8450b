import {
  corridorSchema,
  depotSchema,
  MAX_SORTIES,
  type PatrolSettings,
  patrolSettingsSchema,
  type PlanOptions,
  planOptionsSchema,
  type StoredPlan,
} from '@picket/contracts';
import type { Depot, LatLon } from '@picket/geo';
import { z } from 'zod';
import { Kept, omissionsSchema } from '../kept.js';
import { limitsOf, NO_LIMITS } from './limits.js';

const UAVS_AT_NEW_DEPOT = 2;

/** A round takes as many sorties as it needs, with a patrol's time on the ground between them. */
export const DEFAULT_OPTIONS = planOptionsSchema.parse({
  maxSorties: MAX_SORTIES,
  turnaroundS: patrolSettingsSchema.parse({}).turnaroundS,
});

const draftSchema = z.strictObject({
  corridor: corridorSchema.optional(),
  depots: depotSchema.array().default([]),
  options: planOptionsSchema.prefault(DEFAULT_OPTIONS),
  /** What was joined, skipped or assumed in reading the line or the depots. */
  notes: z.array(z.string()).default([]),
  /** The same of the no-fly files. */
  areaNotes: z.array(z.string()).default([]),
  omissions: omissionsSchema,
});

/** What the operator is planning. It lasts as long as the tab. */
export type Draft = Readonly<z.infer<typeof draftSchema>>;

export const draft = new Kept<Draft>({
  key: 'draft',
  subject: 'the draft',
  shelves: ['sessionStorage'],
  schema: draftSchema,
  // A line that is missing is noticed. A no-fly area might not be.
  lighten: ({ corridor, ...rest }) => ({
    ...rest,
    notes: [
      `The browser had no room for the line of ${corridor?.name || 'the corridor'}. Choose it again: its depots, no-fly areas and settings were kept.`,
    ],
  }),
});

export const edit = (change: Partial<Draft>): void => draft.edit(change);
export const editOptions = (change: Partial<PlanOptions>): void =>
  edit({ options: { ...draft.value.options, ...change } });

/** With the reserve and the ceiling, which make the server plan it for flying. */
export function forFlying(current: Draft, settings: PatrolSettings): Draft {
  return { ...current, options: { ...current.options, ...limitsOf(settings) } };
}

const NO_AREAS = { noFlyAreas: [], noFlyReadWithin: undefined, flightTime: undefined };

export function clearAreas(): void {
  edit({ options: { ...draft.value.options, ...NO_AREAS }, areaNotes: [] });
}

export function startOver(): void {
  draft.set({ ...draftSchema.parse({}), options: { ...draft.value.options, ...NO_AREAS } });
}

export function editDepot(index: number, change: Partial<Depot>): void {
  const { depots, notes } = draft.value;
  const { elevationAmslM, ...bare } = depots[index]!;
  const losesElevation = elevationAmslM !== undefined && ('lat' in change || 'lon' in change);
  const note = `${bare.id} was moved, so its elevation of ${elevationAmslM} m no longer counts.`;
  edit({
    depots: depots.with(index, { ...(losesElevation ? bare : depots[index]!), ...change }),
    notes: losesElevation ? [...notes, note] : notes,
  });
}

export function addDepot(at: LatLon): void {
  const { depots } = draft.value;
  let number = 1;
  while (depots.some(({ id }) => id === `D${number}`)) number++;
  edit({ depots: [...depots, { id: `D${number}`, ...at, uavs: UAVS_AT_NEW_DEPOT }] });
}

/** Whether the draft is of the plan's corridor, with other depots or options. */
export function departsFrom(plan: StoredPlan, current: Draft): boolean {
  // The schema puts the fields in one order.
  const textOf = ({ depots, options }: Draft | StoredPlan): string =>
    JSON.stringify(draftSchema.safeParse({ depots, options: { ...options, ...NO_LIMITS } }).data);
  return (
    current.corridor?.name === plan.corridorName &&
    (current.omissions.length > 0 || textOf(current) !== textOf(plan))
  );
}
