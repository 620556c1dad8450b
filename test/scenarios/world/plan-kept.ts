import type { MissionItem } from '@picket/mavlink';
import type { Happening, SimulatedVehicle } from '@picket/simulator';
import type { PatrolCommit } from '@picket/supervisor';
import { zonesIn } from './dossier.js';
import type { World } from './world.js';

/** A forecast is no better than this, so a plan must bear it. */
const WIND_ALLOWANCE_MPS = 2;

/** Whether the wind that a vehicle meets is stronger than the stated one, and clearly another. */
export function isWindWorse(world: World, vehicle: SimulatedVehicle) {
  const calm = { speedMps: 0, fromDeg: 0 };
  const [stated, real] = [world.brief.options.wind ?? calm, world.optionsOf(vehicle).wind ?? calm];
  const angle = ((real.fromDeg - stated.fromDeg) * Math.PI) / 180;
  const offMps = Math.hypot(
    real.speedMps * Math.cos(angle) - stated.speedMps,
    real.speedMps * Math.sin(angle),
  );
  return real.speedMps > stated.speedMps && offMps > WIND_ALLOWANCE_MPS;
}

/**
 * Rule 12: until something fails, the plan is flown as it was confirmed.
 *
 * Failures are a vehicle's injected fault, a killed or overloaded server, failing storage, any command of the operator's, a vehicle
 * that joins, a clearly worse wind, and a crew that does not bring a battery that the plan needs.
 * Lost packets, a low starting charge and a wrong altitude are not: Picket can see or bear each of them.
 */
export class PlanKept {
  /** The first thing that went wrong. */
  failure: string | undefined;
  private isBroken = false;

  constructor(
    private readonly world: World,
    private readonly report: (text: string) => void,
  ) {
    world.onKill.push(() => this.noteFailure('a killed server'));
    world.onCommand.push(() => this.noteFailure("the operator's command"));
    world.onCommit.push((commit) => this.onCommit(commit));
  }

  noteFailure(what: string) {
    this.failure ??= what;
  }

  watch(vehicle: SimulatedVehicle) {
    if (this.world.latest) this.noteFailure('a new vehicle');
    if (isWindWorse(this.world, vehicle)) this.noteFailure('a worse wind');
    let flying: readonly MissionItem[] = [];
    let startedAtMs = 0;
    vehicle.onHappening((happening) => {
      this.onHappening(vehicle, happening);
      if (happening.type !== 'missionStarted') return;
      const isChanged = vehicle.truth.airborne && wayOf(happening.items) !== wayOf(flying);
      if (isChanged && !this.mayBePart(vehicle, flying) && !this.hasGivenWay(vehicle, startedAtMs))
        this.flag(`UAV ${vehicle.systemId} gets another mission in the air`);
      if (isChanged || !vehicle.truth.airborne) startedAtMs = happening.atMs;
      flying = happening.items;
    });
  }

  look() {
    if (this.world.storeTrouble ?? this.world.slowStoreMs > 0) this.noteFailure('failing storage');
    if (this.world.isOverloaded) this.noteFailure('an overloaded server');
  }

  conclude() {
    const { status, gaps } = this.world.stored!.patrol;
    const shown = this.world.cautions('out-of-reach').flatMap(({ zones = [] }) => zonesIn(zones));
    const left = gaps.filter(
      ({ reason, zones }) => reason !== 'no-fly' && zonesIn(zones).some((zone) => !shown.includes(zone)),
    );
    if (left.length > 0) this.flag(`the patrol ends ${status}, for the reason "${left[0]!.reason}"`);
  }

  private flag(text: string) {
    this.look();
    if (this.failure !== undefined || this.isBroken) return;
    // What follows from the first departure is no news.
    this.isBroken = true;
    this.report(`${text}, although nothing has failed`);
  }

