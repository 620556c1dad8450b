import { z } from 'zod';
import { areaLimits, areaTerms, hasDepth, mayBeAuthorised } from './restriction.js';

export const MAX_CORRIDOR_POINTS = 2_000_000;
export const MAX_DEPOTS = 200;
export const MAX_UAVS = 5000;
export const MAX_NO_FLY_POINTS = 5000;
export const MAX_CLOSURE_POINTS = 100;

const nameSchema = z.string().max(500);

export const latLonSchema = z.object({
  lat: z.number().min(-90).max(90).describe('Degrees north on WGS84'),
  lon: z.number().min(-180).max(180).describe('Degrees east on WGS84'),
});

export const depotSchema = latLonSchema.extend({
  id: nameSchema.min(1),
  uavs: z.int().min(0).max(MAX_UAVS),
  elevationAmslM: z.number().min(-500).max(9000).optional(),
});

function countPoints(lines: readonly { points: readonly unknown[] }[]): number {
  return lines.reduce((count, line) => count + line.points.length, 0);
}

export const corridorSchema = z.object({
  name: nameSchema,
  stretches: z
    .array(z.object({ name: nameSchema.optional(), points: z.array(latLonSchema).min(2) }))
    .min(1)
    .refine(
      (stretches) => countPoints(stretches) <= MAX_CORRIDOR_POINTS,
      `A corridor may have at most ${MAX_CORRIDOR_POINTS} points`,
    )
    .describe('In flying order. From the end of one stretch to the start of the next is transit.'),
  zonesGiven: z.boolean().optional().describe('Each stretch is one zone, and is not cut further'),
});

const outlineSchema = z.array(latLonSchema).min(3).describe('The outline, open or closed, either way round');
const SHALLOW = { path: ['ceiling'], error: 'It must be above the floor' };

export const noFlyAreasSchema = z
  .array(
    z
      .object({ name: nameSchema.optional(), points: outlineSchema, ...areaLimits, ...areaTerms })
      .refine(hasDepth, SHALLOW)
      .refine((area) => !area.authorised || mayBeAuthorised(area), {
        path: ['authorised'],
        error: 'Only the kinds "authorisation", "conditional" and "u-space" can be authorised',
      }),
  )
  .refine(
    (areas) => countPoints(areas) <= MAX_NO_FLY_POINTS,
    `No-fly areas may have at most ${MAX_NO_FLY_POINTS} points in all`,
  );

export const regionSchema = z.array(latLonSchema).min(3).max(100).describe('A convex outline');

export const closureIdSchema = z
  .string()
  .regex(/^\w[\w-]{0,99}$/, 'Use up to 100 letters, digits, "_" and "-"');

const closure = {
  name: z.string().regex(/^\P{Cc}{1,100}$/u, 'Give one line of up to 100 characters'),
  points: outlineSchema.max(MAX_CLOSURE_POINTS),
  ...areaLimits,
};

/** The body of POST /patrols/{id}/close. */
export const closeRequestSchema = z
  .strictObject({
    ...closure,
    id: closureIdSchema.optional().describe('Makes it safe to send the request again'),
    name: closure.name.optional(),
  })
  .refine(hasDepth, SHALLOW);
export type CloseRequest = z.infer<typeof closeRequestSchema>;

/** The body of POST /patrols/{id}/open. */
export const openRequestSchema = z.strictObject({ id: closureIdSchema });
export type OpenRequest = z.infer<typeof openRequestSchema>;

export const closureSchema = z
  .object({ id: z.string(), ...closure })
  .describe('An area that the operator has closed to a patrol');
export type Closure = z.infer<typeof closureSchema>;
