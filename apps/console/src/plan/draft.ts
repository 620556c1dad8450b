import {
  type CorridorBody,
  corridorSchema,
  type CorridorSummary,
  depotSchema,
  type PlanOptions,
  planOptionsSchema,
  type StoredPlan,
} from '@picket/contracts';
import type { Depot, LatLon } from '@picket/geo';
import { path, post, put } from '../server/api.js';
import { recall, remember, Store } from '../store.js';

const UAVS_AT_NEW_DEPOT = 2;
const KEEP_AFTER_MS = 500;

/** What the operator is planning. It lasts as long as the tab. */
export interface Draft {
  readonly corridor?: CorridorBody['corridor'] | undefined;
  readonly depots: Depot[];
  readonly options: PlanOptions;
  /** What was joined, skipped or assumed in reading the files. */
  readonly notes: readonly string[];
}

export const EMPTY_DRAFT: Draft = { depots: [], options: planOptionsSchema.parse({}), notes: [] };

function recalledDraft(): Draft {
  try {
    const { corridor, depots, options } = JSON.parse(recall('sessionStorage', 'draft') ?? '') as Draft;
    return {
      corridor: corridorSchema.parse(corridor),
      depots: depotSchema.array().parse(depots),
      options: planOptionsSchema.parse(options),
      notes: [],
    };
  } catch {
    return EMPTY_DRAFT;
  }
}

export const draft = new Store(recalledDraft());

let keeping: ReturnType<typeof setTimeout> | undefined;
draft.subscribe(() => {
  clearTimeout(keeping);
  keeping = setTimeout(() => remember('sessionStorage', 'draft', JSON.stringify(draft.value)), KEEP_AFTER_MS);
});

export const edit = (change: Partial<Draft>): void => draft.set({ ...draft.value, ...change });
export const editOptions = (change: Partial<PlanOptions>): void =>
  edit({ options: { ...draft.value.options, ...change } });

export function editDepot(index: number, change: Partial<Depot>): void {
  const { depots } = draft.value;
  // The elevation that a file gave does not hold for another place.
  const moved = 'lat' in change || 'lon' in change ? { elevationAmslM: undefined } : {};
  edit({ depots: depots.with(index, { ...depots[index]!, ...moved, ...change }) });
}

export function addDepot(at: LatLon): void {
  const { depots } = draft.value;
  let number = 1;
  while (depots.some(({ id }) => id === `D${number}`)) number++;
  edit({ depots: [...depots, { id: `D${number}`, ...at, uavs: UAVS_AT_NEW_DEPOT }] });
}

let stored: (Pick<Draft, 'corridor' | 'depots'> & { id: string; isOwn: boolean }) | undefined;
const plans = new WeakMap<Draft, StoredPlan>();

export function openStored(id: string, { corridor, depots }: CorridorBody): void {
  stored = { id, corridor, depots, isOwn: false };
  edit({ corridor, depots, notes: [] });
}

/** Stores the draft as a corridor and a plan, once. A corridor that was opened from the server is never overwritten. */
export async function storeDraft(): Promise<StoredPlan> {
  const current = draft.value;
  const { corridor, depots, options } = current;
  const known = plans.get(current);
  if (known) return known;
  if (!stored || stored.corridor !== corridor || stored.depots !== depots) {
    const body = { corridor, depots };
    const { id } =
      stored?.isOwn && stored.corridor === corridor
        ? await put<CorridorSummary>(path`/corridors/${stored.id}`, body)
        : await post<CorridorSummary>('/corridors', body);
    stored = { id, corridor, depots, isOwn: true };
  }
  const plan = await post<StoredPlan>('/plans', { corridorId: stored.id, options });
  plans.set(current, plan);
  return plan;
}
