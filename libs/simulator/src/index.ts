export { type FleetOptions, type SimulatedFleet, startSimulatedFleet } from './network/fleet.js';
export type { LinkFaults } from './network/link-faults.js';
export {
  type Datagram,
  MemoryNetwork,
  type MemoryNetworkOptions,
  type MemoryVehicleOptions,
} from './network/memory-network.js';
export { FAILURE_KINDS, type FailureKind, parseFailure, type PlannedFailure } from './model/failures.js';
export { GPS_ERROR_M } from './model/estimate-error.js';
export { type Ground, groundOf } from './model/ground.js';
export type { AutopilotKind, VehicleOptions } from './model/options.js';
export { SimulatedVehicle } from './vehicle/simulated-vehicle.js';
export type { FlightMode, Happening, Place, Sender, Truth, WreckCause } from './model/truth.js';
export { parseOverflight, sbsLines, type SimulatedAircraft } from './model/aircraft.js';
export { serveSbs } from './network/sbs-server.js';
