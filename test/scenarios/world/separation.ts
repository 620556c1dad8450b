import type { FailureKind, SimulatedVehicle } from '@picket/simulator';
import { apart } from './ground.js';
import type { World } from './world.js';

/** What docs/airspace.md promises, between true positions. */
export const MINIMUM_M = 10;

const LOOK_EVERY_MS = 500;
const PARTED_M = 15;
const ALOFT_M = 1;
/** A link that loses a third is not silent for this long. */
const UNHEARD_MS = 4000;
/** To hear a vehicle again, find out what it does, and stop it. */
const REGAINED_MS = 15_000;
/** With these, a vehicle does not fly as it is told. */
const DISOBEYING: readonly FailureKind[] = ['crash', 'power', 'gps', 'drift', 'pilot'];

interface Flight {
  readonly world: World;
  heardAtMs: number;
  disobeys: boolean;
  outOfHandAtMs: number;
  last?: { x: number; y: number; z: number } | undefined;
}

/** Rule 11, for all the patrols of a site: true distances in three dimensions, between vehicles that are off the ground. */
export class Separation {
  /** The closest pass of two vehicles in Picket's hands, and of two of which one was not. */
  readonly closestM = { inHand: Infinity, outOfHand: Infinity };
  private readonly flights = new Map<SimulatedVehicle, Flight>();
  /** Pairs that came too near out of Picket's hands, and have not parted yet. */
  private readonly tooNear = new Set<string>();
  private isBroken = false;

  constructor(
    private readonly host: World,
    private readonly flag: (text: string) => void,
  ) {
    host.onHeard.push((_, address) => {
      for (const [vehicle, flight] of this.flights)
        if (host.network.addressOf(vehicle) === address) flight.heardAtMs = host.clock.nowMs();
    });
    const look = () => {
      this.look();
      host.clock.after(LOOK_EVERY_MS, look);
    };
    look();
  }

  private look() {
    const moves = [];
    for (const world of this.host.site)
      for (const vehicle of world.vehicles) {
        const [flight, { truth }] = [this.flightOf(world, vehicle), vehicle];
        const isInHand = this.isInHand(flight, vehicle);
        const isAloft = truth.airborne && !truth.wrecked && truth.heightAboveGroundM > ALOFT_M;
        const { x, y } = world.ground.xy(truth.position);
        const to = isAloft ? { x, y, z: truth.altitudeAmslM } : undefined;
        if (to) moves.push({ vehicle, isInHand, from: flight.last ?? to, to });
        flight.last = to;
      }
    for (const [i, a] of moves.entries())
      for (const b of moves.slice(0, i)) {
        const [was, is] = [minus(a.from, b.from), minus(a.to, b.to)];
        const step = minus(is, was);
        const share = Math.max(0, Math.min(1, -dot(was, step) / (dot(step, step) || 1)));
        const nearestM = Math.hypot(was.x + share * step.x, was.y + share * step.y, was.z + share * step.z);
        const pair = `${a.vehicle.systemId} ${b.vehicle.systemId}`;
        const kind = a.isInHand && b.isInHand && !this.tooNear.has(pair) ? 'inHand' : 'outOfHand';
        if (kind === 'outOfHand' && nearestM < MINIMUM_M) this.tooNear.add(pair);
        else if (nearestM > PARTED_M) this.tooNear.delete(pair);
        this.closestM[kind] = Math.min(this.closestM[kind], nearestM);
        if (kind === 'outOfHand' || nearestM >= MINIMUM_M || this.isBroken) continue;
        this.isBroken = true;
        const where = `${a.to.x.toFixed(0)}, ${a.to.y.toFixed(0)}, ${a.to.z.toFixed(0)}`;
        const how = `${apart(a.to, b.to).toFixed(1)} m level and ${Math.abs(is.z).toFixed(1)} m in height, at ${where}`;
        this.flag(
          `UAVs ${b.vehicle.systemId} and ${a.vehicle.systemId} pass ${nearestM.toFixed(1)} m apart: ${how}`,
        );
      }
  }

  /** The server runs, and for some time has heard it fly a mission or hold, with no failsafe or pilot in charge. */
  private isInHand(flight: Flight, { truth, systemId }: SimulatedVehicle) {
    const { world } = flight;
    const nowMs = world.clock.nowMs();
    const member = world.latest?.patrol.members.find(({ vehicleId }) => vehicleId === world.idOf(systemId));
    const isFlownByOthers = truth.failsafe || truth.takenOver || !['mission', 'hold'].includes(truth.mode);
    const isOut =
      !world.supervisor ||
      (truth.airborne &&
        (flight.disobeys ||
          isFlownByOthers ||
          nowMs - flight.heardAtMs > UNHEARD_MS ||
          (member?.activity ?? 'out') === 'out'));
    if (isOut) flight.outOfHandAtMs = nowMs;
    return nowMs - flight.outOfHandAtMs > REGAINED_MS;
  }

  private flightOf(world: World, vehicle: SimulatedVehicle) {
    let flight = this.flights.get(vehicle);
    if (flight) return flight;
    flight = { world, heardAtMs: 0, disobeys: false, outOfHandAtMs: -Infinity };
    this.flights.set(vehicle, flight);
    vehicle.onHappening((happening) => {
      if (happening.type === 'failed' && DISOBEYING.includes(happening.kind)) flight.disobeys = true;
      // Picket chose to launch it.
      if (happening.type === 'tookOff' && world.supervisor) flight.outOfHandAtMs = -Infinity;
    });
    return flight;
  }
}

type Xyz = NonNullable<Flight['last']>;
const minus = (a: Xyz, b: Xyz) => ({ x: a.x - b.x, y: a.y - b.y, z: a.z - b.z });
const dot = (a: Xyz, b: Xyz) => a.x * b.x + a.y * b.y + a.z * b.z;
