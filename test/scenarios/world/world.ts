import {
  type Caution,
  hasEnded,
  type PatrolCommand,
  type PatrolEvent,
  type PatrolSettingsInput,
  patrolSettingsSchema,
  type PlanOptionsInput,
  planOptionsSchema,
  type Preflight,
  type VehicleCommand,
} from '@picket/contracts';
import { type Depot, type LatLon, seededRandom, type Terrain, Zones } from '@picket/geo';
import { Encoder, type Link, type Outgoing, sleep, VirtualClock } from '@picket/mavlink';
import { landscapeFor, planCorridor, replan } from '@picket/planning';
import {
  type LinkFaults,
  MemoryNetwork,
  type MemoryVehicleOptions,
  type SimulatedVehicle,
} from '@picket/simulator';
import { type PatrolBrief, type PatrolCommit, Supervisor } from '@picket/supervisor';
import { apart, Ground, type Xy } from './ground.js';
import { Land, type Relief, reliefOf, terracesOf } from './land.js';

export interface WorldSpec {
  seed?: number;
  origin?: LatLon;
  /** Metres east and north of the origin. Several lines are stretches with gaps between. */
  lines?: [number, number][][];
  /** `elevationAmslM` is the true ground without terrain, and `statedAmslM` what Picket is told. */
  depots?: { at: [number, number]; uavs: number; elevationAmslM?: number; statedAmslM?: number }[];
  /** They lie in rows of four. */
  padsApartM?: number;
  autopilot?: 'px4' | 'ardupilot' | 'mixed';
  rangeM?: number;
  options?: PlanOptionsInput;
  settings?: PatrolSettingsInput;
  terrain?: Terrain;
  /** The true ground, where that is not what `terrain` says. */
  relief?: Relief;
  faults?: LinkFaults;
  vehicle?: (uav: number) => Partial<MemoryVehicleOptions>;
  trafficFeeds?: Link[];
  storeDelayMs?: number;
  replanDelayMs?: number;
  replannerFails?: boolean;
  /** Off for long runs, whose memory is measured. */
  keepEvents?: boolean;
}

const BENT_LINE: [number, number][] = [
  [0, 0],
  [700, 150],
  [1500, -100],
  [2300, 200],
  [3000, 0],
];

/** The real supervisor, gateway and replanner against simulated vehicles, on a virtual clock. */
export class World {
  readonly clock: VirtualClock;
  /** The worlds that share this one's clock, network and server, each with a patrol of its own. The first is their host. */
  readonly site: World[];
  readonly ground: Ground;
  readonly land: Land;
  readonly network: MemoryNetwork;
  readonly vehicles: SimulatedVehicle[] = [];
  readonly depots: Depot[];
  readonly brief: PatrolBrief;
  readonly zones: Zones;
  readonly rangeM: number;
  readonly events: PatrolEvent[] = [];
  readonly faults: unknown[] = [];
  readonly storeFaults: string[] = [];
  /** Each commit as soon as anyone can know of it: when it is stored, or published without that. */
  readonly onCommit: ((commit: PatrolCommit) => void)[] = [];
  readonly onStored: ((commit: PatrolCommit) => void)[] = [];
  readonly onCommand: ((command: PatrolCommand) => void)[] = [];
  readonly onKill: (() => void)[];
  /** Each datagram that reaches the supervisor. */
  readonly onHeard: ((bytes: Buffer, address: string) => void)[];
  supervisor: Supervisor | undefined;
  upSinceMs = 0;
  stored: PatrolCommit | undefined;
  /** The latest commit, stored or not. */
  latest: PatrolCommit | undefined;
  storeTrouble: 'failing' | 'stalled' | undefined;
  /** Added to each write. */
  slowStoreMs = 0;
  isOverloaded = false;
  /** The operator has asked for the advised settings, and waits for the answer. */
  isSettingParameters = false;
  /** What the operator was shown, and accepted by dispatching. */
  confirmed: Preflight | undefined;
  private readonly vehicleOptions: MemoryVehicleOptions[] = [];
  private link: Link | undefined;
  private lastSequence = 0;
  private isWriteSlow = false;
  private patrols = 0;
  private readonly random;

