import { type LatLon, nearDistanceM } from '@picket/geo';
import { common, coordinates, type Message, minimal, missionItem, type Outgoing } from '@picket/mavlink';
import { Autopilot, type Command, type DisarmCause, FORCE_CODE } from '../autopilot/autopilot.js';
import { RALLY } from '../autopilot/board.js';
import { placeOf } from '../autopilot/items.js';
import { flyTo, LAND, type Leg, wait } from '../autopilot/navigator.js';
import type { FlightMode, Sender } from '../model/truth.js';
import { ArduFailsafes } from './failsafes.js';
import { ArduMission, SETTLE_S } from './mission.js';
import { ArduMissionServer } from './mission-server.js';
import { AUTO, GUIDED, LAND_MODE, LOITER, MODES, RTL, STABILIZE } from './modes.js';
import { ARDUCOPTER_TELEMETRY } from './reports.js';

const { MavCmd, MavFrame, MavSeverity, MissionState } = common;
const { ACCEPTED, DENIED, FAILED, UNSUPPORTED } = common.MavResult;
const { MavState, MavType, MavAutopilot } = minimal;

const CALIBRATED_AFTER_MS = 2500;
const CHECKS_PASS_AFTER_MS = 24_000;
const POSITION_AFTER_MS = 41_000;
const LEAST_CONE_SLOPE = 0.5;

const resultOf = (succeeded: boolean): number => (succeeded ? ACCEPTED : FAILED);

/** ArduCopter's modes, arming and commands. */
export class ArduCopter extends Autopilot {
  readonly style = ARDUCOPTER_TELEMETRY;
  readonly mission: ArduMission = new ArduMission(this);
  readonly failsafes = new ArduFailsafes(this);
  mode: FlightMode = 'manual';
  private readonly server = new ArduMissionServer(this);
  private customMode = STABILIZE;
  /** On the ground, Auto waits for MISSION_START, which stands in for the pilot's throttle. */
  private released = false;

  get currentItem(): number {
    return this.mission.index;
  }

  get critical(): boolean {
    return this.failsafes.anyHolds;
  }

  override get reportsFenceBreach(): boolean {
    return this.failsafes.outsideFence;
  }

  get passesChecks(): boolean {
    return this.armed || this.complaint === undefined;
  }

  get mayFly(): boolean {
    return this.armed && (this.released || this.board.airframe.airborne);
  }

  get speedMps(): number {
    const { parameters } = this.board;
    const hasOwnSpeed = this.mode === 'return' && parameters.get('RTL_SPEED') > 0;
    return this.orderedSpeedMps ?? parameters.rate(hasOwnSpeed ? 'RTL_SPEED' : 'WPNAV_SPEED', 0.01);
  }

  override get hasPosition(): boolean {
    return this.hasFix && this.uptimeMs >= POSITION_AFTER_MS;
  }

  private get complaint(): string | undefined {
    if (this.uptimeMs < CHECKS_PASS_AFTER_MS) return 'System not initialised';
    if (this.board.airframe.wrecked) return 'Leaning';
    if (!this.hasFix) return 'GPS 1: Bad fix';
    if (!this.hasPosition && MODES.get(this.customMode)!.needsPosition) return 'Need Position Estimate';
    // No station here serves the terrain that such a return follows.
    if (this.board.parameters.get('RTL_ALT_TYPE') === 1) return 'waiting for terrain data';
    return this.failsafes.complaint;
  }

  heartbeat(): Outgoing {
    const onGround = this.uptimeMs < CALIBRATED_AFTER_MS ? MavState.BOOT : MavState.STANDBY;
    const usual = this.board.airframe.airborne ? MavState.ACTIVE : onGround;
    return {
      name: 'HEARTBEAT',
      type: MavType.QUADROTOR,
      autopilot: MavAutopilot.ARDUPILOTMEGA,
      baseMode: (MODES.get(this.customMode)!.needsPosition ? 89 : 81) + (this.armed ? 128 : 0),
      customMode: this.customMode,
      systemStatus: this.critical ? MavState.CRITICAL : usual,
      mavlinkVersion: 3,
    };
  }

  missionCurrent(seq = this.mission.index): Outgoing {
    const total = Math.max(0, this.items.length - 1);
    const running = this.isPaused ? MissionState.PAUSED : MissionState.ACTIVE;
    const state = { running, stopped: MissionState.NOT_STARTED, complete: MissionState.COMPLETE }[
      this.mission.state
    ];
    const missionState = total > 0 ? state : MissionState.NO_MISSION;
    return {
      name: 'MISSION_CURRENT',
      seq,
      total,
      missionState,
      missionMode: Number(this.customMode === AUTO),
    };
  }

