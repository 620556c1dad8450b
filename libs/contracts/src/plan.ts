import { z } from 'zod';
import { patrolSettingsSchema } from './patrol-settings.js';
import { MAX_DEPOTS, MAX_UAVS, noFlyAreasSchema, regionSchema } from './place.js';
import { timeSpanSchema } from './restriction.js';

/** No distance in a table, and no range, is longer than this. */
export const MAX_DISTANCE_M = 1e9;

export const MAX_SORTIES = 100;

const speedSchema = z.number().min(0.1).max(200);
const rangeSchema = z.number().positive().max(MAX_DISTANCE_M);
const numberFromOne = z.int().min(1);
const ofPatrol = patrolSettingsSchema.shape;

export const planOptionsSchema = z.strictObject({
  zoneLengthM: z.number().positive().optional().describe('Default: about 200 zones of 50 to 1,000 m'),
  everyUavFlies: z.boolean().default(false).describe('No UAV stays home as a spare'),
  solver: z.enum(['exact', 'genetic']).default('exact'),
  seed: z.int().default(1),
  timeLimitS: z.number().positive().max(86_400).default(60).describe('Then the best plan so far is given'),
  rangeM: rangeSchema.optional().describe('How far a UAV may fly in one sortie, in still air'),
  reservePercent: ofPatrol.reservePercent
    .unwrap()
    .optional()
    .describe(
      'Given, even as 0, the plan is for flying: each tour fits the battery less this reserve, with its take-off, corners, climbs and landing. Absent, rangeM is held against the bare length.',
    ),
  speedMps: speedSchema.default(10).describe('Cruise speed through the air'),
  vehicles: z
    .array(
      z.strictObject({
        uav: numberFromOne,
        speedMps: speedSchema.optional(),
        rangeM: rangeSchema.optional(),
      }),
    )
    .max(MAX_UAVS)
    .default([])
    .describe('The UAVs that differ from rangeM or speedMps'),
  wind: z
    .strictObject({
      speedMps: z.number().min(0).max(100),
      fromDeg: z.number().min(0).max(360).describe('Where it blows from, clockwise from north'),
    })
    .optional(),
  maxSorties: z
    .int()
    .min(1)
    .max(MAX_SORTIES)
    .default(1)
    .describe('For each UAV. The plan takes the fewest that do.'),
  turnaroundS: z.number().min(0).max(86_400).default(300).describe('On the ground between sorties'),
  heightM: z.number().min(1).max(5000).default(50).describe('Least height above the ground'),
  heightToleranceM: z.number().min(3).max(1000).default(15).describe('Over terrain: how far above heightM'),
  ceilingM: ofPatrol.ceilingM.unwrap().optional().describe("Above the ground. Default: a patrol's"),
  layerGapM: ofPatrol.layerGapM.unwrap().optional().describe("Between transit layers. Default: a patrol's"),
  dryBelowSea: z.boolean().optional().describe('Terrain below sea level is land, not the sea floor'),
  autopilot: z
    .enum(['px4', 'ardupilot'])
    .optional()
    .describe('Whose times to plan with. Default: the slower'),
  maxClimbMps: z.number().min(0.1).max(50).default(2.5),
  maxDescentMps: z.number().min(0.1).max(50).default(1.5),
  noFlyAreas: noFlyAreasSchema.default([]),
  noFlyMarginM: z.number().min(1).max(10_000).default(10).describe('Kept clear around no-fly areas'),
  noFlyReadWithin: z
    .array(regionSchema)
    .max(100)
    .optional()
    .describe('For each no-fly file that was read in part, its `readWithin`. No route leaves these.'),
  flightTime: timeSpanSchema
    .optional()
    .describe(
      'The plan keeps out of each area whose hours meet this time. Absent, areas with hours are left to the patrol, which avoids them while they are closed.',
    ),
});
export type PlanOptions = z.output<typeof planOptionsSchema>;
/** Plan options before their defaults are filled in. */
export type PlanOptionsInput = z.input<typeof planOptionsSchema>;

const distancesSchema = z.array(z.number().min(0).max(MAX_DISTANCE_M)).min(1);

/** The planning model with its distances given. Depots stand in corridor order. */
export const planTableSchema = z.object({
  zoneLengths: distancesSchema,
  depots: z
    .array(
      z.object({
        id: z.string().min(1).max(500),
        uavs: z.int().min(0).max(MAX_UAVS),
        toZone: distancesSchema.describe('From the depot to where each zone begins'),
        fromZone: distancesSchema.describe('From where each zone ends to the depot'),
      }),
    )
    .min(1)
    .max(MAX_DEPOTS),
});
export type PlanTable = z.output<typeof planTableSchema>;

export const zoneRangeSchema = z.object({ firstZone: numberFromOne, lastZone: numberFromOne });
export type ZoneRange = z.output<typeof zoneRangeSchema>;

