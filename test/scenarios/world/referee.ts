import { hasEnded, type PatrolCommand, type PatrolEvent, type ZoneRange } from '@picket/contracts';
import {
  common,
  decode,
  Framer,
  type Message,
  type MissionItem,
  STATION_COMPONENT_ID,
} from '@picket/mavlink';
import type { PatrolState, Route } from '@picket/patrol';
import type { FailureKind, Happening, SimulatedVehicle } from '@picket/simulator';
import type { PatrolCommit } from '@picket/supervisor';
import { Abandonment } from './abandonment.js';
import { apart, betweenSegments, type Xy } from './ground.js';
import { Tracks } from './tracks.js';
import type { World } from './world.js';

const { MavCmd } = common;

/** The safety rules by number, and the referee's other checks by name. */
export type Rule =
  1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9 | 13 | 'one owner' | 'true dropout' | 'ends' | 'no fault';

interface Dossier {
  vehicle: SimulatedVehicle;
  faults: Set<FailureKind>;
  /** Routes as they were stored. */
  sorties: Map<string, { route: Route; storedAtMs: number; silent: SimulatedVehicle[]; started: boolean }>;
  launchOrders: Set<number>;
  takeOffs: number;
  heardAtMs: number;
  rebootedAtMs: number;
  /** Since when a failsafe or a pilot really has it, and whether a heartbeat that says so has reached Picket. */
  lostSinceMs?: number;
  picketKnows: boolean;
  /** The operator has told it to land, where it was. */
  isToldToLand: boolean;
  /** How near a depot it must land: near the pads, unless the operator has taken it back where it stood. */
  depotReachM: number;
}

const STEERING = new Set<number>([
  MavCmd.DO_SET_MODE,
  MavCmd.COMPONENT_ARM_DISARM,
  MavCmd.MISSION_START,
  MavCmd.DO_CHANGE_SPEED,
]);
/** Where the simulated ArduCopter's battery failsafe acts. */
const FAILSAFE_SHARE = 0.1;
const NAVIGATION = new Set<number>([MavCmd.NAV_TAKEOFF, MavCmd.NAV_WAYPOINT]);
/** What Picket may say of a vehicle with each fault, beyond silence, battery and failed orders. */
const EXPLAINED_BY: Record<string, FailureKind[]> = {
  crash: ['crash', 'power', 'gps', 'battery', 'link', 'pilot', 'stuck', 'drift', 'failsafe'],
  fix: ['gps'],
  failsafe: ['failsafe', 'gps', 'battery', 'link', 'crash', 'stuck', 'drift'],
  takeover: ['pilot'],
  stalled: ['stuck', 'drift'],
  'off-route': ['drift', 'gps'],
};

const expand = (ranges: ZoneRange[]) =>
  ranges.flatMap(({ firstZone, lastZone }) =>
    Array.from({ length: lastZone - firstZone + 1 }, (_, i) => firstZone + i),
  );

function isLeftToWork({ state, duties }: PatrolState['members'][number]) {
  const isTakenOut = 'dropout' in state && state.dropout.kind === 'withdrawn';
  return !isTakenOut && duties.every(({ name }) => name === 'recharge');
}

function messagesIn(bytes: Buffer) {
  const messages: Message[] = [];
  new Framer((frame) => messages.push(...[decode(frame) ?? []].flat())).push(bytes);
  return messages;
}

/** Holds what Picket does and says against what the simulated vehicles really do. */
export class Referee {
  readonly violations: { rule: Rule; text: string }[] = [];
  readonly tracks: Tracks;
  private readonly abandonment: Abandonment;
  private readonly dossiers = new Map<SimulatedVehicle, Dossier>();
  private state: PatrolState | undefined;
  private storedState: PatrolState | undefined;
  private commandedAtMs = -Infinity;
  private roundStartedAtMs = new Map<number, number>();
  private launchesForbiddenSinceMs: number | undefined = -Infinity;
  private unaccountedSinceMs: number | undefined;
  private missCounts = new Map<number, number>();
  private wasRecalled = false;
  /** A server was killed with decisions unstored, so its successor may take their results for someone else's. */
  private hasForgotten = false;
  /** Those that were in the fleet, and not kept from work by the operator, when the last round ended. */
  private fleetOfLastRound = new Set<string>();