  /** Any heartbeat from the station's system id counts, whatever its type. */
  hearHeartbeat(_heartbeat: Message<'HEARTBEAT'>, { systemId }: Sender): void {
    if (systemId === this.board.parameters.get('MAV_GCS_SYSID'))
      this.failsafes.stationHeardAtMs = this.board.clock.nowMs();
  }

  handleMission(message: Message, sender: Sender): void {
    if (message.name !== 'MISSION_SET_CURRENT') this.server.handle(message, sender);
    else if (this.mission.goTo(message.seq)) this.board.radio.say(this.missionCurrent(message.seq));
  }

  tick(): void {
    if (!this.board.airframe.wrecked) this.failsafes.watch(this.blindS);
  }

  shutDown(): void {
    this.server.abandon();
  }

  write(severity: number, text: string): void {
    this.board.radio.say({ name: 'STATUSTEXT', severity, text });
  }

  customModeOf({ param2 }: Command): number {
    return param2;
  }

  flightModeOf(mode: number): FlightMode | undefined {
    return MODES.get(mode)?.flightMode;
  }

  setCustomMode(mode: number): number {
    if (mode === this.customMode) return ACCEPTED;
    const wanted = MODES.get(mode);
    const refusal = wanted && this.refusalOf(mode, wanted.needsPosition);
    if (!wanted) this.write(MavSeverity.WARNING, `No such mode ${mode}`);
    else if (refusal) this.write(MavSeverity.WARNING, `Mode change to ${wanted.name} failed: ${refusal}`);
    else this.enter(mode);
    return resultOf(mode === this.customMode);
  }

  execute(command: Command): number {
    const { param1, param2 } = command;
    switch (command.command) {
      case MavCmd.COMPONENT_ARM_DISARM:
        return resultOf(param1 === 1 ? this.tryArm() : this.tryDisarm(param2 === FORCE_CODE));
      case MavCmd.MISSION_START:
        return param1 === 0 && param2 === 0 ? this.startMission() : DENIED;
      case MavCmd.DO_SET_MISSION_CURRENT:
        if (!(param1 >= 0 && param1 < this.items.length)) return DENIED;
        if (!this.mission.goTo(Math.trunc(param1))) return FAILED;
        this.board.radio.say(this.missionCurrent());
        return ACCEPTED;
      case MavCmd.DO_PAUSE_CONTINUE:
        if (this.customMode !== AUTO && this.customMode !== GUIDED) return FAILED;
        this.isPaused = param1 === 0;
        return ACCEPTED;
      case MavCmd.NAV_RETURN_TO_LAUNCH:
        return this.setCustomMode(RTL);
      case MavCmd.NAV_LAND:
        return this.setCustomMode(LAND_MODE);
      case MavCmd.NAV_TAKEOFF:
        if (!this.armed || this.customMode !== GUIDED || this.board.airframe.airborne) return FAILED;
        if (!(command.z > 0 && command.z < 1e5)) return FAILED;
        this.navigator.follow(this.navigator.climb(this.home.altitudeAmslM + command.z));
        return ACCEPTED;
      case MavCmd.DO_REPOSITION:
        return this.reposition(command);
      case MavCmd.DO_CHANGE_SPEED:
        if (!(param2 > 0)) return DENIED;
        if (this.mode === 'hold' || this.mode === 'land' || this.mode === 'manual') return FAILED;
        this.applyItem(command);
        return ACCEPTED;
      case MavCmd.DO_SET_CAM_TRIGG_DIST:
        this.applyItem(command);
        return ACCEPTED;
      case MavCmd.RUN_PREARM_CHECKS:
        if (this.armed) return common.MavResult.TEMPORARILY_REJECTED;
        if (this.complaint) this.write(MavSeverity.CRITICAL, `PreArm: ${this.complaint}`);
        return ACCEPTED;
      default:
        return UNSUPPORTED;
    }
  }

  enterFailsafe(mode: number): void {
    if (!this.board.airframe.airborne) return this.disarm('landing');
    const possible = this.hasPosition ? mode : LAND_MODE;
    if (possible !== this.customMode) this.enter(possible);
    this.failsafeChoseMode = true;
  }

