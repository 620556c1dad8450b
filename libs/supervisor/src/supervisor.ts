import {
  ConflictError,
  hasEnded,
  type LinkStatus,
  type Patrol,
  type PatrolCommand,
  type PatrolEvent,
  type Preflight,
  type ReturnCheck,
  type RouteView,
  UnavailableError,
  type Vehicle,
  type VehicleCommand,
  type VehicleSetting,
  type ZoneStates,
} from '@picket/contracts';
import {
  type CancelTimer,
  every,
  type Link,
  type RemoteVehicle,
  sleep,
  Station,
  type StationOptions,
} from '@picket/mavlink';
import { PatrolMachine, type PatrolInput, readState } from '@picket/patrol';
import { Apron } from './apron.js';
import { Aftercare } from './aftercare.js';
import { CommitQueue } from './commit-queue.js';
import { muster, refusalOf } from './muster.js';
import { PatrolRunner, type RunnerServices } from './patrol-runner.js';
import type { PatrolBrief, PatrolStore, Replanner, SupervisorListener } from './ports.js';
import { closeIn, closuresOf, shareClosure } from './shared-closures.js';
import { SiteSky } from './site-sky.js';
import { survey } from './survey.js';
import { TrafficWatch } from './traffic-watch.js';

export interface SupervisorOptions extends Omit<StationOptions, 'listener'> {
  readonly store: PatrolStore;
  readonly replanner: Replanner;
  readonly listener?: SupervisorListener;
  /** SBS feeds of crewed traffic. */
  readonly trafficFeeds?: readonly Link[] | undefined;
  /** Of the last event that the store holds. */
  readonly lastEventSequence: number;
}

export interface DispatchOptions {
  /** Only these may take part; by default, any that stand at the depots. */
  readonly vehicleIds?: readonly string[] | undefined;
  /** Dispatch even though some tours have no vehicle, and share them out. */
  readonly allowShortFleet?: boolean | undefined;
}

const TICK_MS = 500;
const PATROLS_AT_ONCE = 10;
const HOLD_ANSWER_MS = 3000;

/** The loop from links to patrols and back, with storage and the replanner plugged in. It knows nothing of Nest. */
export class Supervisor {
  readonly traffic: TrafficWatch;
  private readonly services: RunnerServices;
  private readonly runners = new Map<string, PatrolRunner>();
  private readonly runnerOfVehicle = new Map<string, PatrolRunner>();
  private readonly sky = new SiteSky();
  private readonly aftercare = new Aftercare(({ machine }) => this.sky.inherit(machine.state));
  private readonly apron: Apron;
  private stopTicking: CancelTimer | undefined;
  private isStopping = false;

  constructor({ store, replanner, listener = {}, lastEventSequence, ...stationOptions }: SupervisorOptions) {
    const { clock } = stationOptions;
    this.traffic = new TrafficWatch(clock, stationOptions.trafficFeeds);
    const station = new Station({
      ...stationOptions,
      listener: {
        onPosition: ({ id }, position) =>
          (this.runnerOfVehicle.get(id) ?? this.aftercare.runnerOf(id))?.hear(id, position),
        onSighting: (sighting, linkUrl) => this.traffic.hear(sighting, linkUrl),
        onTraffic: ({ id }, frame) => listener.onTraffic?.(id, frame),
      },
    });
    this.apron = new Apron(station, clock, this.sky.airspace, (id) => this.patrolOf(id));
    const onStoreChange = (): void => this.tellAll({ type: 'store', fault: this.storeFault });
    this.services = {
      clock,
      station,
      replanner,
      listener,
      queue: new CommitQueue(store, clock, { ...listener, onStoreChange }, lastEventSequence),
    };
  }

  /** Why the store takes nothing, while that is so. Vehicles in the air are supervised all the same. */
  get storeFault(): string | undefined {
    return this.services.queue.fault;
  }

  /** Puts news of the server's storage in the record of every patrol that is under way. */
  note(severity: PatrolEvent['severity'], text: string): void {
    this.tellAll({ type: 'note', severity, text });
  }

  async open(): Promise<void> {
    await this.services.station.open();
    await this.traffic.open();
    this.stopTicking = every(this.services.clock, TICK_MS, () => this.tick());
  }

  /** Before a planned stop: waits until Picket itself has no vehicle in hold, and gives those that it still has. */
  async settle(limitMs: number): Promise<string[]> {
    this.isStopping = true;
    const { clock } = this.services;
    const held = (): string[] => [...this.runners.values()].flatMap(({ machine }) => machine.heldByPicket());
    for (const endMs = clock.nowMs() + limitMs; held().length > 0 && clock.nowMs() < endMs;)
      await sleep(clock, TICK_MS);
    return held();
  }

  /** Stops all patrols and their orders for good, and gives the vehicles, which are heard until `close`. */
  standDown(): ReadonlyMap<string, RemoteVehicle> {
    this.isStopping = true;
    this.stopTicking?.();
    for (const runner of this.runners.values()) runner.stop();
    this.aftercare.stop();
    const { vehicles } = this.services.station;
    for (const vehicle of vehicles.values()) vehicle.abandon('the station is closing');
    return vehicles;
  }