  constructor(
    readonly spec: WorldSpec = {},
    host?: World,
  ) {
    const { seed = 1, lines = [BENT_LINE], depots = [{ at: [1500, -400], uavs: 3 }] } = spec;
    this.random = seededRandom(seed ^ 0x5eed);
    this.ground = new Ground(spec.origin ?? { lat: 47.4, lon: 8.5 });
    this.clock = host?.clock ?? new VirtualClock(Date.UTC(2030, 0, 1));
    this.network = host?.network ?? new MemoryNetwork(this.clock, { seed });
    [this.site, this.onKill, this.onHeard] = [host?.site ?? [], host?.onKill ?? [], host?.onHeard ?? []];
    this.rangeM = spec.rangeM ?? 20_000;
    this.depots = depots.map(({ at, uavs, statedAmslM }, i) => ({
      id: `d${i + 1}`,
      uavs,
      ...this.ground.at(...at),
      ...(statedAmslM !== undefined && { elevationAmslM: statedAmslM }),
    }));
    const stretches = lines.map((line) => ({ points: line.map((point) => this.ground.at(...point)) }));
    const settings = patrolSettingsSchema.parse({ waitForVehiclesS: 60, turnaroundS: 30, ...spec.settings });
    const { reservePercent, ceilingM, layerGapM, turnaroundS } = settings;
    const { autopilot = 'px4' } = spec;
    // For flying, as `picket fly` plans.
    const options = planOptionsSchema.parse({
      ...{ reservePercent, ceilingM, layerGapM, turnaroundS },
      ...(autopilot !== 'mixed' && { autopilot }),
      zoneLengthM: 150,
      rangeM: this.rangeM,
      maxSorties: 100,
      ...spec.options,
    });
    const levels = depots.map(({ at: [x, y], elevationAmslM = 400 }) => ({ x, y, amslM: elevationAmslM }));
    const relief = spec.relief ?? (spec.terrain ? reliefOf(spec.terrain) : terracesOf(this.ground, levels));
    this.land = new Land(this.ground, relief, options.noFlyAreas);
    const planned = planCorridor({
      corridor: { name: 'test', stretches },
      depots: this.depots,
      options,
      terrain: spec.terrain,
    });
    this.brief = {
      planId: 'plan',
      ...planned,
      depots: this.depots,
      options,
      settings,
      terrain: spec.terrain,
    };
    this.zones = new Zones(planned.corridor, planned.plan.zoneLengthM);
    this.site.push(this);
    for (const [depot, { uavs }] of depots.entries()) for (let i = 0; i < uavs; i++) this.addVehicle(depot);
  }

  addVehicle(depotIndex: number) {
    const { spec, ground } = this;
    const uav = this.network.vehicles.length + 1;
    const depot = ground.xy(this.depots[depotIndex]!);
    const { autopilot = 'px4', padsApartM = 12 } = spec;
    const home = ground.at(
      depot.x + padsApartM * (uav % 4),
      depot.y + padsApartM * Math.floor((uav % 16) / 4),
    );
    const { groundAmslM } = this.land;
    const options: MemoryVehicleOptions = {
      autopilot: autopilot === 'mixed' ? (uav % 2 ? 'px4' : 'ardupilot') : autopilot,
      systemId: uav,
      home: { ...home, altitudeAmslM: groundAmslM(home) },
      groundAmslM,
      rangeM: this.rangeM,
      cruiseSpeedMps: this.brief.options.speedMps,
      crewsAt: this.depots,
      wind: this.brief.options.wind,
      batteryFailsSlowly: true,
      ...spec.vehicle?.(uav),
    };
    const vehicle = this.network.addVehicle(options, { delayMs: 20, ...spec.faults });
    this.vehicleOptions.push(options);
    this.vehicles.push(vehicle);
    return vehicle;
  }

  uav(number: number) {
    return this.vehicles.find(({ systemId }) => systemId === number)!;
  }

  optionsOf(vehicle: SimulatedVehicle) {
    return this.vehicleOptions[this.vehicles.indexOf(vehicle)]!;
  }

