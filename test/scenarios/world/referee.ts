import { hasEnded, type PatrolCommand, type PatrolEvent } from '@picket/contracts';
import { common, type Message, STATION_COMPONENT_ID } from '@picket/mavlink';
import type { PatrolState } from '@picket/patrol';
import type { FailureKind, Happening, SimulatedVehicle } from '@picket/simulator';
import type { PatrolCommit } from '@picket/supervisor';
import { Abandonment } from './abandonment.js';
import { type FullDossier as Dossier, type Rule, zonesIn } from './dossier.js';
import { isTrueDropout } from './dropouts.js';
import { apart } from './ground.js';
import { messagesIn } from './messages.js';
import { MissionChecks } from './mission-checks.js';
import { Outcomes } from './outcomes.js';
import { isWindWorse, PlanKept } from './plan-kept.js';
import { couldEasilyFly } from './reach.js';
import { Separation } from './separation.js';
import { Tracks } from './tracks.js';
import type { World } from './world.js';

const { MavCmd } = common;

const STEERING = new Set<number>([
  MavCmd.DO_SET_MODE,
  MavCmd.COMPONENT_ARM_DISARM,
  MavCmd.MISSION_START,
  MavCmd.DO_CHANGE_SPEED,
]);
/** Where the simulated ArduCopter's battery failsafe acts. */
const FAILSAFE_SHARE = 0.1;
function isLeftToWork({ state, duties }: PatrolState['members'][number]) {
  const isTakenOut = 'dropout' in state && state.dropout.kind === 'withdrawn';
  return !isTakenOut && duties.every(({ name }) => name === 'recharge');
}

/** Holds what Picket does and says against what the simulated vehicles really do. */
export class Referee {
  readonly violations: { rule: Rule; text: string }[] = [];
  readonly tracks: Tracks;
  readonly outcomes: Outcomes;
  readonly planKept: PlanKept;
  /** The host's referee has it for the whole site. */
  readonly separation: Separation | undefined;
  private readonly missions: MissionChecks;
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
  /** By a vehicle of any patrol of the site, when the last round ended. */
  private wasAirReserved = false;
  /** A server was killed with decisions unstored, so its successor may take their results for someone else's. */
  private hasForgotten = false;
  /** Those that were in the fleet, and not kept from work by the operator, when the last round ended. */
  private fleetOfLastRound = new Set<string>();

  constructor(private readonly world: World) {
    this.tracks = new Tracks(world);
    this.outcomes = new Outcomes(world, this.tracks, (text) => this.flag(10, text));
    this.planKept = new PlanKept(world, (text) => this.flag(12, text));
    if (world.site[0] === world) this.separation = new Separation(world, (text) => this.flag(11, text));
    this.missions = new MissionChecks(world, (rule, text) => this.flag(rule, text));
    this.abandonment = new Abandonment(world, (text) => this.flag(13, text));
    for (const vehicle of world.vehicles) this.watch(vehicle);
    world.onCommit.push((commit) => this.onCommit(commit));
    world.onStored.push((commit) => this.onStored(commit));
    world.onCommand.push((command) => this.onCommand(command));
    world.onKill.push(() => {
      this.hasForgotten ||= world.storeTrouble !== undefined || world.latest !== world.stored;
      for (const dossier of this.dossiers.values()) dossier.wasOrphaned = true;
    });
    world.onHeard.push((bytes, address) => this.onHeard(bytes, address));
    const { intercept } = world.network;
    world.network.intercept = (datagram) => {
      const dossier = datagram.direction === 'toVehicle' && this.dossiers.get(datagram.vehicle);
      return dossier ? this.onSent(dossier, datagram.bytes) : intercept?.(datagram);
    };
  }

