import {
  InputError,
  type PatrolSettings,
  patrolSettingsSchema,
  type PlanOptions,
  type PlanOptionsInput,
  planOptionsSchema,
} from '@picket/contracts';

export function withDefaults(options: PlanOptionsInput = {}): PlanOptions {
  const parsed = planOptionsSchema.safeParse(options);
  if (parsed.success) return parsed.data;
  const { path, message } = parsed.error.issues[0]!;
  const field = path.join('.') || 'options';
  throw new InputError(`${field}: ${message}.`, field);
}

export const PATROL_DEFAULTS = patrolSettingsSchema.parse({});

export function skyOf({ ceilingM, layerGapM }: PlanOptions): Pick<PatrolSettings, 'ceilingM' | 'layerGapM'> {
  return {
    ceilingM: ceilingM ?? PATROL_DEFAULTS.ceilingM,
    layerGapM: layerGapM ?? PATROL_DEFAULTS.layerGapM,
  };
}
