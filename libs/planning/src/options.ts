import { InputError, type PlanOptions, type PlanOptionsInput, planOptionsSchema } from '@picket/contracts';

export function withDefaults(options: PlanOptionsInput = {}): PlanOptions {
  const parsed = planOptionsSchema.safeParse(options);
  if (parsed.success) return parsed.data;
  const { path, message } = parsed.error.issues[0]!;
  const field = path.join('.') || 'options';
  throw new InputError(`${field}: ${message}.`, field);
}