  /** The range that it truly has before its reserve. */
  usableM(vehicle: SimulatedVehicle) {
    return vehicle.truth.rangeLeftM - (this.rangeM * this.brief.settings.reservePercent) / 100;
  }

  isAtDepot(at: Xy, withinM = 120) {
    return this.depots.some((depot) => apart(this.ground.xy(depot), at) < withinM);
  }

  cautions(kind: Caution['kind']) {
    return this.confirmed?.cautions?.filter((caution) => caution.kind === kind) ?? [];
  }

  get hasEnded() {
    return hasEnded(this.stored!.patrol.status);
  }

  /** A vehicle may still be up, unheard, when its patrol has ended. */
  get isOver() {
    return this.hasEnded && this.vehicles.every(({ truth }) => !truth.airborne);
  }

  idOf(uav: number) {
    return `memory-${uav}`;
  }

  get patrolId() {
    return this.site[0] === this ? `patrol-${this.patrols}` : `guest-${this.site.indexOf(this)}`;
  }

  /** On a shared site, a patrol is given its own vehicles. */
  get vehicleIds() {
    return this.site.length > 1 ? this.vehicles.map(({ systemId }) => this.idOf(systemId)) : undefined;
  }

  /** As it is now, or as it was last stored. */
  get patrol() {
    return this.supervisor?.patrol(this.patrolId) ?? this.stored!.patrol;
  }

  member(uav: number) {
    return this.patrol.members.find((member) => member.vehicleId === this.idOf(uav))!;
  }

  eventsOf(kind: PatrolEvent['kind'], uav?: number) {
    return this.events.filter((event) => event.kind === kind && (!uav || event.vehicleId === this.idOf(uav)));
  }

  async boot() {
    const link = this.network.createLink();
    const supervisor: Supervisor = new Supervisor({
      clock: this.clock,
      links: [
        {
          ...link,
          open: (receiver) =>
            link.open((bytes, from) => {
              for (const listener of this.onHeard) listener(bytes, from.address);
              receiver(bytes, from);
            }),
        },
      ],
      trafficFeeds: this.spec.trafficFeeds,
      store: { commit: (commit) => this.worldOf(commit.patrol.id).store(commit, supervisor) },
      replanner: {
        replan: async ({ patrolId, problem, brief, groundAmslM }) => {
          await sleep(this.clock, this.random() * (this.spec.replanDelayMs ?? 200));
          if (this.spec.replannerFails) throw new Error('The replanner is broken.');
          const options = { ...brief.options, ceilingM: brief.settings.ceilingM };
          const landscape = landscapeFor(brief.depots, options, brief.terrain, groundAmslM);
          return replan(problem, { zones: this.worldOf(patrolId).zones, landscape });
        },
      },
      listener: {
        onCommit: (commit) =>
          void (this.supervisor === supervisor && this.worldOf(commit.patrol.id).learnOf(commit)),
        onFault: (error, doing) => {
          const isExpected = this.storeTrouble ?? (this.isWriteSlow || this.supervisor !== supervisor);
          if (isExpected && doing.startsWith('storing')) this.storeFaults.push(String(error));
          else this.faults.push(error);
        },
      },
      lastEventSequence: Math.max(...this.site.map(({ lastSequence }) => lastSequence)),
      isOverloaded: () => this.isOverloaded,
    });
    this.link = link;
    for (const world of this.site) {
      [world.supervisor, world.upSinceMs] = [supervisor, this.clock.nowMs()];
      const { stored, brief } = world;
      if (stored && !hasEnded(stored.patrol.status)) supervisor.restore(brief, stored.state, stored.number);
      else if (stored) supervisor.remember(stored.state);
    }
    await supervisor.open();
  }

  /** As kill -9: nothing more is sent or stored. */
  kill() {
    const { supervisor } = this;
    for (const world of this.site) world.supervisor = undefined;
    void this.link?.close();
    void supervisor?.close();
    for (const listener of this.onKill) listener();
    for (const world of this.site) world.latest = world.stored;
  }