  /** Sends nothing: vehicles fly on to the end of their missions, and those in hold stay there. */
  async close(): Promise<void> {
    this.standDown();
    await Promise.all([this.services.station.close(), this.traffic.close()]);
    await this.services.queue.close();
  }

  /** For a patrol that has ended: a vehicle of it may still be flying, unheard. */
  remember(stateJson: string): void {
    this.sky.inherit(readState(stateJson));
  }

  restore(brief: PatrolBrief, stateJson: string, lastCommitNumber: number): void {
    const state = readState(stateJson);
    const { patrolId } = state;
    const setup = { id: patrolId, ...brief, ...survey(brief, state.groundAmslM) };
    this.run(
      patrolId,
      PatrolMachine.restore(setup, state, this.sky.airspace, this.services.clock.nowMs()),
      brief,
      lastCommitNumber,
    );
  }

  vehicles(): Vehicle[] {
    return [...this.services.station.vehicles.values()].map((vehicle) => vehicle.report());
  }

  /** Whether telemetry is being thinned now, and how many frames that has left unread in all. */
  load(): { isShedding: boolean; shedFrames: number } {
    return { ...this.services.station.load };
  }

  linkStatus(): LinkStatus[] {
    return this.services.station.linkStatus();
  }

  /** The views below run ahead of the store. This resolves once it holds all that they have shown so far. */
  caughtUp(): Promise<void> {
    return this.services.queue.caughtUp();
  }

  patrols(): Patrol[] {
    return [...this.runners.values()].map(({ machine }) => machine.view());
  }

  patrol(id: string): Patrol | undefined {
    return this.runners.get(id)?.machine.view();
  }

  routes(id: string): RouteView[] {
    return this.runners.get(id)?.machine.routes() ?? [];
  }

  zoneStates(id: string): ZoneStates | undefined {
    return this.runners.get(id)?.machine.zoneStates();
  }

  muster(brief: PatrolBrief, vehicleIds?: readonly string[]): Preflight {
    return this.apron.muster(brief, vehicleIds);
  }

  preflight(brief: PatrolBrief, vehicleIds?: readonly string[]): Promise<Preflight> {
    return this.apron.preflight(brief, vehicleIds);
  }

  checkReturn(vehicleId: string): ReturnCheck {
    const { station, clock } = this.services;
    const machine = this.runnerOfVehicle.get(vehicleId)?.machine;
    const text = 'It is in no patrol, so Picket knows nothing of what lies on its way home.';
    return (
      machine?.checkReturn(station.vehicles.get(vehicleId)?.report(), clock.nowMs()) ?? {
        verdict: 'unknown',
        text,
      }
    );
  }

  applyAdvisedSettings(vehicleId: string, parameters: readonly string[]): Promise<VehicleSetting[]> {
    return this.apron.applyAdvisedSettings(vehicleId, parameters);
  }

  async dispatch(patrolId: string, brief: PatrolBrief, options: DispatchOptions = {}): Promise<Patrol> {
    await this.apron.hearParameters(brief, options.vehicleIds);
    if (this.isStopping) throw new UnavailableError('The server is stopping, and dispatched nothing.');
    if (this.storeFault !== undefined) throw this.cannotStore();
    if (this.runners.has(patrolId))
      throw new ConflictError(`Patrol ${patrolId} has been dispatched already.`);
    const nowMs = this.services.clock.nowMs();
    const candidates = this.apron.candidates(options.vehicleIds);
    const reports = new Map(candidates.map(({ report }) => [report.id, report]));
    const { preflight, recruits, groundAmslM, zones, landscape } = muster(brief, candidates, nowMs);
    const isOnlyShort = recruits.length > 0 && preflight.refusals.every(({ kind }) => kind === 'short-fleet');
    if (!preflight.ready && !(options.allowShortFleet && isOnlyShort))
      throw new ConflictError(refusalOf(preflight));

    const setup = { id: patrolId, ...brief, zones, landscape };
    const leftOut = [...this.services.station.vehicles.keys()].filter((id) => !reports.has(id));
    const machine = PatrolMachine.dispatch(
      setup,
      { recruits, reports, groundAmslM, leftOut, spares: preflight.ready ? [...reports.keys()] : [] },
      this.sky.airspace,
      nowMs,
    );
    const runner = this.run(patrolId, machine, brief, 0);
    closeIn(runner, [...this.runners.values()].flatMap(closuresOf));
    if (await runner.stored()) return machine.view();
    // Or it would take off when the store is back, long after it was refused.
    runner.applySafely({ type: 'command', command: { kind: 'recall' }, reports });
    throw this.cannotStore();
  }

