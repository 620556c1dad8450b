import { type FailureRequest, InputError } from '@picket/contracts';
import { PacedClock, UdpLink } from '@picket/mavlink';
import { type RunningServer, type ServerOptions, startServer, Teardown } from '@picket/server';
import { type FleetOptions, type SimulatedFleet, startSimulatedFleet } from '@picket/simulator';
import { recordTruth } from '../common/truth-file.js';

/** As the simulator shares them out: a link has room for only so many system ids. */
const VEHICLES_PER_LINK = 250;
const SWAP_BATTERY_AFTER_S = 30;

export interface SimulationOptions extends Omit<FleetOptions, 'clock' | 'target' | 'targets'> {
  readonly speedup: number;
  readonly truthFile?: string | undefined;
}

export interface SimulatedServer extends RunningServer {
  readonly clock: PacedClock;
  readonly fleet: SimulatedFleet;
}

/** On a port that the system picks, where no real vehicle will call, and under a name that does not change with it. */
class SimulationLink extends UdpLink {
  constructor(private readonly index: number) {
    super('udpin', '127.0.0.1', 0);
  }

  override get name(): string {
    return linkNameAt(this.index);
  }
}

function linkNameAt(index: number): string {
  return index === 0 ? 'sim' : `sim${index + 1}`;
}

export function simulatedVehicleId(uav: number): string {
  return `${linkNameAt(Math.floor((uav - 1) / VEHICLES_PER_LINK))}-${((uav - 1) % VEHICLES_PER_LINK) + 1}`;
}

/** A server and simulated vehicles on one clock, joined by loopback UDP. Closing it ends both. */
export async function startSimulatedServer(
  options: Omit<ServerOptions, 'clock' | 'links' | 'simulation'>,
  { speedup, truthFile, ...fleetOptions }: SimulationOptions,
  signal?: AbortSignal,
): Promise<SimulatedServer> {
  const teardown = new Teardown();
  const clock = new PacedClock(speedup);
  teardown.add(() => clock.stop());
  const uavs = fleetOptions.depots.reduce((count, depot) => count + depot.uavs, 0);
  const links = Array.from(
    { length: Math.ceil(uavs / VEHICLES_PER_LINK) },
    (_, index) => new SimulationLink(index),
  );
  let vehicles: SimulatedFleet['vehicles'] = [];
  const simulation = {
    speedup,
    fail({ vehicleId, kind }: FailureRequest): void {
      const vehicle = vehicles.find((_, index) => simulatedVehicleId(index + 1) === vehicleId);
      if (!vehicle) throw new InputError(`No simulated vehicle is called ${vehicleId}.`, 'vehicleId');
      vehicle.fail(kind);
    },
  };

  try {
    const server = await clock.atRealRate(startServer({ ...options, clock, links, simulation }, signal));
    teardown.add(() => clock.atRealRate(server.close()));
    const fleet = await startSimulatedFleet({
      swapBatteryAfterS: SWAP_BATTERY_AFTER_S,
      signingKey: options.signingKey,
      ...fleetOptions,
      clock,
      targets: links.map(({ port }) => `127.0.0.1:${port}`),
    });
    teardown.add(() => fleet.close());
    if (truthFile !== undefined) teardown.add(recordTruth(truthFile, clock, fleet.vehicles));
    vehicles = fleet.vehicles;
    return { ...server, clock, fleet, close: () => teardown.run() };
  } catch (error) {
    await teardown.run();
    throw error;
  }
}