  /** To home, or to a rally point that is nearer and within RALLY_LIMIT_KM. */
  returnLegs(): Leg[] {
    const { airframe, storage, parameters } = this.board;
    if (!airframe.airborne) return [];
    const awayM = (point: LatLon): number => nearDistanceM(point, airframe.place);
    const limitM = parameters.get('RALLY_LIMIT_KM') * 1000 || Infinity;
    const [nearest = this.home] = storage.lists[RALLY].map((item) => placeOf(item, airframe, this.home))
      .filter((rally) => awayM(rally) < Math.min(limitM, awayM(this.home)))
      .sort((a, b) => awayM(a) - awayM(b));
    const homeAmslM = this.home.altitudeAmslM;
    const slope = parameters.get('RTL_CONE_SLOPE');
    const coneM = slope >= LEAST_CONE_SLOPE ? slope * awayM(nearest) : Infinity;
    const heightM = Math.min(
      coneM,
      Math.max(nearest.altitudeAmslM - homeAmslM, parameters.get('RTL_ALT') / 100),
    );
    const raisedAmslM = airframe.place.altitudeAmslM + parameters.get('RTL_CLIMB_MIN') / 100;
    return [
      ...this.navigator.returnTo(nearest, Math.max(homeAmslM + heightM, raisedAmslM)),
      wait(SETTLE_S + parameters.get('RTL_LOIT_TIME') / 1000),
      LAND,
    ];
  }

  regainRemoteControl(): void {
    if (this.failsafes.remoteControlLost) this.write(MavSeverity.WARNING, 'Radio Failsafe Cleared');
    this.failsafes.remoteControlLost = false;
  }

  protected disarmed(cause: DisarmCause): void {
    this.released = this.isPaused = this.failsafes.remoteControlLost = false;
    if (cause === 'crash') this.write(MavSeverity.EMERGENCY, 'Crash: Disarming: AngErr=95>30, Accel=0.1<3.0');
    if (cause !== 'reboot') this.write(MavSeverity.INFO, 'Disarming motors');
    this.mission.rewind();
  }

  protected yieldToPilot(): void {
    this.enter(LOITER);
  }

  protected loseRemoteControl(): void {
    this.failsafes.loseRemoteControl();
  }

  private refusalOf(mode: number, needsPosition: boolean): string | undefined {
    if (!this.armed) return undefined;
    if (needsPosition && !this.hasPosition) return 'requires position';
    if (mode !== AUTO) return undefined;
    if (this.items.length < 2) return 'init failed';
    if (this.board.airframe.airborne || this.mission.startsWithTakeOff) return undefined;
    this.write(MavSeverity.CRITICAL, 'Auto: Missing Takeoff Cmd');
    return 'init failed';
  }

  private enter(mode: number): void {
    this.customMode = mode;
    this.mode = MODES.get(mode)!.flightMode;
    this.takenOver = this.armed && this.mode === 'manual';
    this.failsafeChoseMode = this.isPaused = false;
    this.orderedSpeedMps = undefined;
    this.mission.stop();
    this.navigator.follow(
      !this.armed ? [] : mode === RTL ? this.returnLegs() : mode === LAND_MODE ? [LAND] : [],
    );
    this.board.radio.say(this.heartbeat());
    if (mode === AUTO) this.mission.resume();
  }

  private tryArm(): boolean {
    if (this.armed) return true;
    const { name, armable } = MODES.get(this.customMode)!;
    const inconsistent = this.board.faults.has('refuse-arm') ? 'Accels inconsistent' : undefined;
    const complaint = this.complaint ?? (armable ? inconsistent : `${name} mode not armable`);
    if (complaint) this.write(MavSeverity.CRITICAL, `Arm: ${complaint}`);
    else {
      this.arm();
      this.write(MavSeverity.INFO, 'Arming motors');
    }
    return !complaint;
  }

  private tryDisarm(forced: boolean): boolean {
    if (forced || !this.board.airframe.airborne) this.disarm('command');
    return !this.armed;
  }

  private startMission(): number {
    if (this.setCustomMode(AUTO) !== ACCEPTED) return FAILED;
    const mayFlyOnlyNow = this.armed && !this.mayFly;
    this.released = this.armed;
    if (mayFlyOnlyNow || this.mission.state !== 'running') this.mission.resume();
    return ACCEPTED;
  }

  private reposition({ param2, lat, lon, z, frame = MavFrame.GLOBAL_RELATIVE_ALT }: Command): number {
    const mayChangeMode = (param2 & 1) === 1;
    if ((!mayChangeMode && this.customMode !== GUIDED) || !(Math.abs(lat) <= 90 && Math.abs(lon) <= 180))
      return DENIED;
    const result = this.setCustomMode(GUIDED);
    const { airframe } = this.board;
    const target = missionItem(frame, MavCmd.NAV_WAYPOINT, { ...coordinates({ lat, lon }), z });
    if (result === ACCEPTED && airframe.airborne)
      this.navigator.follow([flyTo(placeOf(target, airframe, this.home))]);
    return result;
  }
}
