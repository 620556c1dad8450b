import { z } from 'zod';

const epochMs = z.number().describe('Milliseconds since 1970, UTC');

export const reportedZoneSchema = z.object({
  number: z.int().min(1),
  name: z.string().optional(),
  lengthM: z.number().min(0),
  flownAtMs: epochMs.optional().describe('When positions showed the zone flown; absent if it was not'),
  vehicleId: z.string().optional(),
  reason: z.string().optional().describe('Why the zone was not flown'),
});
export type ReportedZone = z.infer<typeof reportedZoneSchema>;

export const reportedIncidentSchema = z.object({
  atMs: epochMs,
  vehicleId: z.string().optional(),
  kind: z.string(),
  text: z.string(),
});
export type ReportedIncident = z.infer<typeof reportedIncidentSchema>;

/** When and by whom each zone was flown, what was left, and what happened on the way. */
export const patrolReportSchema = z.object({
  patrolId: z.string(),
  corridorName: z.string(),
  status: z.string(),
  startedAtMs: epochMs,
  endedAtMs: epochMs.optional().describe('Absent while the patrol runs'),
  rounds: z.array(z.object({ number: z.int().min(1), zones: z.array(reportedZoneSchema) })),
  incidents: z.array(reportedIncidentSchema),
});
export type PatrolReport = z.infer<typeof patrolReportSchema>;
