/**
 * The REST API. Paths are under API_PATH, and each request carries `Authorization: Bearer TOKEN`.
 * A failure is an ApiError with a 4xx or 5xx status, and has changed nothing.
 */
import { z } from 'zod';
import { permissionSchema } from './access.js';
import { patrolSchema, vehicleCommandSchema } from './patrol.js';
import { patrolSettingsSchema } from './patrol-settings.js';
import {
  corridorSchema,
  depotSchema,
  latLonSchema,
  MAX_DEPOTS,
  noFlyAreasSchema,
  regionSchema,
} from './place.js';
import { planOptionsSchema, planQuestionSchema, planSchema, zoneRangeSchema } from './plan.js';
import { storageStateSchema, storageTroubleSchema } from './storage.js';

export const API_PATH = '/api/v1';

const idSchema = z.string().regex(/^\w[\w-]{0,99}$/, 'Use up to 100 letters, digits, "_" and "-"');
const vehicleIdSchema = z.string().min(1).max(300);
const notesSchema = z.array(z.string()).describe('What was joined, skipped or assumed');
const wholeNumber = (min: number, max = 2 ** 31 - 1): z.ZodCoercedNumber =>
  z.coerce.number().int().min(min).max(max);

export const apiErrorSchema = z.object({
  error: z.enum([
    'badInput',
    'unauthorized',
    'forbidden',
    'notFound',
    'conflict',
    'cancelled',
    'tooLarge',
    'rangeShortfall',
    'tooManyRequests',
    'unavailable',
    'internal',
  ]),
  message: z.string(),
  field: z.string().optional().describe('What is at fault, such as depots.0.lat'),
  shortfallM: z.number().optional().describe('With rangeShortfall: this much more range would do'),
  zones: z.array(zoneRangeSchema).optional().describe('With rangeShortfall'),
});
export type ApiError = z.infer<typeof apiErrorSchema>;

/** GET /health: at the root, and open. GET /ready answers the same, or 503 while storage is failing. */
export const healthSchema = z.object({
  status: z.literal('ok'),
  database: z.enum(['up', 'away']),
  storage: storageStateSchema.optional(),
  role: z.enum(['owner', 'standby']).optional().describe('Of a node that shares its site with others'),
});
export type Health = z.infer<typeof healthSchema>;

export const mapSettingSchema = z.object({
  kind: z.enum(['none', 'tiles', 'style', 'pmtiles']),
  url: z.string().optional().describe('For pmtiles, a path on this server: it needs the token'),
  attribution: z.string().optional(),
});
export type MapSetting = z.infer<typeof mapSettingSchema>;

/** GET /server. With a local PMTiles file, GET /map.pmtiles serves ranges of it. */
export const serverInfoSchema = z.object({
  version: z.string(),
  nowMs: z.number().describe("The server's clock, which all times are on; a simulation's runs fast"),
  simulated: z.boolean().describe("The fleet is the server's own simulation"),
  speedup: z.number().describe("Seconds of the server's clock in a real second, at most"),
  hasTerrain: z.boolean(),
  map: mapSettingSchema,
  exportFormats: z.array(z.string()),
  permissions: z.array(permissionSchema).describe('Of the token that asked'),
  storage: storageTroubleSchema.optional(),
});
export type ServerInfo = z.infer<typeof serverInfoSchema>;

/** GET /corridors, /plans and /patrols give arrays, newest first. */
export const pageQuerySchema = z.strictObject({
  limit: wholeNumber(1, 1000).default(100),
  offset: wholeNumber(0).default(0),
});
export type PageQuery = z.output<typeof pageQuerySchema>;

export const plansQuerySchema = pageQuerySchema.extend({
  corridorId: idSchema.optional().describe("Only this corridor's plans"),
});
export type PlansQuery = z.output<typeof plansQuerySchema>;

export const auditQuerySchema = pageQuerySchema.extend({
  by: z
    .string()
    .regex(/^\P{Cc}{1,100}$/u, 'Give the name of a token')
    .optional()
    .describe("Only this token's entries"),
});
export type AuditQuery = z.output<typeof auditQuerySchema>;