  constructor(private readonly world: World) {
    this.tracks = new Tracks(world);
    this.abandonment = new Abandonment(world, (text) => this.flag(13, text));
    for (const vehicle of world.vehicles) this.watch(vehicle);
    world.onCommit.push((commit) => this.onCommit(commit));
    world.onStored.push((commit) => this.onStored(commit));
    world.onCommand.push((command) => this.onCommand(command));
    world.onKill.push(
      () => (this.hasForgotten ||= world.storeTrouble !== undefined || world.latest !== world.stored),
    );
    world.onHeard.push((bytes, address) => this.onHeard(bytes, address));
    world.network.intercept = ({ direction, vehicle, bytes }) => {
      if (direction === 'toVehicle') this.onSent(this.dossiers.get(vehicle)!, bytes);
    };
  }

  watch(vehicle: SimulatedVehicle) {
    const { ground, clock, brief } = this.world;
    const dossier: Dossier = {
      vehicle,
      faults: new Set(),
      sorties: new Map(),
      launchOrders: new Set(),
      takeOffs: 0,
      heardAtMs: clock.nowMs(),
      rebootedAtMs: 0,
      picketKnows: false,
      isToldToLand: false,
      depotReachM: 120,
    };
    this.dossiers.set(vehicle, dossier);
    const padM = vehicle.truth.altitudeAmslM;
    vehicle.onHappening((happening) => this.onHappening(dossier, happening));
    vehicle.onMove((from, to) => {
      if (to.altitudeAmslM - padM > brief.options.heightM - 8 || brief.terrain)
        this.tracks.noteMove(ground.xy(from), ground.xy(to));
    });
  }

  /** Call about once a second. */
  look() {
    const { world } = this;
    const nowMs = world.clock.nowMs();
    for (const dossier of this.dossiers.values()) this.noteWhoHasIt(dossier);
    this.abandonment.look();
    if (!world.latest || !world.supervisor) return void (this.unaccountedSinceMs = undefined);
    const { patrol } = world.latest;
    const owned = patrol.members.reduce(
      (sum, { runs }) => runs.reduce((n, run) => n + run.lastZone - run.firstZone + 1, sum),
      0,
    );
    const named = patrol.gaps.reduce((sum, gap) => sum + expand(gap.zones).length, 0);
    const isOpen =
      patrol.zonesCovered + owned + named < patrol.zoneCount && !patrol.proposal && !patrol.holdOrdered;
    this.unaccountedSinceMs = isOpen ? (this.unaccountedSinceMs ?? nowMs) : undefined;
    if (nowMs - (this.unaccountedSinceMs ?? nowMs) > 20_000)
      this.flag(7, 'for 20 s some zones are neither flown, assigned nor reported');
  }

  /** Call when the patrol is over, or should be. */
  conclude() {
    const { world } = this;
    const { patrol, zones } = world.stored!;
    for (const fault of world.faults) this.flag('no fault', (fault as Error).stack ?? String(fault));
    if (!hasEnded(patrol.status)) return this.flag('ends', `the patrol is still ${patrol.status}`);
    const reasons = new Map(
      patrol.gaps.flatMap(({ reason, zones: ranges }) => expand(ranges).map((zone) => [zone, reason])),
    );
    for (const [index, round] of zones.lastFlownInRound.entries()) {
      const reason = reasons.get(index + 1);
      if (round === patrol.round) continue;
      if (patrol.status === 'completed') this.flag(7, `the patrol is "completed" without zone ${index + 1}`);
      else if (!reason || !this.isTrue(reason, index + 1))
        this.flag(7, `zone ${index + 1} is left with the untrue reason ${reason}`);
    }
    for (const { vehicle, faults, isToldToLand } of this.dossiers.values()) {
      const { airborne, position } = vehicle.truth;
      const isHome =
        !airborne &&
        world.depots.some((depot) => apart(world.ground.xy(depot), world.ground.xy(position)) < 120);
      if (faults.size === 0 && !isHome && !isToldToLand)
        this.flag(6, `sound UAV ${vehicle.systemId} does not end at a depot`);
    }
  }

