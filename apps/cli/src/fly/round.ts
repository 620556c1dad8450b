import { setTimeout as sleep } from 'node:timers/promises';
import {
  ConflictError,
  type Coverage,
  hasEnded,
  type Member,
  type Patrol,
  type PatrolEvent,
  type PatrolSettings,
  UnavailableError,
  type Vehicle,
} from '@picket/contracts';
import { draftCorridor, type ServerContext, type Services } from '@picket/server';
import type { Interrupts } from '../common/interrupts.js';
import { clearStatus, elapsed, placeText, say, showStatus, warn } from '../common/terminal.js';
import { clearForDispatch, type ClearanceOptions } from './clearance.js';
import type { Flown, Outcome } from './outcome.js';
import type { Planned } from './planned.js';

const LOOK_EVERY_MS = 100;
const HEARD_WITHIN_S = 5;
const IDLE = new Set<Member['activity']>(['waiting', 'turnaround', 'spare', 'out']);

export interface RoundOptions extends ClearanceOptions {
  readonly settings: PatrolSettings;
}

/** Stores the plan, waits for its vehicles, dispatches them, and follows the patrol to its end. */
export async function flyRound(
  { context, supervision, patrols, corridors, plans, storage }: Services,
  planned: Planned,
  interrupts: Interrupts,
  options: RoundOptions,
): Promise<Outcome> {
  const { settings, allowShortFleet = false } = options;
  if (storage.trouble?.state === 'failing')
    return { refusal: `${storage.trouble.message} Nothing was armed.` };
  const draft = draftCorridor(planned.corridor, planned.depots);
  const corridor = await corridors.create(draft);
  const { id: planId } = await plans.store(corridor, {
    ...planned,
    line: draft.line,
    terrainFolder: planned.terrainFolder,
  });

  const brief = { ...planned, planId, settings };
  const clearance = await clearForDispatch(supervision.supervisor, context, brief, options, interrupts.stop);
  if ('refusal' in clearance) return clearance;
  interrupts.stop.throwIfAborted();

  const events: PatrolEvent[] = [];
  const coverage: Coverage[] = [];
  let stored: Patrol | undefined;
  let isDispatched = false;
  const following = supervision.commits.subscribe((commit) => {
    if (commit.patrol.planId !== planId || (stored && commit.patrol.id !== stored.id)) return;
    stored = commit.patrol;
    events.push(...commit.events);
    coverage.push(...commit.coverage);
    for (const { atMs, severity, text } of commit.events) {
      say(`${elapsed(atMs - stored.startedAtMs)} ${severity === 'info' ? ' ' : '!'} ${text}`);
    }
  });
  try {
    const { patrol } = await patrols.dispatch({
      planId,
      settings,
      vehicleIds: clearance.vehicleIds,
      allowShortFleet,
    });
    isDispatched = true;
    await follow(() => stored ?? patrol, patrols, context, interrupts);
    const last = stored ?? patrol;
    const endMs = last.endedAtMs ?? context.clock.nowMs();
    return { preflight: clearance.preflight, patrol: last, endMs, events, coverage } satisfies Flown;
  } catch (error) {
    if ((error instanceof ConflictError && !stored) || (error instanceof UnavailableError && !isDispatched))
      return { refusal: error.message };
    throw error;
  } finally {
    following.unsubscribe();
    clearStatus();
    if (!context.simulation)
      warnOfAirborne(supervision.supervisor.vehicles(), stored?.members ?? [], context);
  }
}

/** However the command ends. */
function warnOfAirborne(
  vehicles: readonly Vehicle[],
  members: readonly Member[],
  { clock }: ServerContext,
): void {
  for (const { id, airborne, modeName, heardAtMs, position } of vehicles) {
    if (!airborne || !members.some(({ vehicleId }) => vehicleId === id)) continue;
    const silentS = Math.round((clock.nowMs() - heardAtMs) / 1000);
    const is = silentS > HEARD_WITHIN_S ? `was last heard ${silentS} s ago` : 'is still';
    const where = position ? ` at ${placeText(position)}` : '';
    warn(`${id} ${is} in the air, in ${modeName}${where}, and Picket no longer supervises it.`);
  }
}

async function follow(
  latest: () => Patrol,
  patrols: Services['patrols'],
  { clock, simulation, http }: ServerContext,
  { stop, leave }: Interrupts,
): Promise<void> {
  let isRecalled = false;
  for (let patrol = latest(); !hasEnded(patrol.status); patrol = latest()) {
    if (stop.aborted && simulation) {
      say('Interrupted.');
      return;
    }
    if (leave.aborted) {
      say('Leaving at once. UAVs in the air are no longer supervised: each flies the mission that it holds.');
      return;
    }
    const isStuck =
      !http && patrol.launchesSuspended && patrol.members.every(({ activity }) => IDLE.has(activity));
    if ((stop.aborted || isStuck) && !isRecalled) {
      isRecalled = true;
      say(
        isStuck
          ? 'Ending the patrol: without --port, nobody can resume it.'
          : 'Recalling the UAVs, and waiting until they have landed. Ctrl-C again leaves at once.',
      );
      await patrols.command(patrol.id, { kind: 'recall' }).catch((error: unknown) => {
        // It has just ended, or someone at the console was quicker.
        if (!(error instanceof ConflictError)) throw error;
      });
    }
    showStatus(`${elapsed(clock.nowMs() - patrol.startedAtMs)}   ${progressOf(patrol)}`);
    await sleep(LOOK_EVERY_MS);
  }
}

function progressOf({ zonesCovered, zoneCount, members }: Patrol): string {
  const counts = new Map<string, number>();
  for (const { activity } of members) counts.set(activity, (counts.get(activity) ?? 0) + 1);
  const doing = [...counts].map(([activity, count]) => `${count} ${activity}`).join(', ');
  return `${zonesCovered} of ${zoneCount} zones covered; ${doing}`;
}