// Jobs. Imports and planning run off the event loop, and end when the request is aborted.

/** A request with `?jobId=` can also be followed with GET /jobs, and ended with DELETE /jobs/{id}. */
export const jobQuerySchema = z.strictObject({ jobId: idSchema.optional() });
export type JobQuery = z.output<typeof jobQuerySchema>;

export const jobSchema = z.object({
  id: z.string(),
  task: z.string(),
  stage: z.string().describe('"queued", "running", or a stage of the planner'),
  share: z.number().describe('Of this stage, from 0 to 1'),
});
export type Job = z.infer<typeof jobSchema>;

// Imports. The body is the file's bytes, in any supported format. Nothing is stored.

export const importQuerySchema = jobQuerySchema.extend({ fileName: z.string().max(500).optional() });
export type ImportQuery = z.output<typeof importQuerySchema>;

export const corridorImportQuerySchema = importQuerySchema.extend({
  line: z.string().max(1000).optional().describe('In a file with several lines, the name of the one to take'),
  allLines: z.stringbool().optional(),
});
export type CorridorImportQuery = z.output<typeof corridorImportQuerySchema>;

export const lineChoiceSchema = z.object({
  name: z.string().describe('The value for `line`'),
  lengthM: z.number(),
  previews: z.array(z.array(latLonSchema)).describe('Its parts, simplified for a map'),
});

/** POST /imports/corridor */
export const corridorImportSchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('corridor'),
    corridor: corridorSchema,
    lengthM: z.number(),
    notes: notesSchema,
  }),
  z
    .object({ kind: z.literal('choice'), lines: z.array(lineChoiceSchema) })
    .describe('Send the file again, with `line` or `allLines`'),
]);
export type CorridorImport = z.infer<typeof corridorImportSchema>;

export const depotsImportQuerySchema = importQuerySchema.extend({
  uavs: wholeNumber(0, 5000).default(1).describe('For each depot that the file gives no count for'),
});
export type DepotsImportQuery = z.output<typeof depotsImportQuerySchema>;

/** POST /imports/depots */
export const depotsImportSchema = z.object({ depots: z.array(depotSchema), notes: notesSchema });
export type DepotsImport = z.infer<typeof depotsImportSchema>;

export const noFlyImportQuerySchema = importQuerySchema.extend({
  near: z
    .string()
    .max(4000)
    .regex(/^-?[\d.]+,-?[\d.]+(,-?[\d.]+,-?[\d.]+)*$/, 'Give LAT,LON,LAT,LON and so on')
    .optional()
    .describe(
      'LAT,LON,LAT,LON… round the corridor and its depots. Of a large file, only the areas near are read.',
    ),
});
export type NoFlyImportQuery = z.output<typeof noFlyImportQuerySchema>;

/** POST /imports/no-fly-areas */
export const noFlyImportSchema = z.object({
  noFlyAreas: noFlyAreasSchema,
  readWithin: regionSchema
    .optional()
    .describe("Areas beyond this were left out. Add it to the plan's `noFlyReadWithin`."),
  notes: notesSchema,
});
export type NoFlyImport = z.infer<typeof noFlyImportSchema>;

// Corridors

const depotsSchema = z
  .array(depotSchema)
  .min(1)
  .max(MAX_DEPOTS)
  .refine((depots) => new Set(depots.map(({ id }) => id)).size === depots.length, 'Two depots have one id');

/** The body of POST /corridors, and of PUT /corridors/{id}, which replaces the whole and leaves plans as they are. */
export const corridorRequestSchema = z.strictObject({ corridor: corridorSchema, depots: depotsSchema });
export type CorridorBody = z.infer<typeof corridorRequestSchema>;

/** What both answer, and GET /corridors lists. */
export const corridorSummarySchema = z.object({
  id: z.string(),
  name: z.string(),
  lengthM: z.number(),
  depots: z.array(depotSchema),
  createdAtMs: z.number(),
  updatedAtMs: z.number(),
});
export type CorridorSummary = z.infer<typeof corridorSummarySchema>;

