/** A backup is gzipped JSON lines: a header, each table with its rows, files in pieces, and an end. */
import { z } from 'zod';
import { AUDIT_JOURNAL, COMMIT_JOURNAL } from '../storage/journal.js';

export const FORMAT_VERSION = 1;

export const JOURNALS = [COMMIT_JOURNAL, AUDIT_JOURNAL];

export const headerSchema = z.object({
  picketBackup: z.int(),
  version: z.string(),
  madeAt: z.string(),
  migrations: z.array(z.string()),
});
export type Header = z.infer<typeof headerSchema>;

/** No other path is written to on restoring, whatever a backup holds. */
export function isKeptPath(path: string): boolean {
  return JOURNALS.includes(path) || /^recordings\/(patrols|days)\/\w[\w-]*\/[^/\\:\0]+\.tlog$/.test(path);
}

export const lineSchema = z.union([
  z.array(z.string().nullable()).describe("A row of the last table named, in PostgreSQL's text form"),
  z.object({ table: z.string(), columns: z.array(z.string()) }),
  z.object({ file: z.string().refine(isKeptPath), modifiedMs: z.number(), base64: z.string() }),
  z.object({ end: z.int().describe('How many lines came before') }),
]);
export type Line = z.infer<typeof lineSchema>;

export interface Contents {
  readonly patrols: number;
  readonly recordings: number;
}