  /** For trouble that a test makes by other means than the simulator's faults. */
  noteFault(uav: number, kind: FailureKind) {
    this.dossiers.get(this.world.uav(uav))!.faults.add(kind);
  }

  flag(rule: Rule, text: string) {
    const sinceStartS =
      (this.world.clock.nowMs() - (this.state?.startedAtMs ?? this.world.clock.nowMs())) / 1000;
    if (this.violations.length < 20) this.violations.push({ rule, text: `at ${sinceStartS} s: ${text}` });
  }

  private isTrue(reason: string, zone: number) {
    const { world } = this;
    const { ground, zones, brief, stored } = world;
    if (reason === 'recalled') return this.wasRecalled;
    if (reason === 'no-fly') return brief.plan.excludedZones.includes(zone);
    if (reason === 'unconfirmed') return (this.missCounts.get(zone) ?? 0) >= 3;
    if (reason === 'declined') return brief.settings.replanPolicy === 'propose';
    if (reason === 'airspace')
      return stored!.patrol.members.some((member) => member.reservedUntilMs !== undefined);
    // "range" and "no-vehicle": no sound vehicle of the fleet could have flown it with room to spare.
    return ![...this.dossiers.values()].some(({ vehicle, faults }) => {
      const member = stored!.patrol.members.find(
        ({ vehicleId }) => vehicleId === world.idOf(vehicle.systemId),
      );
      if (
        faults.size > 0 ||
        !member ||
        !this.fleetOfLastRound.has(member.vehicleId) ||
        ['withdrawn', 'order-failed', 'silence'].includes(member.dropout?.kind ?? '') ||
        (this.hasForgotten && member.dropout)
      )
        return false;
      const [pad, start, end] = [vehicle.truth.position, zones.start(zone), zones.end(zone)].map((point) =>
        ground.xy(point),
      );
      const neededM = apart(pad!, start!) + zones.lengthM(zone) + apart(end!, pad!);
      return brief.options.noFlyAreas.length === 0 && neededM + 1500 < this.usableM(vehicle) * 0.8;
    });
  }

  private usableM(vehicle: SimulatedVehicle) {
    return vehicle.truth.rangeLeftM - (this.world.rangeM * this.world.brief.settings.reservePercent) / 100;
  }

  private onCommand(command: PatrolCommand) {
    this.commandedAtMs = this.world.clock.nowMs();
    if (command.kind === 'vehicle' && command.command === 'land')
      this.dossierOf(command.vehicleId).isToldToLand = true;
  }

  /** Rule 3 is about automatic commands. The operator's may go out a while after it was given. */
  private isOperators({ vehicle }: Dossier) {
    const state = this.state?.members.find(
      ({ vehicleId }) => vehicleId === this.world.idOf(vehicle.systemId),
    )?.state;
    const isWaiting =
      state?.name === 'being-told' && state.over !== undefined && this.commandedAtMs > -Infinity;
    return isWaiting || this.world.clock.nowMs() - this.commandedAtMs < 4000;
  }

  private onStored(commit: PatrolCommit) {
    this.storedState = commit === this.world.latest ? this.state : (JSON.parse(commit.state) as PatrolState);
    for (const { vehicleId, order } of this.storedState!.members)
      if (order?.kind === 'launch') this.dossierOf(vehicleId).launchOrders.add(order.id);
  }

