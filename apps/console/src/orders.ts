import { patrolSettingsSchema } from '@picket/contracts';
import { z } from 'zod';
import { Kept, omissionsSchema } from './kept.js';

const schema = z.strictObject({
  settings: patrolSettingsSchema.prefault({}),
  leftOut: z.array(z.string()).default([]),
  omissions: omissionsSchema,
});

/** A tab keeps its own, and a new tab starts from those that were set last. */
export const orders = new Kept<z.infer<typeof schema>>({
  key: 'dispatch',
  subject: 'the standing orders',
  shelves: ['sessionStorage', 'localStorage'],
  schema,
});
