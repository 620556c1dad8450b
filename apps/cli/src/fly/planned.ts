import { resolve } from 'node:path';
import { InputError, MAX_SORTIES, type PatrolSettings, type Plan, type PlanOptions } from '@picket/contracts';
import type { Terrain } from '@picket/geo';
import { planCorridor } from '@picket/planning';
import { terrainUnder } from '@picket/server';
import { MAX_PATROL_ZONES } from '@picket/supervisor';
import { withProgress } from '../plan/progress.js';
import type { PlanInput } from '../plan/read-input.js';
import type { FlyFlags } from './flags.js';

export interface Planned extends PlanInput {
  readonly plan: Plan;
  readonly terrain: Terrain | undefined;
}

/** The plan counts what the patrol will keep to, and takes as many sorties as the round needs. */
export function forFlying(
  options: PlanOptions,
  { reservePercent, ceilingM, layerGapM, turnaroundS }: PatrolSettings,
  { sorties = MAX_SORTIES, simulate, autopilot = simulate ? 'px4' : undefined }: FlyFlags,
): PlanOptions {
  const known = autopilot && autopilot !== 'mixed' ? { autopilot } : {};
  return { ...options, reservePercent, ceilingM, layerGapM, turnaroundS, maxSorties: sorties, ...known };
}

/** Before any server starts, so that a plan that cannot be flown is refused at once. */
export async function planFlight(input: PlanInput): Promise<Planned> {
  const terrainFolder = input.terrainFolder === undefined ? undefined : resolve(input.terrainFolder);
  const terrain = await terrainUnder(input.corridor, input.depots, terrainFolder);
  const planned = withProgress(input.options.timeLimitS, (hooks) =>
    planCorridor({ ...input, terrain, ...hooks }),
  );
  if (planned.plan.zoneCount > MAX_PATROL_ZONES) {
    throw new InputError(
      `A patrol can have ${MAX_PATROL_ZONES} zones, and this one would have ${planned.plan.zoneCount}. Raise --zone-length.`,
      '--zone-length',
    );
  }
  return { ...input, ...planned, terrainFolder, terrain };
}
