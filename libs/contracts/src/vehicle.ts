import { z } from 'zod';

export const vehicleModeSchema = z.enum(['mission', 'hold', 'return', 'land', 'takeoff', 'other']);
export type VehicleMode = z.infer<typeof vehicleModeSchema>;

export const positionSchema = z.object({
  lat: z.number(),
  lon: z.number(),
  altitudeAmslM: z.number(),
  aboveHomeM: z.number(),
  groundSpeedMps: z.number(),
  climbMps: z.number(),
  headingDeg: z.number(),
  courseDeg: z.number().optional().describe('Where it moves to, which need not be where it points'),
  bootMs: z.number().describe("When the position was taken, on the vehicle's own clock"),
  atMs: z.number().describe('When the position arrived'),
});
export type Position = z.infer<typeof positionSchema>;

/** How a vehicle's parameters tell it to fly. These are limits: a weak aircraft may not reach them. */
export const handlingSchema = z.object({
  topSpeedMps: z.number().optional().describe('It flies no faster, whatever its mission says'),
  cruiseMps: z.number().optional().describe('The speed that it is tuned for, which a mission may exceed'),
  climbMps: z.number().optional(),
  descentMps: z.number().optional(),
  landingMps: z.number().optional().describe('Its rate of descent near the ground'),
  accelerationMps2: z.number().optional(),
});
export type Handling = z.infer<typeof handlingSchema>;

/** How a vehicle comes home by itself. */
export const homingSchema = z.object({
  aboveHomeM: z.number().describe('Its return altitude'),
  speedMps: z.number().optional().describe('The speed that it returns at, which is not that of its mission'),
  isStraight: z
    .boolean()
    .describe('Its Return mode is a straight line home, at this altitude or its present one if higher'),
  onFailsafe: z.boolean().describe('A failsafe that is switched on would enter its Return mode'),
});
export type Homing = z.infer<typeof homingSchema>;

/** What is known of the ground between a vehicle's tours and its home. */
export interface WayHome {
  /** The return altitudes at which the straight line home is clear from everywhere; undefined if none is. */
  readonly clearAboveHomeM: { readonly least: number; readonly most: number } | undefined;
}

/** What a vehicle last said of itself. */
export const vehicleSchema = z.object({
  id: z.string().describe("The link's name and the system id, such as udp14550-3"),
  link: z.string(),
  systemId: z.int(),
  autopilot: z.string().describe('px4, ardupilot, or the MAVLink name of another'),
  airframe: z.string(),
  firmware: z.string().optional(),
  unusable: z.string().optional().describe('Why the vehicle cannot be given a mission'),
  holdsForUpload: z.boolean().describe('In the air, it must hold while it takes a new mission'),
  heardAtMs: z.number(),
  roundTripMs: z.number().optional(),
  mode: vehicleModeSchema,
  modeName: z.string().describe("The autopilot's own name for the mode"),
  armed: z.boolean(),
  airborne: z.boolean(),
  failsafe: z.boolean(),
  fliesOn: z
    .boolean()
    .optional()
    .describe('The failsafe that it reports has not taken it off its mission, as beyond RC range'),
  stationFailsafe: z
    .boolean()
    .optional()
    .describe(
      'It has just told of a failsafe over the lost station link, which its status may no longer show',
    ),
  hasFix: z.boolean(),
  readyToArm: z.boolean(),
  awaiting: z
    .string()
    .optional()
    .describe('What it still needs before it can be launched, such as "its position estimate"'),
  batteryPercent: z.number().optional(),
  batteryLow: z.boolean().optional().describe('The autopilot itself says that its battery is low'),
  badRallyPoints: z
    .int()
    .optional()
    .describe('How many rally points it holds that it would fly away from; a launch replaces them'),
  position: positionSchema.optional(),
  home: z.object({ lat: z.number(), lon: z.number() }).optional().describe('Where its Return mode goes'),
  wind: z
    .object({ speedMps: z.number(), fromDeg: z.number() })
    .optional()
    .describe("The autopilot's own estimate, while it flies and has one"),
  handling: handlingSchema.optional(),
  homing: homingSchema.optional().describe('Absent until its parameters have been read'),
  upload: z.object({ sentItems: z.int(), totalItems: z.int() }).optional().describe('Set during an upload'),
  flightPoint: z.int().optional().describe("The point of Picket's confirmed flight that it is heading for"),
  missionReplaced: z.boolean().describe("Something else has changed Picket's mission on board"),
  warning: z.string().optional().describe("The vehicle's own warnings of the last few seconds"),
});
export type Vehicle = z.infer<typeof vehicleSchema>;

/** A report older than this is not acted on. */
export const FRESH_MS = 3000;

/** A failsafe that it only reports, as beyond the range of its remote control, leaves it in Picket's hands. */
export function isInFailsafe({ failsafe, fliesOn }: Vehicle): boolean {
  return failsafe && !fliesOn;
}

/** The mode of an unusable vehicle may be that of another aircraft with its id. */
export function isHolding({ mode, unusable }: Vehicle): boolean {
  return mode === 'hold' && unusable === undefined;
}

export const linkStatusSchema = z.object({
  url: z.string(),
  name: z.string(),
  fault: z.string().optional(),
  vehicles: z.int(),
  frames: z.int(),
  dropped: z.object({ unsigned: z.int(), wrongKey: z.int(), replayed: z.int(), noiseBytes: z.int() }),
});
export type LinkStatus = z.infer<typeof linkStatusSchema>;

export const vehicleSettingSchema = z.object({
  concern: z.enum(['link-loss', 'battery', 'station-id', 'resume', 'fence', 'return-altitude']),
  parameter: z.string(),
  value: z.number().optional().describe('Absent when the vehicle did not answer'),
  advised: z.number(),
  warning: z.string().optional().describe('Set when the value is not a safe one'),
});
export type VehicleSetting = z.infer<typeof vehicleSettingSchema>;
