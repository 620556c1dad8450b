export type { Effects, IssuedOrder, NewEvent } from './context.js';
export { type Dispatch, type PatrolInput, PatrolMachine } from './patrol-machine.js';
export { type Candidate, checkFleet } from './preflight.js';
export { Airspace, transitLayersM } from './route/airspace.js';
export {
  buildRoute,
  type Heights,
  type Outline,
  type RouteRefusal,
  type RouteRequest,
} from './route/build-route.js';
export { type Route, type RoutePoint, toFlight } from './route/route.js';
export { depotAt, type PatrolSetup } from './setup.js';
export { type PatrolState, readState } from './state.js';
