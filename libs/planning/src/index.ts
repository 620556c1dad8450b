export * from './replan/index.js';
export type { PlanHooks, PlanProgress } from './hooks.js';
export { landscapeFor } from './model/landscape.js';
export type { Table } from './model/table-model.js';
export { type CorridorRequest, planCorridor, planTable, type TableRequest } from './plan.js';
export { answerQuestion } from './questions.js';
export { RangeShortfallError } from './shortfall.js';
export { describeZones, tourPasses, toZoneRanges } from './zone-ranges.js';
export { airShare, type Wind } from './model/wind.js';
