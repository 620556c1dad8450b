export { Airspace, transitLayersM } from '@picket/airspace';
export { buildRoute, type Route, type RoutePoint, toFlight } from '@picket/flight';
export type { Heights, Outline, RouteRefusal, RouteRequest } from '@picket/flight';
export { type Candidate, checkFleet } from './operator/preflight.js';
export type { Effects, IssuedOrder, NewEvent } from './parts/outbox.js';
export { type Dispatch, type PatrolInput, PatrolMachine } from './patrol-machine.js';
export type { PatrolState } from './record/patrol-state.js';
export { readState } from './record/read-state.js';
export { depotAt, type PatrolSetup } from './record/setup.js';