/** GET /corridors/{id} */
export const storedCorridorSchema = corridorSummarySchema.extend({ corridor: corridorSchema });
export type StoredCorridor = z.infer<typeof storedCorridorSchema>;

// Plans. One that the UAVs' range cannot fly is refused with 422 and rangeShortfall.

/** The body of POST /plans. */
export const planRequestSchema = z.strictObject({
  corridorId: idSchema,
  options: planOptionsSchema.prefault({}),
});
export type PlanRequest = z.input<typeof planRequestSchema>;

/** What it answers; also GET /plans/{id}, and listed by GET /plans. A plan never changes. */
export const storedPlanSchema = z.object({
  id: z.string(),
  corridorId: z.string(),
  corridorName: z.string(),
  createdAtMs: z.number(),
  depots: z.array(depotSchema).describe('As they were when it was made'),
  options: planOptionsSchema,
  plan: planSchema,
});
export type StoredPlan = z.infer<typeof storedPlanSchema>;

/** GET /plans/{id}/geometry: for drawing, so simplified. */
export const planGeometrySchema = z.object({
  zones: z
    .array(z.object({ name: z.string().optional(), lengthM: z.number(), points: z.array(latLonSchema) }))
    .describe('Zone n is at index n - 1'),
  tours: z
    .array(z.object({ out: z.array(latLonSchema), back: z.array(latLonSchema) }))
    .describe("The transit of each of the plan's tours, round any no-fly areas"),
});
export type PlanGeometry = z.infer<typeof planGeometrySchema>;

/** GET /plans/{id}/profile */
export const heightProfileSchema = z.object({
  hasTerrain: z.boolean().describe('Without it, the ground is taken as level with the highest depot'),
  samples: z.array(
    z.object({
      alongM: z.number().describe("From the corridor's start"),
      zone: z.int(),
      groundAmslM: z.number(),
      flightAmslM: z.number(),
    }),
  ),
});
export type HeightProfile = z.infer<typeof heightProfileSchema>;

/** The body of POST /plans/preview, which stores nothing. */
export const previewRequestSchema = corridorRequestSchema.extend({ options: planOptionsSchema.prefault({}) });
export type PreviewRequest = z.input<typeof previewRequestSchema>;

export const planPreviewSchema = z.object({
  plan: planSchema,
  geometry: planGeometrySchema,
  profile: heightProfileSchema,
});
export type PlanPreview = z.infer<typeof planPreviewSchema>;

/** The body of POST /plans/questions, which answers with a PlanAnswer. */
export const questionRequestSchema = previewRequestSchema.extend({ question: planQuestionSchema });
export type QuestionRequest = z.input<typeof questionRequestSchema>;

/** GET /plans/{id}/export gives a file to download; several files come as one ZIP archive. */
export const exportQuerySchema = jobQuerySchema.extend({
  format: z.string().max(50).describe("One of the server's exportFormats"),
  autopilot: z
    .enum(['px4', 'ardupilot'])
    .optional()
    .describe('For missions; by default, as suits the format'),
});
export type ExportQuery = z.output<typeof exportQuerySchema>;

// Vehicles. GET /vehicles gives Vehicle[], and GET /links gives LinkStatus[].
// GET /vehicles/{id} also knows a vehicle that was last heard before a restart.

/** POST /vehicles/{id}/commands answers 204. In a patrol, the member's lastOrder then tells how it went. */
export const vehicleCommandRequestSchema = z.strictObject({ command: vehicleCommandSchema });
export type VehicleCommandRequest = z.infer<typeof vehicleCommandRequestSchema>;

/** GET /vehicles/{id}/return: what the autopilot's own return would meet, from where the vehicle is now. */
export const returnCheckSchema = z.object({
  verdict: z.enum(['clear', 'hazard', 'unknown']),
  text: z.string(),
});
export type ReturnCheck = z.infer<typeof returnCheckSchema>;

/** POST /vehicles/{id}/advised-settings sets these to what preflight advised, and answers VehicleSetting[]. */
export const advisedSettingsRequestSchema = z.strictObject({
  parameters: z.array(z.string().min(1).max(16)).min(1).max(50),
});
export type AdvisedSettingsRequest = z.infer<typeof advisedSettingsRequestSchema>;

