import { z } from 'zod';
import { patrolSettingsSchema } from './patrol-settings.js';
import { type CloseRequest, closureSchema, latLonSchema } from './place.js';
import { zoneRangeSchema } from './plan.js';
import { vehicleSettingSchema } from './vehicle.js';

export const runSchema = zoneRangeSchema
  .extend({ reversed: z.boolean() })
  .describe('Consecutive zones; flown from lastZone down to firstZone when reversed');
export type Run = z.infer<typeof runSchema>;

export const dropoutKindSchema = z.enum([
  'silence',
  'crash',
  'battery',
  'fix',
  'failsafe',
  'takeover',
  'stalled',
  'off-route',
  'order-failed',
  'withdrawn',
  'shut-out',
]);
export type DropoutKind = z.infer<typeof dropoutKindSchema>;

export const dropoutSchema = z.object({
  kind: dropoutKindSchema,
  reason: z.string(),
  atMs: z.number(),
  position: latLonSchema.optional().describe('Where the vehicle was last known to be'),
});
export type Dropout = z.infer<typeof dropoutSchema>;

export const gapReasonSchema = z.enum([
  'range',
  'no-vehicle',
  'airspace',
  'no-fly',
  'unconfirmed',
  'declined',
  'recalled',
  'fault',
  'closed',
]);
export type GapReason = z.infer<typeof gapReasonSchema>;

export const GAP_TEXTS: Record<GapReason, string> = {
  range: 'no vehicle has the range left',
  'no-vehicle': 'no vehicle is available',
  airspace: "a lost vehicle's airspace is in the way",
  'no-fly': 'in or shut off by a no-fly area',
  closed: 'in or shut off by an area that is closed for a time',
  unconfirmed: 'sent over three times, but positions never showed it flown',
  declined: 'the operator declined the replan',
  recalled: 'the patrol was recalled',
  fault: "the replanner failed; see the server's log",
};

export const gapSchema = z.object({ reason: gapReasonSchema, zones: z.array(zoneRangeSchema) });
export type Gap = z.infer<typeof gapSchema>;

export const coverageSchema = z.object({
  round: z.int(),
  zone: z.int(),
  vehicleId: z.string(),
  atMs: z.number(),
});
export type Coverage = z.infer<typeof coverageSchema>;

export const revisionSchema = z
  .object({
    number: z.int().describe('From 1, the plan as dispatched'),
    round: z.int(),
    atMs: z.number(),
    cause: z.string(),
    assignments: z.array(z.object({ vehicleId: z.string(), runs: z.array(runSchema), changed: z.boolean() })),
    unassigned: z.array(zoneRangeSchema),
    finishS: z.number().optional().describe('Until the last vehicle is home'),
    lowerBoundS: z.number().optional(),
  })
  .describe('Who was to fly which zones from this moment on');
export type Revision = z.infer<typeof revisionSchema>;

export const eventKindSchema = z.enum([
  'dispatched',
  'round-started',
  'round-ended',
  'ended',
  'held',
  'resumed',
  'recalled',
  'restarted',
  'mission-confirmed',
  'took-off',
  'landed',
  'dropout',
  'joined',
  'command',
  'command-refused',
  'zones-missed',
  'replan-proposed',
  'replanned',
  'uncoverable',
  'overdue',
  'proximity',
  'giving-way',
  'traffic',
  'storage',
  'other-height',
  'area-closed',
  'area-opened',
  'unsafe-return',
  'forced-landing',
]);
export type EventKind = z.infer<typeof eventKindSchema>;

export const patrolEventSchema = z.object({
  sequence: z.int().describe("Rises by one with each of the server's events, across patrols and restarts"),
  patrolId: z.string(),
  atMs: z.number(),
  kind: eventKindSchema,
  severity: z.enum(['info', 'warning', 'alert']),
  text: z.string(),
  vehicleId: z.string().optional(),
  zones: z.array(zoneRangeSchema).optional(),
  dropout: dropoutSchema.optional(),
  gapReason: gapReasonSchema.optional(),
  revision: z.int().optional(),
  heightM: z.number().optional().describe('Above the ground, where it is not the height that was ordered'),
  position: latLonSchema.optional().describe('Of a landing away from the depots'),
  acknowledgedAtMs: z.number().optional(),
});
export type PatrolEvent = z.infer<typeof patrolEventSchema>;

export const orderKindSchema = z.enum([
  'launch',
  'divert',
  'verify',
  'resume',
  'hold',
  'return',
  'land',
  'park',
]);

export const memberSchema = z
  .object({
    vehicleId: z.string(),
    depot: z.string(),
    uav: z.int().optional().describe('Its number in the plan; absent if it joined later'),
    activity: z.enum([
      'spare',
      'waiting',
      'launching',
      'transit',
      'patrolling',
      'holding',
      'returning',
      'landing',
      'turnaround',
      'out',
    ]),
    dropout: dropoutSchema.optional(),
    runs: z.array(runSchema).describe('The zones that it has still to fly'),
    pendingOrder: orderKindSchema.optional(),
    lastOrder: z
      .object({ kind: orderKindSchema, atMs: z.number(), ok: z.boolean(), reason: z.string().optional() })
      .optional(),
    routeId: z.int().optional().describe('Changes with each confirmed mission'),
    timeLeftS: z.number().optional().describe('Until it has landed'),
    rangeLeftM: z.number().optional().describe('Before its reserve'),
    trafficNear: z.string().optional().describe('The id of a crewed aircraft that may come too near it'),
    reservedUntilMs: z.number().optional().describe('Its airspace is kept clear until then'),
  })
  .describe("A vehicle's part in a patrol");
export type Member = z.infer<typeof memberSchema>;