  private onCommit(commit: PatrolCommit) {
    const { world } = this;
    const nowMs = world.clock.nowMs();
    const state = (this.state = JSON.parse(commit.state) as PatrolState);
    this.roundStartedAtMs.set(state.round, state.roundStartedAtMs);
    this.roundStartedAtMs.delete(state.round - 2);
    const mayLaunch = state.status === 'active' && !state.launchesSuspended && !state.holdOrdered;
    this.launchesForbiddenSinceMs = mayLaunch ? undefined : (this.launchesForbiddenSinceMs ?? nowMs);
    for (const event of commit.events) this.onEvent(event);
    if (commit.endedRounds.length > 0)
      this.fleetOfLastRound = new Set(state.members.filter(isLeftToWork).map(({ vehicleId }) => vehicleId));
    for (const { zone, round, vehicleId } of commit.coverage) {
      const since = (this.roundStartedAtMs.get(round) ?? Infinity) - 8000;
      if (this.tracks.flownAtMs(zone) < since)
        this.flag(4, `zone ${zone} is credited to ${vehicleId} but was not flown`);
    }
    const owned = state.members.flatMap(({ work }) => work.map(({ zone }) => zone));
    if (new Set(owned).size < owned.length) this.flag('one owner', 'a zone belongs to two vehicles');

    for (const member of state.members) {
      const dossier = this.dossierOf(member.vehicleId);
      const belief = 'believed' in member.state ? member.state.believed : member.state;
      for (const { id, route } of 'outing' in belief ? belief.outing.offered : []) {
        // A server that was killed with commits unstored leaves its last ids to be used again.
        const key = `${id} ${route.points.length} ${route.points[0]!.lat}`;
        if (dossier.sorties.has(key)) continue;
        dossier.sorties.set(key, {
          route,
          storedAtMs: nowMs,
          silent: this.silentVehicles(dossier),
          started: false,
        });
        if (dossier.sorties.size > 6) dossier.sorties.delete(dossier.sorties.keys().next().value!);
        this.checkRange(dossier, route);
      }
    }
  }

  private onEvent({ kind, dropout, vehicleId, zones = [], text }: PatrolEvent) {
    if (
      kind === 'joined' &&
      text.endsWith("operator's word.") &&
      !this.dossierOf(vehicleId!).vehicle.truth.airborne
    )
      this.dossierOf(vehicleId!).depotReachM = this.world.brief.settings.depotRadiusM + 5;
    if (kind === 'recalled') this.wasRecalled = true;
    if (kind === 'zones-missed')
      for (const zone of expand(zones)) this.missCounts.set(zone, (this.missCounts.get(zone) ?? 0) + 1);
    const causes = dropout && EXPLAINED_BY[dropout.kind];
    const isForgotten = this.hasForgotten && ['takeover', 'crash'].includes(dropout?.kind ?? '');
    // A crew that switches a vehicle off in the middle of its launch has taken it.
    const isCrews =
      dropout?.reason.startsWith('did not launch') &&
      dropout.atMs - this.dossierOf(vehicleId!).rebootedAtMs < 10_000;
    if (
      causes &&
      !isForgotten &&
      !isCrews &&
      !causes.some((cause) => this.dossierOf(vehicleId!).faults.has(cause))
    )
      this.flag('true dropout', text);
  }

  private dossierOf(vehicleId: string) {
    return this.dossiers.get(this.world.uav(Number(vehicleId.split('-')[1])))!;
  }

  private silentVehicles(except: Dossier) {
    const { clock, brief, upSinceMs } = this.world;
    const limitMs = clock.nowMs() - (brief.settings.silenceS + 2) * 1000;
    return [...this.dossiers.values()]
      .filter(
        (other) =>
          other !== except && Math.max(other.heardAtMs, upSinceMs) < limitMs && other.vehicle.truth.airborne,
      )
      .map(({ vehicle }) => vehicle);
  }

  private checkRange({ vehicle }: Dossier, route: Route) {
    if (route.passes.length === 0) return;
    const { ground } = this.world;
    const { position, altitudeAmslM } = vehicle.truth;
    const way = [{ ...position, altitudeAmslM }, ...route.points, route.pad];
    const neededM = way
      .slice(1)
      .reduce(
        (sum, to, i) =>
          sum +
          Math.hypot(apart(ground.xy(way[i]!), ground.xy(to)), to.altitudeAmslM - way[i]!.altitudeAmslM),
        0,
      );
    if (neededM > this.usableM(vehicle) + 150) {
      this.flag(
        6,
        `UAV ${vehicle.systemId} is given ${neededM.toFixed(0)} m with ${this.usableM(vehicle).toFixed(0)} m to use`,
      );
    }
  }