/** POST /simulation/failures answers 204, or 409 unless the fleet is simulated. */
export const failureRequestSchema = z.strictObject({
  vehicleId: vehicleIdSchema,
  kind: z.enum(['crash', 'link', 'battery', 'gps', 'pilot']),
});
export type FailureRequest = z.infer<typeof failureRequestSchema>;

// Patrols. Under /patrols/{id}:
//   GET  (itself)                Patrol, live or ended
//   POST /hold, /resume, /recall Patrol
//   GET  /revisions              Revision[]
//   GET  /zones                  ZoneStates
//   GET  /routes                 RouteView[]; none once it has ended

/** POST /preflight answers with a Preflight, and changes nothing. */
export const preflightRequestSchema = z.strictObject({
  planId: idSchema,
  settings: patrolSettingsSchema.prefault({}),
  vehicleIds: z.array(vehicleIdSchema).max(5000).optional().describe('Use only these vehicles'),
});
export type PreflightRequest = z.input<typeof preflightRequestSchema>;

/**
 * POST /patrols arms vehicles, and answers 201 with a Patrol, or 409 with what is not ready. Sent again with the
 * same `id` or Idempotency-Key header, it answers 200 with the same patrol and dispatches nothing.
 */
export const dispatchRequestSchema = preflightRequestSchema.extend({
  id: idSchema.optional().describe("The patrol's id, if the client chooses it; the header is then ignored"),
  allowShortFleet: z.boolean().default(false).describe('Go although some tours have no fit vehicle'),
});
export type DispatchRequest = z.input<typeof dispatchRequestSchema>;

/** What GET /patrols lists. */
export const patrolSummarySchema = patrolSchema
  .omit({ members: true, settings: true, proposal: true })
  .extend({ corridorName: z.string() });
export type PatrolSummary = z.infer<typeof patrolSummarySchema>;

/** POST /patrols/{id}/approve and /decline answer with the Patrol, or 409 if that proposal no longer stands. */
export const proposalRequestSchema = z.strictObject({ revision: z.int().min(1) });
export type ProposalRequest = z.infer<typeof proposalRequestSchema>;

/**
 * GET /events and GET /patrols/{id}/events give PatrolEvent[] in the order of their sequence.
 * POST /events/{sequence}/acknowledge answers with the PatrolEvent.
 */
export const eventsQuerySchema = z.strictObject({
  afterSequence: wholeNumber(0).default(0),
  limit: wholeNumber(1, 10_000).default(1000),
});
export type EventsQuery = z.output<typeof eventsQuerySchema>;

/** GET /patrols/{id}/coverage gives Coverage[]. */
export const coverageQuerySchema = z.strictObject({
  round: wholeNumber(1).optional().describe('By default, the latest'),
});
export type CoverageQuery = z.output<typeof coverageQuerySchema>;

/** GET /patrols/{id}/report gives a PatrolReport, or the same as a file. */
export const reportQuerySchema = z.strictObject({ format: z.enum(['json', 'csv', 'html']).default('json') });
export type ReportQuery = z.output<typeof reportQuerySchema>;

export const tracksQuerySchema = z.strictObject({
  maxPoints: wholeNumber(2, 20_000).default(1000).describe('For each vehicle, spread evenly over time'),
});
export type TracksQuery = z.output<typeof tracksQuerySchema>;

/** GET /patrols/{id}/tracks gives Track[], read from the recordings. */
export const trackSchema = z.object({
  vehicleId: z.string(),
  points: z.array(
    latLonSchema.extend({
      atMs: z.number(),
      altitudeAmslM: z.number(),
      aboveHomeM: z.number(),
      headingDeg: z.number(),
    }),
  ),
});
export type Track = z.infer<typeof trackSchema>;

/** GET /patrols/{id}/recordings lists these; GET /patrols/{id}/recordings/{vehicleId} gives the .tlog file. */
export const recordingSchema = z.object({ vehicleId: z.string(), bytes: z.int() });
export type Recording = z.infer<typeof recordingSchema>;
