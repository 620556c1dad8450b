import { z } from 'zod';

export const MAX_CORRIDOR_POINTS = 2_000_000;
export const MAX_DEPOTS = 200;
export const MAX_UAVS = 5000;
export const MAX_NO_FLY_POINTS = 5000;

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

export const noFlyAreasSchema = z
  .array(
    z.object({
      name: nameSchema.optional(),
      points: z.array(latLonSchema).min(3).describe('The outline, open or closed, either way round'),
    }),
  )
  .refine(
    (areas) => countPoints(areas) <= MAX_NO_FLY_POINTS,
    `No-fly areas may have at most ${MAX_NO_FLY_POINTS} points in all`,
  );
