import { z } from 'zod';

export const altitudeDatumSchema = z
  .enum(['standard', 'barometric', 'gnss'])
  .describe(
    'standard: pressure altitude on 1013.25 hPa. barometric: on that or on the QNH. gnss: above the ellipsoid or sea level',
  );
export type AltitudeDatum = z.infer<typeof altitudeDatumSchema>;

export const aircraftSchema = z
  .object({
    id: z.string().describe('Its ICAO address in hex, such as 4B1805'),
    callsign: z.string().optional(),
    lat: z.number(),
    lon: z.number(),
    positionAtMs: z.number().describe('When it was there'),
    isStale: z.boolean().describe('Its position is more than 10 s old'),
    altitude: z
      .object({ valueM: z.number(), datum: altitudeDatumSchema })
      .optional()
      .describe('As reported. Without one, it may be at any height'),
    groundSpeedMps: z.number().optional(),
    trackDeg: z.number().optional(),
    climbMps: z.number().optional(),
    onGround: z.boolean(),
    source: z.string().describe('The feed or link that gave its position'),
  })
  .describe('A crewed aircraft, as last reported');
export type Aircraft = z.infer<typeof aircraftSchema>;

/** What one message tells of an aircraft. */
export interface Sighting extends Partial<
  Pick<Aircraft, 'callsign' | 'altitude' | 'groundSpeedMps' | 'trackDeg' | 'climbMps' | 'onGround'>
> {
  readonly id: string;
  readonly position?: { readonly lat: number; readonly lon: number } | undefined;
  /** How old it was when it was sent. */
  readonly ageMs?: number;
}

export const trafficSourceSchema = z.object({
  url: z.string(),
  kind: z.enum(['feed', 'link']).describe('An SBS feed, or a MAVLink link that has carried ADSB_VEHICLE'),
  state: z
    .enum(['live', 'silent', 'down'])
    .describe('silent: no aircraft has been reported for 20 s, which may be an empty sky or a dead receiver'),
  problem: z.string().optional().describe('In words, unless it is live'),
  heardAtMs: z.number().optional().describe('Its last report of an aircraft'),
});
export type TrafficSource = z.infer<typeof trafficSourceSchema>;

export const crewedTrafficSchema = z.object({
  status: z
    .enum(['live', 'partial', 'blind', 'none'])
    .describe(
      'partial: a feed is not live, but another source is. blind: no source is live. none: there is no source. Unless it is live, an empty list is no empty sky',
    ),
  sources: z.array(trafficSourceSchema),
  aircraft: z.array(aircraftSchema).describe('Each is kept for 180 s after its last position'),
  unplaced: z.int().describe('Aircraft that are heard, but give no position'),
});
export type CrewedTraffic = z.infer<typeof crewedTrafficSchema>;

export function aircraftName({ id, callsign }: Pick<Aircraft, 'id' | 'callsign'>): string {
  return callsign ? `${callsign} (${id})` : id;
}