export const tourSchema = z
  .object({
    depot: z.string(),
    ...zoneRangeSchema.shape,
    lengthM: z.number(),
    uav: numberFromOne.describe('Counted through the depots in the order they were given'),
    sortie: numberFromOne.describe('A UAV flies its tours in this order'),
    durationS: z.number().describe('From the launch order until it has landed'),
    rangeUsedM: z
      .number()
      .optional()
      .describe('The charge it takes, as metres of rangeM. Absent for a table'),
    transitM: z.number().optional().describe('The height of its way out and home. Absent for a table'),
  })
  .describe("Flies firstZone to lastZone in order, passing over the plan's excludedZones");
export type Tour = z.output<typeof tourSchema>;

export const planSchema = z.object({
  corridorLengthM: z.number(),
  zoneCount: numberFromOne,
  zoneLengthM: z.number().describe('Cuts the corridor into these zones again. For a table, the mean.'),
  longestTourM: z.number(),
  longestFlightS: z.number(),
  totalLengthM: z.number(),
  roundS: z.number().describe('Until the last UAV is home from its last sortie'),
  sorties: numberFromOne.describe('The most that any UAV flies'),
  objective: z.enum(['longestTourM', 'longestFlightS', 'roundS']).describe('The field that was minimised'),
  optimal: z.boolean().describe('True only when it is proven that no plan of the model does better'),
  lowerBound: z.number().describe('No plan of the model has a smaller objective. In its unit.'),
  gapPercent: z.number().describe('How far the objective is above lowerBound'),
  solver: z.enum(['exact', 'genetic']),
  tours: z.array(tourSchema).describe('In corridor order'),
  spareUavs: z.array(numberFromOne),
  excludedZones: z.array(numberFromOne).describe('In or shut off by a no-fly area; no tour flies them'),
  unreachable: z
    .object({
      zones: z.array(zoneRangeSchema),
      shortfallM: z.number().describe('This much more range for every UAV would do'),
      text: z.string(),
    })
    .optional()
    .describe('In a plan for flying: the zones that do not fit the range. No tour flies them'),
  aboveCeiling: z
    .object({
      zones: z.array(zoneRangeSchema).describe('Empty if only transits are too high'),
      highestM: z.number().describe('Above the ground'),
      text: z.string(),
    })
    .optional()
    .describe('Where the tours cannot be kept under the ceiling'),
  depots: z
    .array(z.object({ id: z.string(), uavs: z.int(), firstUav: numberFromOne }))
    .describe('In corridor order. A depot has the UAVs numbered from firstUav on.'),
  altitude: z
    .object({
      reference: z.enum(['terrain', 'highestDepot']).describe('What heightM is measured from'),
      heightM: z.number(),
      cruiseAmslM: z.number().optional().describe('The one altitude that all UAVs fly, if it is known'),
    })
    .optional()
    .describe('Absent for a table'),
  warnings: z.array(z.string()),
});
export type Plan = z.output<typeof planSchema>;

/** Why a plan was refused for want of range. */
export const rangeShortfallSchema = z.object({
  error: z.literal('rangeShortfall'),
  message: z.string(),
  shortfallM: z.number().describe('This much more range for every UAV would do'),
  zones: z.array(zoneRangeSchema),
});
export type RangeShortfall = z.output<typeof rangeShortfallSchema>;

export const planQuestionSchema = z.discriminatedUnion('question', [
  z
    .strictObject({ question: z.literal('fewest-uavs'), revisitS: z.number().positive().optional() })
    .describe('The fewest UAVs that keep to rangeM, or that pass over every zone once in revisitS, or both'),
  z
    .strictObject({ question: z.literal('best-spread'), uavs: z.int().min(1).max(1000).optional() })
    .describe('Where to base this many UAVs; by default, as many as the depots have'),
  z
    .strictObject({ question: z.literal('fleet-curve'), uavs: z.int().min(1).max(100).optional() })
    .describe('The longest tour of each fleet size up to this, each at its best spread'),
  z
    .strictObject({ question: z.literal('losses') })
    .describe('For each UAV, whether the others can fly the whole round without it'),
]);
export type PlanQuestion = z.output<typeof planQuestionSchema>;

const verdict = {
  completes: z.boolean().describe('Whether every tour is within its limit'),
  shortfallM: z.number().nullable().describe('The range that is lacking; null when no range would do'),
  longestTourM: z.number().nullable(),
  longestFlightS: z.number().nullable(),
  optimal: z.boolean(),
};

const fleetSchema = z.object({
  uavs: z.int(),
  spread: z.array(z.object({ depot: z.string(), uavs: z.int() })),
  ...verdict,
});
export type FleetAnswer = z.output<typeof fleetSchema>;

const warnings = z.array(z.string());

export const planAnswerSchema = z.discriminatedUnion('question', [
  z.object({ question: z.literal('fewest-uavs'), ...fleetSchema.shape, warnings }),
  z.object({ question: z.literal('best-spread'), ...fleetSchema.shape, warnings }),
  z.object({ question: z.literal('fleet-curve'), fleets: z.array(fleetSchema), warnings }),
  z.object({
    question: z.literal('losses'),
    losses: z.array(z.object({ uav: numberFromOne, depot: z.string(), ...verdict })),
    warnings,
  }),
]);
export type PlanAnswer = z.output<typeof planAnswerSchema>;
