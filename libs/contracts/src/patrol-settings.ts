import { z } from 'zod';

const seconds = z.number().min(0).max(604_800);

export const repeatSchema = z
  .strictObject({
    everyS: seconds.positive().optional().describe('Start a round this often'),
    revisitS: seconds.positive().optional().describe('Start rounds so that no zone waits longer than this'),
    rounds: z.int().min(1).optional().describe('Stop after this many; by default, only when recalled'),
  })
  .refine(
    ({ everyS, revisitS, rounds }) => (everyS ?? revisitS ?? rounds) !== undefined,
    'Give everyS, revisitS or rounds',
  );

export const patrolSettingsSchema = z.strictObject({
  replanPolicy: z.enum(['automatic', 'propose']).default('automatic'),
  minGainS: seconds.default(30).describe('A replan changes a mission only to gain more than this'),
  replanBudgetS: z.number().min(0.05).max(60).default(2).describe('Then the best replan so far is taken'),
  reservePercent: z.number().min(0).max(80).default(15).describe('Battery that no mission may plan to use'),

  silenceS: z.number().min(2).max(600).default(10).describe('A vehicle unheard for this long is lost'),
  fixLossS: z.number().min(0).max(600).default(3).describe('So is one without a position fix for this long'),
  stallS: z.number().min(10).max(3600).default(30).describe('So is one that makes no headway for this long'),
  offRouteM: z.number().min(20).max(10_000).default(75).describe('So is one this far from its route'),

  lineToleranceM: z
    .number()
    .min(0.5)
    .max(10)
    .default(5)
    .describe('How far a mission may stray from the line'),
  coverageToleranceM: z
    .number()
    .min(15)
    .max(500)
    .default(20)
    .describe('A zone is covered when the reported track passed this close to all of it'),
  cameraSpacingM: z
    .number()
    .min(1)
    .max(10_000)
    .optional()
    .describe('Trigger the camera this often over zones'),
  maxMissionItems: z.int().min(16).max(65_000).default(500).describe('Longer tours are flown in parts'),
  geofence: z
    .boolean()
    .default(false)
    .describe('Upload a fence round the patrol, and the depots as rally points'),
  fenceMarginM: z.number().min(30).max(10_000).default(150),

  layerGapM: z.number().min(5).max(100).default(10).describe('Between the heights at which vehicles transit'),
  ceilingM: z.number().min(10).max(6000).default(120).describe('No layer is higher above the ground'),
  separationM: z
    .number()
    .min(5)
    .max(1000)
    .default(30)
    .describe('Between two vehicles under way at one height; 30 at least is kept'),

  giveWay: z
    .boolean()
    .default(true)
    .describe('Of two vehicles whose routes would meet, one holds for the other'),

  trafficRadiusM: z
    .number()
    .min(100)
    .max(10_000)
    .default(609.6)
    .describe('A crewed aircraft that may come this near, seen from above, is an alert and stops launches'),
  trafficHeightM: z.number().min(15).max(3000).default(76.2).describe('Unless it is this far above or below'),
  avoidTraffic: z
    .boolean()
    .default(false)
    .describe('A standing order: vehicles hold or move clear of such an aircraft, and then carry on'),
  qnhHpa: z
    .number()
    .min(870)
    .max(1090)
    .optional()
    .describe("The site's QNH. Without it, an aircraft may be 300 m above or below its pressure altitude"),

  depotRadiusM: z
    .number()
    .min(5)
    .max(10_000)
    .default(500)
    .describe('A vehicle this near a depot belongs to it'),
  admitNewVehicles: z
    .boolean()
    .default(false)
    .describe('A standing order: use vehicles that appear at a depot'),
  relaunch: z
    .enum(['automatic', 'operator'])
    .default('automatic')
    .describe('A landed vehicle may fly again after turnaroundS, or only on the word "battery-swapped"'),
  turnaroundS: seconds.default(60),
  waitForVehiclesS: seconds
    .default(900)
    .describe('How long a round with gaps waits for a vehicle to be ready'),
  awaitSilentS: seconds
    .default(600)
    .describe('The longest that a patrol stays open for a vehicle that may be flying unheard'),
  maxDowntimeS: seconds.default(300).describe('After a longer outage, nothing takes off until "resume"'),
  repeat: repeatSchema.optional().describe('A standing order for further rounds'),
});
export type PatrolSettings = z.output<typeof patrolSettingsSchema>;
export type PatrolSettingsInput = z.input<typeof patrolSettingsSchema>;