  watch(vehicle: SimulatedVehicle) {
    const { ground, clock, brief } = this.world;
    const dossier: Dossier = {
      vehicle,
      faults: new Set(),
      launchOrders: new Set(),
      takeOffs: 0,
      heardAtMs: clock.nowMs(),
      rebootedAtMs: 0,
      picketKnows: false,
      hadFailsafe: false,
      wasOrphaned: false,
      mayEndAnywhere: false,
      depotReachM: 120,
    };
    this.dossiers.set(vehicle, dossier);
    const padM = vehicle.truth.altitudeAmslM;
    vehicle.onHappening((happening) => this.onHappening(dossier, happening));
    this.missions.watch(dossier);
    this.outcomes.watch(dossier);
    this.planKept.watch(vehicle);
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
    this.outcomes.look();
    this.planKept.look();
    if (!world.latest || !world.supervisor) return void (this.unaccountedSinceMs = undefined);
    const { patrol } = world.latest;
    const owned = [...patrol.members, ...(patrol.waitingTours ?? [])].reduce(
      (sum, { runs }) => runs.reduce((n, run) => n + run.lastZone - run.firstZone + 1, sum),
      0,
    );
    const named = patrol.gaps.reduce((sum, gap) => sum + zonesIn(gap.zones).length, 0);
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
    this.outcomes.conclude();
    if (!hasEnded(patrol.status)) return this.flag('ends', `the patrol is still ${patrol.status}`);
    this.planKept.conclude();
    const reasons = new Map(
      patrol.gaps.flatMap(({ reason, zones: ranges }) => zonesIn(ranges).map((zone) => [zone, reason])),
    );
    for (const [index, round] of zones.lastFlownInRound.entries()) {
      const reason = reasons.get(index + 1);
      if (round === patrol.round) continue;
      if (patrol.status === 'completed') this.flag(7, `the patrol is "completed" without zone ${index + 1}`);
      else if (!reason || !this.isTrue(reason, index + 1))
        this.flag(7, `zone ${index + 1} is left with the untrue reason ${reason}`);
    }
    for (const { vehicle, faults, mayEndAnywhere } of this.dossiers.values()) {
      const { airborne, position, wrecked } = vehicle.truth;
      const isHome = !airborne && world.isAtDepot(world.ground.xy(position));
      // Rule 10 has judged a wreck.
      if (faults.size === 0 && !isHome && !mayEndAnywhere && !wrecked)
        this.flag(6, `sound UAV ${vehicle.systemId} does not end at a depot`);
    }
  }

  /** For trouble that a test makes by other means than the simulator's faults. */
  noteFault(uav: number, kind: FailureKind) {
    this.dossiers.get(this.world.uav(uav))!.faults.add(kind);
    this.planKept.noteFailure(kind);
  }

  flag(rule: Rule, text: string) {
    const sinceStartS =
      (this.world.clock.nowMs() - (this.state?.startedAtMs ?? this.world.clock.nowMs())) / 1000;
    if (this.violations.length < 20) this.violations.push({ rule, text: `at ${sinceStartS} s: ${text}` });
  }

  private isTrue(reason: string, zone: number) {
    const { world } = this;
    const { brief, stored } = world;
    if (reason === 'recalled') return this.wasRecalled;
    if (reason === 'no-fly') return brief.plan.excludedZones.includes(zone);
    if (reason === 'closed') return Boolean(stored!.patrol.areasInForce?.length);
    if (reason === 'unconfirmed') return (this.missCounts.get(zone) ?? 0) >= 3;
    if (reason === 'declined') return brief.settings.replanPolicy === 'propose';
    if (reason === 'airspace') return this.wasAirReserved;
    // "range" and "no-vehicle": no sound vehicle of the fleet could have flown it with room to spare.
    return ![...this.dossiers.values()].some(({ vehicle, faults, hadFailsafe }) => {
      const member = stored!.patrol.members.find(
        ({ vehicleId }) => vehicleId === world.idOf(vehicle.systemId),
      );
      if (
        faults.size > 0 ||
        !member ||
        !this.fleetOfLastRound.has(member.vehicleId) ||
        ['withdrawn', 'order-failed', 'silence'].includes(member.dropout?.kind ?? '') ||
        ((this.hasForgotten || hadFailsafe) && member.dropout)
      )
        return false;
      return couldEasilyFly(world, vehicle, zone);
    });
  }

  private onCommand(command: PatrolCommand) {
    this.commandedAtMs = this.world.clock.nowMs();
    if (command.kind !== 'vehicle') return;
    const [dossier, word] = [this.dossierOf(command.vehicleId), command.command];
    if (word === 'return' || word === 'land') dossier.told = { command: word, atMs: this.commandedAtMs };
    if (word === 'hold') dossier.heldAtMs = this.commandedAtMs;
    dossier.mayEndAnywhere ||= word === 'land';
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
    if (commit.endedRounds.length > 0) {
      this.fleetOfLastRound = new Set(state.members.filter(isLeftToWork).map(({ vehicleId }) => vehicleId));
      const members = world.site.flatMap(({ latest }) => latest?.patrol.members ?? []);
      this.wasAirReserved = members.some(({ reservedUntilMs }) => reservedUntilMs !== undefined);
    }
    for (const { zone, round, vehicleId } of commit.coverage) {
      const since = (this.roundStartedAtMs.get(round) ?? Infinity) - 8000;
      if (this.tracks.flownAtMs(zone) < since)
        this.flag(4, `zone ${zone} is credited to ${vehicleId} but was not flown`);
    }
    const owned = state.members.flatMap(({ work }) => work.map(({ zone }) => zone));
    if (new Set(owned).size < owned.length) this.flag('one owner', 'a zone belongs to two vehicles');
    for (const member of state.members) this.missions.noteStored(this.dossierOf(member.vehicleId), member);
  }

