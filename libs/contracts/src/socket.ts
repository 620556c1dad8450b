/** The telemetry socket: socket.io at its usual path, on the API's port. */
import { z } from 'zod';
import type { ApiError } from './api.js';
import {
  type PatrolEvent,
  patrolEventSchema,
  patrolSchema,
  routeSchema,
  zoneStatesSchema,
} from './patrol.js';
import { storageTroubleSchema } from './storage.js';
import { crewedTrafficSchema } from './traffic.js';
import { linkStatusSchema, vehicleSchema } from './vehicle.js';

/** Real time between batches. */
export const TICK_MS = 200;

const namesSchema = z.array(z.string().max(300)).max(10_000).optional();

export const subscriptionSchema = z
  .strictObject({
    vehicleIds: namesSchema,
    links: namesSchema.describe('All the vehicles of the links with these names'),
    patrolIds: namesSchema.describe('By default, every patrol'),
  })
  .describe(
    'What snapshots and batches hold. Without vehicleIds and links, every vehicle. Events are never left out.',
  );
export type Subscription = z.infer<typeof subscriptionSchema>;

/** socket.io's `auth`. Give it as a function, so that each reconnection sends the latest sequence. */
export const socketAuthSchema = z.object({
  token: z.string(),
  subscription: subscriptionSchema.optional(),
  afterSequence: z
    .int()
    .min(0)
    .optional()
    .describe("The last event that the client has. Without it, events follow the snapshot's lastSequence."),
});
export type SocketAuth = z.infer<typeof socketAuthSchema>;

export const snapshotSchema = z
  .object({
    tick: z.int(),
    nowMs: z.number(),
    lastSequence: z.int().describe("Of the server's events"),
    vehicles: z.array(vehicleSchema),
    links: z.array(linkStatusSchema),
    patrols: z
      .array(z.object({ patrol: patrolSchema, routes: z.array(routeSchema), zones: zoneStatesSchema }))
      .describe('Those that have not ended'),
    alerts: z.array(patrolEventSchema).describe('The latest 500 that nobody has acknowledged, oldest first'),
    storage: storageTroubleSchema.optional(),
    traffic: crewedTrafficSchema.optional().describe('Crewed traffic. Absent while there is no source'),
  })
  .describe('Replaces all that the client holds, except its events');
export type Snapshot = z.infer<typeof snapshotSchema>;

export const zoneChangeSchema = z.object({
  zone: z.int(),
  lastFlownAtMs: z.number().nullable(),
  lastFlownInRound: z.int(),
});
export type ZoneChange = z.infer<typeof zoneChangeSchema>;

export const batchSchema = z
  .object({
    tick: z.int().describe('One more than that of the snapshot or batch before it'),
    nowMs: z.number(),
    vehicles: z.array(vehicleSchema),
    links: z.array(linkStatusSchema),
    patrols: z.array(
      z.object({
        patrol: patrolSchema.describe('One that has ended comes this once more'),
        routes: z
          .array(routeSchema)
          .describe("New ones. A route stands while its member's routeId names it."),
        zones: z.array(zoneChangeSchema).describe('The zones of a new patrol start as never flown'),
      }),
    ),
    acknowledged: z.array(z.object({ sequence: z.int(), atMs: z.number() })),
    storage: storageTroubleSchema.optional(),
    traffic: crewedTrafficSchema.optional().describe('All of it, when it has changed'),
  })
  .describe('What changed in one tick; each item replaces its namesake. It comes even when nothing did.');
export type Batch = z.infer<typeof batchSchema>;

export interface ServerToClientEvents {
  /** On connecting, on `resync`, and in place of the batches that a slow client was not sent. */
  snapshot(snapshot: Snapshot): void;
  batch(batch: Batch): void;
  /** In the order of their sequence, with no gap or repeat. */
  events(events: PatrolEvent[]): void;
}

export interface ClientToServerEvents {
  /** Asks for a snapshot at the next tick, as a client should if a batch's tick is not the one it expects. */
  resync(acknowledge?: (answer: { ok: true } | ApiError) => void): void;
  /** Replaces the subscription until the socket closes. A snapshot of it follows at the next tick. */
  subscribe(subscription: Subscription, acknowledge?: (answer: { ok: true } | ApiError) => void): void;
}