  private onCommit({ number, patrol, events, coverage }: PatrolCommit) {
    if (number === 1 && this.world.vehicles.some((vehicle) => this.startsTooLow(vehicle)))
      this.noteFailure('a crew without a battery');
    if (this.failure !== undefined) return;
    const change = events.find(({ kind }) => ['replanned', 'replan-proposed', 'dropout'].includes(kind));
    if (change) return this.flag(`"${change.text}"`);
    if (patrol.replans > 0) return this.flag('there is a replan');
    // In later rounds a charged spare may stand in.
    for (const { zone, vehicleId } of coverage.filter(({ round }) => round === 1)) {
      const isPlanned = this.sortiesOf(vehicleId).some(({ runs }) => zonesIn(runs).includes(zone));
      if (!isPlanned) this.flag(`zone ${zone} is flown by ${vehicleId}, whose tour it is not in`);
    }
  }

  private onHappening(vehicle: SimulatedVehicle, happening: Happening) {
    if (happening.type === 'failed') this.noteFailure(`a vehicle's fault`);
    if (happening.type === 'landed' && this.waitsInVain(vehicle))
      this.noteFailure('a crew without a battery');
  }

  /** As the operator confirmed them: by preflight's schedule, or else by the plan. */
  private sortiesOf(vehicleId: string) {
    const { confirmed, brief } = this.world;
    const { uav } = confirmed!.vehicles.find((vehicle) => vehicle.vehicleId === vehicleId) ?? {};
    return (
      confirmed!.schedule?.sorties.filter((sortie) => sortie.vehicleId === vehicleId) ??
      brief.plan.tours.filter((tour) => tour.uav === uav).map((tour) => ({ ...tour, runs: [tour] }))
    );
  }

  /** After a wait, the same tour may be sent again: for its camera, for a slope, or on a layer that costs less. */
  private hasGivenWay({ systemId }: SimulatedVehicle, sinceMs: number) {
    return this.world.eventsOf('giving-way', systemId).some(({ atMs }) => atMs > sinceMs);
  }

  /** Only a mission that takes up much of the vehicle's store can be part of a longer one. */
  private mayBePart(vehicle: SimulatedVehicle, items: readonly MissionItem[]) {
    const { maxMissionItems = 500 } = this.world.optionsOf(vehicle);
    return items.length > Math.min(maxMissionItems, this.world.brief.settings.maxMissionItems) / 2;
  }

  /** Preflight has asked for a fresh battery before its first flight, and crews here bring one only after a landing. */
  private startsTooLow(vehicle: SimulatedVehicle) {
    const { world } = this;
    const vehicleId = world.idOf(vehicle.systemId);
    const first = world.confirmed?.schedule?.sorties.find((sortie) => sortie.vehicleId === vehicleId);
    const isAsked = world.cautions('sorties').some(({ text }) => text.includes(vehicleId));
    return isAsked && first !== undefined && first.rangeUsedM > world.usableM(vehicle) - 0.02 * world.rangeM;
  }

  /** Nobody swaps its battery, and the plan has a flight for it that the charge left will not do for. */
  private waitsInVain(vehicle: SimulatedVehicle) {
    const { world } = this;
    if (world.optionsOf(vehicle).swapBatteryAfterS !== undefined || !world.latest) return false;
    const { plan, settings, options } = world.brief;
    const sorties = this.sortiesOf(world.idOf(vehicle.systemId));
    if (sorties.length > 1) return true;
    const isRepeated =
      settings.repeat !== undefined && world.latest.patrol.round < (settings.repeat.rounds ?? Infinity);
    const neededM = 1.2 * (sorties[0]?.durationS ?? plan.longestFlightS) * options.speedMps;
    return isRepeated && world.usableM(vehicle) < neededM;
  }
}

/** ArduCopter rewrites item 0, its home. */
const wayOf = (items: readonly MissionItem[]) =>
  items
    .slice(1)
    .map(({ x, y, z }) => `${x} ${y} ${z}`)
    .join();
