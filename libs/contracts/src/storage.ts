import { z } from 'zod';
import { patrolEventSchema } from './patrol.js';

export const storageStateSchema = z
  .enum(['low', 'failing'])
  .describe(
    'low: the disk is filling up. failing: the disk or the database has failed, and nothing is dispatched',
  );

export const storageTroubleSchema = z
  .object({
    state: storageStateSchema,
    message: z.string(),
    unstored: z
      .array(patrolEventSchema.omit({ sequence: true }))
      .describe('The latest 50 events that are not stored yet. Once they are, they come as events do.'),
  })
  .describe('Absent while all is well');
export type StorageTrouble = z.infer<typeof storageTroubleSchema>;