export const patrolStatusSchema = z.enum([
  'active',
  'holding',
  'recalling',
  'completed',
  'incomplete',
  'recalled',
]);
export type PatrolStatus = z.infer<typeof patrolStatusSchema>;

export function hasEnded(status: PatrolStatus): boolean {
  return status === 'completed' || status === 'incomplete' || status === 'recalled';
}

export const patrolSchema = z.object({
  id: z.string(),
  planId: z.string(),
  status: patrolStatusSchema.describe(
    '"holding" only while every vehicle is known to hold or to be on the ground',
  ),
  holdOrdered: z.boolean().optional().describe('The operator has told the patrol to hold'),
  notHolding: z
    .array(z.string())
    .optional()
    .describe('While a hold is ordered: the vehicles that may be moving'),
  startedAtMs: z.number(),
  endedAtMs: z.number().optional(),
  round: z.int(),
  nextRoundAtMs: z.number().optional(),
  plannedRoundS: z.number().optional().describe('Of this round, until the last vehicle has landed'),
  waitingTours: z
    .array(z.object({ depot: z.string(), runs: z.array(runSchema) }))
    .optional()
    .describe('Planned, and waiting for a vehicle with the charge for them'),
  launchesSuspended: z.boolean().describe('After a long outage, until "resume"'),
  zoneCount: z.int(),
  zonesCovered: z.int().describe('In this round'),
  gaps: z.array(gapSchema).describe('Zones of this round that nobody is going to fly, as things stand'),
  closures: z.array(closureSchema).optional().describe('What the operator has closed, and not opened again'),
  areasInForce: z
    .array(z.union([z.int(), z.string()]))
    .optional()
    .describe(
      "Kept out of for now: closures by id, and the plan's areas with hours by index in its noFlyAreas",
    ),
  replans: z.int(),
  revision: z.int(),
  proposal: revisionSchema.optional().describe('A replan that waits for approval'),
  members: z.array(memberSchema),
  settings: patrolSettingsSchema,
});
export type Patrol = z.infer<typeof patrolSchema>;

export const routeSchema = z.object({
  vehicleId: z.string(),
  routeId: z.int(),
  points: z.array(latLonSchema.extend({ altitudeAmslM: z.number(), overZones: z.boolean() })),
});
export type RouteView = z.infer<typeof routeSchema>;

export const zoneStatesSchema = z
  .object({
    lastFlownAtMs: z.array(z.number().nullable()),
    lastFlownInRound: z.array(z.int()).describe('0 if never'),
  })
  .describe('Zone n is at index n - 1');
export type ZoneStates = z.infer<typeof zoneStatesSchema>;

export const vehicleCommandSchema = z.enum([
  'hold',
  'resume',
  'return',
  'land',
  'withdraw',
  'join',
  'battery-swapped',
]);
export type VehicleCommand = z.infer<typeof vehicleCommandSchema>;

/** What the operator can tell a patrol. */
export type PatrolCommand =
  | { readonly kind: 'hold' | 'resume' | 'recall' }
  | { readonly kind: 'approve' | 'decline'; readonly revision: number }
  | { readonly kind: 'close'; readonly area: CloseRequest }
  | { readonly kind: 'open'; readonly id: string }
  | { readonly kind: 'vehicle'; readonly vehicleId: string; readonly command: VehicleCommand };

export const preflightCheckSchema = z.object({
  check: z.enum(['link', 'vehicle', 'free', 'fix', 'autopilot', 'depot', 'battery', 'setting']),
  verdict: z.enum(['pass', 'warning', 'fail']),
  text: z.string(),
  setting: vehicleSettingSchema.optional().describe('A parameter that Picket offers to set to `advised`'),
});
export type PreflightCheck = z.infer<typeof preflightCheckSchema>;

export const refusalSchema = z.object({
  kind: z.enum(['short-fleet', 'no-fence', 'above-ceiling']),
  text: z.string(),
});
export type Refusal = z.infer<typeof refusalSchema>;

export const cautionSchema = z
  .object({
    kind: z.enum([
      'sorties',
      'out-of-reach',
      'above-ceiling',
      'failsafe-return',
      'period',
      'shared-air',
      'closed-area',
    ]),
    text: z.string(),
    zones: z.array(zoneRangeSchema).optional(),
  })
  .describe('What the operator accepts by dispatching');
export type Caution = z.infer<typeof cautionSchema>;

export const scheduleSchema = z
  .object({
    roundS: z.number().describe('From the dispatch until the last vehicle has landed'),
    sorties: z.array(
      z.object({
        vehicleId: z.string(),
        sortie: z.int().describe('A vehicle flies its sorties in this order'),
        runs: z.array(runSchema),
        durationS: z.number(),
        rangeUsedM: z.number(),
      }),
    ),
  })
  .describe('The plan as these vehicles will fly it, with their charges and their own parameters');
export type Schedule = z.infer<typeof scheduleSchema>;

export const preflightSchema = z.object({
  ready: z.boolean().describe('Every tour has a vehicle that failed no check'),
  refusals: z.array(refusalSchema).describe('Why it is not ready'),
  problems: z.array(z.string()).describe('The texts of the refusals'),
  warnings: z.array(z.string()).describe('The texts of the cautions are among them'),
  cautions: z.array(cautionSchema).optional(),
  schedule: scheduleSchema.optional(),
  vehicles: z.array(
    z.object({
      vehicleId: z.string(),
      depot: z.string().optional(),
      uav: z.int().optional().describe('Absent if the vehicle would not take part'),
      fit: z.boolean(),
      checks: z.array(preflightCheckSchema),
    }),
  ),
});
export type Preflight = z.infer<typeof preflightSchema>;