  private noteWhoHasIt(dossier: Dossier) {
    const { failsafe, takenOver, airborne, rangeLeftM } = dossier.vehicle.truth;
    if (dossier.faults.size === 0) {
      if (airborne && rangeLeftM < this.world.rangeM * FAILSAFE_SHARE && !this.hasForgotten)
        this.flag(6, `sound UAV ${dossier.vehicle.systemId} is kept up until its battery failsafe`);
      return;
    }
    if ((failsafe || takenOver) && airborne) dossier.lostSinceMs ??= this.world.clock.nowMs();
    else [dossier.lostSinceMs, dossier.picketKnows] = [undefined, false];
  }

  private onHeard(bytes: Buffer, address: string) {
    const { network, clock, spec } = this.world;
    const dossier = [...this.dossiers.values()].find(({ vehicle }) => network.addressOf(vehicle) === address);
    if (!dossier) return;
    dossier.heardAtMs = clock.nowMs();
    const isLater =
      clock.nowMs() >
      (dossier.lostSinceMs ?? Infinity) + (spec.faults?.delayMs ?? 20) + (spec.faults?.jitterMs ?? 0);
    const hasHeartbeat = () => messagesIn(bytes).some(({ name }) => name === 'HEARTBEAT');
    if (isLater && hasHeartbeat()) dossier.picketKnows = true;
    this.abandonment.noteHeard(dossier.vehicle, hasHeartbeat);
  }

  private onSent(dossier: Dossier, bytes: Buffer) {
    // Most of what is sent is heartbeats, message 0.
    if (bytes[7] === 0) return;
    const uav = dossier.vehicle.systemId;
    for (const message of messagesIn(bytes)) {
      if (message.name === 'PARAM_SET') this.flag(9, `${message.paramId} of UAV ${uav} is set`);
      const isTransfer = ['MISSION_COUNT', 'MISSION_SET_CURRENT'].includes(message.name);
      if (!isTransfer && !(message.name === 'COMMAND_LONG' && STEERING.has(message.command))) continue;
      const member = this.storedState?.members.find(({ vehicleId }) => vehicleId === this.world.idOf(uav));
      if (!member?.order && !this.mayGoUnstored(dossier, message))
        this.flag(8, `UAV ${uav} is sent ${message.name} with no order stored`);
      this.noteWhoHasIt(dossier);
      const isMode = message.name === 'COMMAND_LONG' && message.command === MavCmd.DO_SET_MODE;
      if (isMode) this.abandonment.noteModeSent(dossier.vehicle);
      if (dossier.picketKnows && !(isMode && this.isOperators(dossier)))
        this.flag(3, `UAV ${uav} is sent ${message.name} after its heartbeat showed it taken`);
    }
  }

  /** Never a launch; else when the store has failed or is catching up, or has kept the operator waiting. */
  private mayGoUnstored({ vehicle }: Dossier, message: Message) {
    const { clock, latest, stored } = this.world;
    const isMode = message.name === 'COMMAND_LONG' && message.command === MavCmd.DO_SET_MODE;
    const arms = message.name === 'COMMAND_LONG' && !isMode && message.command !== MavCmd.DO_CHANGE_SPEED;
    if (arms && !vehicle.truth.armed) return false;
    return latest !== stored || (isMode && clock.nowMs() - this.commandedAtMs < 4000);
  }