  private onEvent({ kind, dropout, vehicleId, zones = [], text }: PatrolEvent) {
    if (
      kind === 'joined' &&
      text.endsWith("operator's word.") &&
      !this.dossierOf(vehicleId!).vehicle.truth.airborne
    )
      this.dossierOf(vehicleId!).depotReachM = this.world.brief.settings.depotRadiusM + 5;
    if (kind === 'command' && /^The operator holds .* short of battery/.test(text))
      this.dossierOf(vehicleId!).wasHeldShort = true;
    if (kind === 'recalled') this.wasRecalled = true;
    if (kind === 'zones-missed')
      for (const zone of zonesIn(zones)) this.missCounts.set(zone, (this.missCounts.get(zone) ?? 0) + 1);
    if (dropout) this.noteWhoHasIt(this.dossierOf(vehicleId!));
    if (dropout && !isTrueDropout(this.world, this.dossierOf(vehicleId!), dropout, this.hasForgotten))
      this.flag('true dropout', text);
  }

  private dossierOf(vehicleId: string) {
    return this.dossiers.get(this.world.uav(Number(vehicleId.split('-')[1])))!;
  }

  private noteWhoHasIt(dossier: Dossier) {
    const { failsafe, takenOver, airborne, rangeLeftM, mode } = dossier.vehicle.truth;
    const isLow = airborne && rangeLeftM < this.world.rangeM * FAILSAFE_SHARE && !dossier.wasHeldShort;
    if (!this.world.supervisor && airborne && mode === 'hold') dossier.wasLeftInHold = true;
    if (
      isLow &&
      !dossier.wasLeftInHold &&
      dossier.faults.size === 0 &&
      !this.hasForgotten &&
      !isWindWorse(this.world, dossier.vehicle)
    )
      this.flag(6, `sound UAV ${dossier.vehicle.systemId} is kept up until its battery failsafe`);
    dossier.hadFailsafe ||= failsafe;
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
    if (dossier.hadFailsafe && bytes.includes('GCS Failsafe')) dossier.toldOfLinkAtMs = clock.nowMs();
    if (isLater && hasHeartbeat()) dossier.picketKnows = true;
    this.abandonment.noteHeard(dossier.vehicle, hasHeartbeat);
  }

  private onSent(dossier: Dossier, bytes: Buffer) {
    // Most of what is sent is heartbeats, message 0.
    if (bytes[7] === 0) return;
    const uav = dossier.vehicle.systemId;
    for (const message of messagesIn(bytes)) {
      if (message.name === 'PARAM_SET' && !this.world.isSettingParameters)
        this.flag(9, `${message.paramId} of UAV ${uav} is set`);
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
    if (happening.type === 'tookOff')
      Object.assign(dossier, {
        told: undefined,
        wasHeldShort: false,
        wasLeftInHold: false,
        wasOrphaned: !this.world.supervisor,
      });
    const isHeld = happening.type === 'modeChange' && happening.mode === 'hold';
    if (isHeld && (dossier.heldAtMs ?? 0) > (dossier.told?.atMs ?? 0)) dossier.told = undefined;
    if (happening.type === 'landed') dossier.mayEndAnywhere ||= this.hadCauseToLand(dossier);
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
  }

  /** A sound vehicle comes down short of a depot only through a dead server or a worse wind. */
  private hadCauseToLand({ vehicle, wasOrphaned }: Dossier) {
    const { world } = this;
    const at = world.ground.xy(vehicle.truth.position);
    if (world.isAtDepot(at) || !(wasOrphaned || isWindWorse(world, vehicle))) return false;
    const homeM = Math.min(...world.depots.map((depot) => apart(world.ground.xy(depot), at)));
    return vehicle.truth.failsafe || world.usableM(vehicle) < 2 * homeM;
  }
}