  /** Waits for the whole fleet to be fit, for two minutes at most. */
  async muster() {
    this.supervisor ??= this.site[0]!.supervisor;
    if (!this.supervisor) await this.site[0]!.boot();
    const supervisor = this.supervisor!;
    const fleet = this.depots.reduce((count, depot) => count + depot.uavs, 0);
    const isMustered = () =>
      supervisor.muster(this.brief, this.heardIds()).vehicles.filter(({ uav }) => uav).length === fleet;
    for (let waitedS = 0; waitedS < 120 && !isMustered(); waitedS++) await this.run(1);
  }

  async dispatch(preflight?: Preflight) {
    if (!preflight) await this.muster();
    const supervisor = this.supervisor!;
    this.confirmed = preflight ?? supervisor.muster(this.brief, this.vehicleIds);
    this.patrols++;
    this.stored = this.latest = undefined;
    await this.clock.settle(supervisor.dispatch(this.patrolId, this.brief, { vehicleIds: this.vehicleIds }));
    return this;
  }

  command(command: PatrolCommand) {
    return this.clock.settle(this.send(command));
  }

  /** Without running the clock until it is answered. */
  send(command: PatrolCommand) {
    for (const listener of this.onCommand) listener(command);
    return this.supervisor!.command(this.patrolId, command);
  }

  tell(uav: number, command: VehicleCommand) {
    return this.command({ kind: 'vehicle', vehicleId: this.idOf(uav), command });
  }

  /** As QGroundControl would send it. */
  fromOtherStation(uav: number, message: Outgoing) {
    const addressed = { targetSystem: uav, targetComponent: 1, ...message } as Outgoing;
    this.uav(uav).receive(new Encoder({ systemId: 255, componentId: 190 }).encode(addressed));
  }

  run(seconds: number) {
    return this.clock.advance(seconds * 1000);
  }

  async until(condition: () => unknown, limitS = 3600) {
    for (let waitedS = 0; !condition(); waitedS += 0.5) {
      if (waitedS > limitS)
        throw new Error(`After ${limitS} s, still not: ${condition.toString()}\n${this.log()}`);
      await this.run(0.5);
    }
  }

  async finish(limitS = 7200) {
    await this.until(() => this.hasEnded, limitS);
    return this.stored!.patrol;
  }

  /** Of the whole site. */
  log() {
    const events = this.site.flatMap((world) => world.events).sort((a, b) => a.sequence - b.sequence);
    const startMs = this.events[0]?.atMs ?? 0;
    return events
      .map(({ atMs, text }) => `${((atMs - startMs) / 1000).toFixed(1).padStart(7)} ${text}`)
      .join('\n');
  }

  private worldOf(patrolId: string) {
    return this.site.find((world) => world.patrolId === patrolId) ?? this;
  }

  private heardIds() {
    return this.vehicleIds?.filter((own) => this.supervisor!.vehicles().some(({ id }) => id === own));
  }

  private async store(commit: PatrolCommit, from: Supervisor) {
    const delay = () => sleep(this.clock, (this.random() * (this.spec.storeDelayMs ?? 10)) / 2);
    await delay();
    this.isWriteSlow = this.storeTrouble === 'stalled' || this.slowStoreMs > 0;
    if (this.slowStoreMs > 0) await sleep(this.clock, this.slowStoreMs);
    while (this.storeTrouble === 'stalled' && this.supervisor === from) await sleep(this.clock, 500);
    if (this.supervisor !== from) return new Promise<void>(() => undefined);
    if (this.storeTrouble) throw new Error('No space is left on the device.');
    this.stored = commit;
    this.lastSequence = commit.events.at(-1)?.sequence ?? this.lastSequence;
    if (this.spec.keepEvents ?? true) this.events.push(...commit.events);
    this.learnOf(commit);
    for (const listener of this.onStored) listener(commit);
    await delay();
  }

  private learnOf(commit: PatrolCommit) {
    if (commit.number <= (this.latest?.number ?? 0)) return;
    this.latest = commit;
    for (const listener of this.onCommit) listener(commit);
  }
}