  private onHappening(dossier: Dossier, happening: Happening) {
    const uav = dossier.vehicle.systemId;
    const { delayMs = 20, jitterMs = 0 } = this.world.spec.faults ?? {};
    const roundTripMs = 2 * (delayMs + jitterMs);
    if (happening.type === 'rebooted') dossier.rebootedAtMs = happening.atMs;
    if (happening.type === 'failed') dossier.faults.add(happening.kind);
    if (happening.type === 'crashed' && dossier.faults.size === 0)
      this.flag(6, `sound UAV ${uav} has fallen`);
    if (
      happening.type === 'armed' &&
      happening.atMs > (this.launchesForbiddenSinceMs ?? Infinity) + roundTripMs + 1500
    ) {
      this.flag(1, `UAV ${uav} arms without a standing dispatch`);
    }
    if (happening.type === 'tookOff' && ++dossier.takeOffs > dossier.launchOrders.size)
      this.flag(1, `UAV ${uav} takes off twice on one order`);
    if (happening.type === 'modeChange' && happening.sender.componentId === STATION_COMPONENT_ID) {
      // No station can know of what happened less than a round trip ago.
      if (
        happening.atMs > (dossier.lostSinceMs ?? Infinity) + roundTripMs + 100 &&
        !this.isOperators(dossier)
      )
        this.flag(3, `UAV ${uav} is put in ${happening.mode} over a failsafe or pilot`);
    }
    if (happening.type === 'missionStarted')
      this.onMissionStarted(dossier, happening.items, happening.index, happening.whole);
  }

  private onMissionStarted(dossier: Dossier, items: readonly MissionItem[], index: number, whole: boolean) {
    const { vehicle } = dossier;
    const uav = vehicle.systemId;
    const points = this.waypointsOf(vehicle, items);
    const matches = ({ points: stored }: Route) =>
      stored.length === points.length &&
      stored.every(
        ({ lat, lon, altitudeAmslM }, i) =>
          Math.round(lat * 1e7) === points[i]!.x &&
          Math.round(lon * 1e7) === points[i]!.y &&
          Math.abs(altitudeAmslM - points[i]!.z) < 0.05,
      );
    const sortie = [...dossier.sorties.values()].findLast(({ route }) => matches(route));
    if (!whole || !sortie)
      return this.flag(2, `UAV ${uav} flies a mission that is not whole, or not one that was stored`);
    const last = items.at(-1)!;
    const endsAtDepot = this.world.depots.some(
      (depot) => apart(this.xyOf(last), this.world.ground.xy(depot)) < dossier.depotReachM,
    );
    if (last.command !== MavCmd.NAV_LAND || !endsAtDepot)
      this.flag(6, `the mission of UAV ${uav} does not end landing at a depot`);
    if (sortie.started) return;
    sortie.started = true;
    if (index > items.indexOf(points[0]!)) this.flag(2, `UAV ${uav} starts a new mission at item ${index}`);
    if (sortie.route.passes.length === 0) return;
    for (const silent of sortie.silent) {
      const { airborne, mode, currentItem, items: theirs, wrecked } = silent.truth;
      const isHeardAgain = this.dossiers.get(silent)!.heardAtMs > sortie.storedAtMs;
      if (isHeardAgain || !airborne || wrecked || mode !== 'mission') continue;
      const ahead = this.waypointsOf(silent, theirs).filter(
        (item, i, all) => theirs.indexOf(all[i + 1] ?? item) >= currentItem,
      );
      if (this.shareAir(points, ahead))
        this.flag(5, `UAV ${uav} is sent into the airspace of silent UAV ${silent.systemId}`);
    }
  }

  private waypointsOf({ autopilot }: SimulatedVehicle, items: readonly MissionItem[]) {
    return items.slice(autopilot === 'ardupilot' ? 1 : 0).filter(({ command }) => NAVIGATION.has(command));
  }

  private shareAir(ours: MissionItem[], theirs: MissionItem[]) {
    const levelLegs = (way: MissionItem[]) =>
      way
        .slice(1)
        .flatMap((to, i) =>
          Math.abs(to.z - way[i]!.z) < 0.5 ? [{ z: to.z, a: this.xyOf(way[i]!), b: this.xyOf(to) }] : [],
        );
    const theirLegs = levelLegs(theirs);
    const limitM = this.world.brief.settings.separationM - 2;
    return levelLegs(ours).some((leg) =>
      theirLegs.some(
        ({ z, a, b }) => Math.abs(z - leg.z) < 4 && betweenSegments(leg.a, leg.b, a, b) < limitM,
      ),
    );
  }

  private xyOf({ x, y }: MissionItem): Xy {
    return this.world.ground.xy({ lat: x / 1e7, lon: y / 1e7 });
  }
}