  async command(patrolId: string, command: PatrolCommand): Promise<Patrol> {
    const runner = this.runners.get(patrolId);
    if (!runner) throw new ConflictError('The patrol has ended.');
    const named = command.kind === 'vehicle' ? [command.vehicleId] : [];
    const other = named.map((id) => this.runnerOfVehicle.get(id)).find((owner) => owner && owner !== runner);
    if (other) throw new ConflictError(`${named[0]!} is part of patrol ${other.id}.`);
    runner.apply({ type: 'command', command, reports: runner.reports(...named) });
    this.claimMembers(runner);
    shareClosure(command, runner, this.runners.values());
    const [isStored] = await Promise.all([
      runner.stored(),
      command.kind === 'hold' && this.holdsAnswered(runner),
    ]);
    if (!runner.isStopped) return runner.machine.view();
    const what = isStored
      ? 'has stored the command but not sent it. The next server carries it out'
      : 'could not store the command';
    throw new UnavailableError(`The server is stopping, and ${what}.`);
  }

  async commandVehicle(vehicleId: string, command: VehicleCommand): Promise<void> {
    const [only, ...more] = this.runners.values();
    const runner =
      this.runnerOfVehicle.get(vehicleId) ?? (command === 'join' && more.length === 0 ? only : undefined);
    // A patrol that has ended keeps its vehicles until that is stored.
    if (runner && !hasEnded(runner.machine.state.status)) {
      await this.command(runner.id, { kind: 'vehicle', vehicleId, command });
      return;
    }
    if (command !== 'hold' && command !== 'return' && command !== 'land')
      throw new ConflictError(`${vehicleId} is in no patrol.`);
    const vehicle = this.apron.vehicle(vehicleId);
    if (!vehicle.report().airborne) throw new ConflictError(`${vehicleId} is not in the air.`);
    const result = await vehicle.execute({ kind: command, byOperator: true });
    if (result.ok) return;
    const what =
      result.kind === 'no-answer'
        ? `has not confirmed the order to ${command}, and may have obeyed it`
        : `did not ${command}`;
    throw new ConflictError(`${vehicleId} ${what}: ${result.reason}.`);
  }

  private run(
    id: string,
    machine: PatrolMachine,
    brief: PatrolBrief,
    lastCommitNumber: number,
  ): PatrolRunner {
    const runner = new PatrolRunner(id, machine, brief, this.services, lastCommitNumber);
    this.runners.set(id, runner);
    this.claimMembers(runner);
    runner.collect();
    if (this.storeFault !== undefined) runner.applySafely({ type: 'store', fault: this.storeFault });
    return runner;
  }

  /** So that the answer to a hold can tell what the vehicles did. */
  private async holdsAnswered(runner: PatrolRunner): Promise<void> {
    const { clock } = this.services;
    const isOpen = (): boolean =>
      !runner.isStopped && runner.machine.state.members.some(({ order }) => order?.kind === 'hold');
    for (const endMs = clock.nowMs() + HOLD_ANSWER_MS; isOpen() && clock.nowMs() < endMs;)
      await sleep(clock, 100);
  }

  private tellAll(input: PatrolInput): void {
    for (const runner of this.runners.values()) runner.applySafely(input);
  }

  private cannotStore(): UnavailableError {
    return new UnavailableError(`Nothing is dispatched while Picket cannot store it (${this.storeFault!}).`);
  }

  private claimMembers(runner: PatrolRunner): void {
    for (const { vehicleId } of runner.machine.state.members) this.runnerOfVehicle.set(vehicleId, runner);
  }

  private tick(): void {
    const { station, clock } = this.services;
    const free: Vehicle[] = [];
    for (const [id, vehicle] of station.vehicles) if (!this.patrolOf(id)) free.push(vehicle.report());
    this.sky.watch(free, (id) => this.patrolOf(id) !== undefined, clock.nowMs());
    this.aftercare.tick(free);
    // The patrols of a large site take turns through the tick, so that links and clients are served between them.
    for (const [i, runner] of [...this.runners.values()].entries()) {
      const delayMs = (TICK_MS * (i - (i % PATROLS_AT_ONCE))) / this.runners.size;
      if (delayMs > 0) clock.after(delayMs, () => this.tickPatrol(runner, free));
      else this.tickPatrol(runner, free);
    }
  }

  private tickPatrol(runner: PatrolRunner, free: readonly Vehicle[]): void {
    if (hasEnded(runner.machine.state.status) && runner.isStored) {
      if (this.runners.has(runner.id)) this.dismiss(runner);
      return;
    }
    const recruits = runner.admissible(free).filter(({ id }) => !this.runnerOfVehicle.has(id));
    runner.applySafely({
      type: 'tick',
      reports: runner.reports(...recruits.map(({ id }) => id)),
      freeVehicles: recruits,
      traffic: this.traffic.view(),
      isOverloaded: this.services.station.load.isShedding,
    });
    if (recruits.length > 0) this.claimMembers(runner);
  }

  private dismiss(runner: PatrolRunner): void {
    this.runners.delete(runner.id);
    for (const [vehicleId, owner] of this.runnerOfVehicle)
      if (owner === runner) this.runnerOfVehicle.delete(vehicleId);
    this.sky.inherit(runner.machine.state);
    this.aftercare.add(runner);
  }

  /** Unless that has ended. */
  private patrolOf(vehicleId: string): string | undefined {
    const owner = this.runnerOfVehicle.get(vehicleId);
    return owner && !hasEnded(owner.machine.state.status) ? owner.id : undefined;
  }
}
