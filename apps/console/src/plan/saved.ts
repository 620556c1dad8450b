import {
  type CorridorSummary,
  heightsText,
  isBinding,
  type PlanOptions,
  planOptionsSchema,
  type StoredCorridor,
  type StoredPlan,
} from '@picket/contracts';
import { dateText } from '../format.js';
import { orders } from '../orders.js';
import { get, path, post, put } from '../server/api.js';
import { serverInfo } from '../server/session.js';
import { type Draft, draft, edit, forFlying } from './draft.js';
import { areSameLimits, editLimits, NO_LIMITS } from './limits.js';

type Areas = PlanOptions['noFlyAreas'];

let stored:
  (Pick<Draft, 'corridor' | 'depots'> & { id: string; isOwn: boolean; hasAreas: boolean }) | undefined;
const plans = new WeakMap<Draft, StoredPlan>();

/** Those of `areas` that are not among `known`, each once. */
function beyond(known: Areas, areas: Areas): Areas {
  // The layers of a zone may share one outline.
  const keyOf = (area: Areas[number]): string =>
    [
      ...area.points.map(({ lat, lon }) => `${lat} ${lon}`),
      heightsText(area),
      JSON.stringify(area.times),
      isBinding(area),
    ].join();
  const seen = new Set(known.map(keyOf));
  return areas.filter((area) => !seen.has(keyOf(area)) && seen.add(keyOf(area)));
}

/** The server keeps options and no-fly areas with each plan, so a corridor opens as it was last planned. */
export async function openSaved(id: string): Promise<void> {
  const [{ corridor, depots }, made] = await Promise.all([
    get<StoredCorridor>(path`/corridors/${id}`),
    get<StoredPlan[]>(path`/plans?corridorId=${id}`),
  ]);
  const [last] = made;
  // The console of 0.1.0 reopened a corridor without its areas, and stored plans of that.
  const withAreas = made.find((plan) => plan.options.noFlyAreas.length > 0);
  const noFlyAreas = beyond(
    [],
    [...(withAreas?.options.noFlyAreas ?? []), ...draft.value.options.noFlyAreas],
  );
  const dropped = beyond(
    noFlyAreas,
    made.flatMap((plan) => plan.options.noFlyAreas),
  );
  const names = new Set(dropped.map(({ name }) => name ?? 'an unnamed area'));
  const former = orders.value.settings;
  if (last) editLimits(last.options);
  const notes = [
    last
      ? `Opened as it was planned on ${dateText(last.createdAtMs)}.`
      : 'It was never planned, so no height, range or no-fly area was saved with it.',
    !areSameLimits(former, orders.value.settings) &&
      `Its reserve and ceiling are now the standing orders, which were ${former.reservePercent} % and ${former.ceilingM} m.`,
    withAreas &&
      withAreas !== last &&
      `That plan had no no-fly areas, so those of ${dateText(withAreas.createdAtMs)} were put back. Check its height, speed and range too.`,
    names.size > 0 && `Its earlier plans also kept out of ${[...names].join(', ')}.`,
  ].filter((note) => typeof note === 'string');
  stored = { id, corridor, depots, isOwn: false, hasAreas: withAreas !== undefined };
  const regions = [withAreas ?? last, draft.value].flatMap((source) => source?.options.noFlyReadWithin ?? []);
  const distinct = [...new Map(regions.map((region) => [JSON.stringify(region), region])).values()];
  const noFlyReadWithin = distinct.length > 0 ? distinct : undefined;
  const options = planOptionsSchema.parse({
    ...(last ?? draft.value).options,
    ...NO_LIMITS,
    noFlyAreas,
    noFlyReadWithin,
  });
  edit({ corridor, depots, options, notes });
  if (last?.plan.altitude?.reference === 'terrain' && !serverInfo.value?.hasTerrain)
    draft.setOmission(
      'terrain',
      'It was planned over terrain, and this server has none. Start it with --terrain.',
    );
}

/** Stores the draft as a corridor and a plan, once. A corridor that was opened from the server is never overwritten. */
export async function storeDraft(): Promise<StoredPlan> {
  const current = draft.value;
  const { corridor, depots, options } = forFlying(current, orders.value.settings);
  const known = plans.get(current);
  if (known && areSameLimits(known.options, options)) return known;
  const hasAreas = options.noFlyAreas.length > 0;
  // Without its last area it is stored anew, or opening it would put the areas back.
  if (stored?.hasAreas && !hasAreas) stored = undefined;
  if (!stored || stored.corridor !== corridor || stored.depots !== depots) {
    const body = { corridor, depots };
    const { id } =
      stored?.isOwn && stored.corridor === corridor
        ? await put<CorridorSummary>(path`/corridors/${stored.id}`, body)
        : await post<CorridorSummary>('/corridors', body);
    stored = { id, corridor, depots, isOwn: true, hasAreas };
  }
  const plan = await post<StoredPlan>('/plans', { corridorId: stored.id, options });
  stored.hasAreas = hasAreas;
  plans.set(current, plan);
  return plan;
}
