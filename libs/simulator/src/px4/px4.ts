import type { LatLon } from '@picket/geo';
import { common, type Message, minimal, type Outgoing } from '@picket/mavlink';
import { Autopilot, type Command, type DisarmCause, FORCE_CODE } from '../autopilot/autopilot.js';
import { type Board, FENCE, type ListType, MISSION } from '../autopilot/board.js';
import { fenceShapes } from '../autopilot/geofence.js';
import { flyTo, LAND } from '../autopilot/navigator.js';
import { atAltitude } from '../model/places.js';
import type { FlightMode, Sender } from '../model/truth.js';
import { Announcer, DISARM_TEXTS } from './announcer.js';
import { Px4Failsafes } from './failsafes.js';
import { Px4Mission } from './mission.js';
import { Px4MissionServer } from './mission-server.js';
import { MissionVerdict } from './mission-verdict.js';
import { customMode, FLIGHT_MODES, HOLD, LAND_MODE, MISSION_MODE, POSITION, RETURN } from './modes.js';
import { PX4_TELEMETRY } from './reports.js';
import { returnLegs } from './return.js';

const { MavCmd } = common;
const { ACCEPTED, DENIED, TEMPORARILY_REJECTED, UNSUPPORTED } = common.MavResult;
const { MavState, MavType, MavAutopilot } = minimal;

const READY_AFTER_MS = 3500;
/** A failsafe never trades a mode for one earlier in this list. */
const BY_URGENCY = [HOLD, RETURN, LAND_MODE];

/** PX4's modes, arming and commands. */
export class Px4 extends Autopilot {
  readonly style = PX4_TELEMETRY;
  readonly announcer: Announcer;
  readonly server: Px4MissionServer;
  readonly mission = new Px4Mission(this);
  readonly failsafes = new Px4Failsafes(this);
  mode: FlightMode = 'hold';
  private customMode = HOLD;
  /** The last mode chosen that it can arm in. */
  private modeAfterDisarm = HOLD;
  private readonly verdict = new MissionVerdict(this);

  constructor(board: Board) {
    super(board);
    this.announcer = new Announcer(board);
    this.server = new Px4MissionServer(board, this.announcer, {
      listChanged: (type, current) => this.listChanged(type, current),
      uploadBegan: () => this.mission.stopRepeating(),
      setCurrent: (index) => this.mission.goTo(index),
    });
    this.loadFence();
  }

  get currentItem(): number {
    return this.board.storage.index;
  }

  get critical(): boolean {
    return this.failsafeChoseMode;
  }

  get passesChecks(): boolean {
    return this.complaint === undefined;
  }

  get speedMps(): number {
    const { parameters } = this.board;
    const wantedMps = this.orderedSpeedMps ?? parameters.get('MPC_XY_CRUISE');
    return Math.max(0.1, Math.min(wantedMps, parameters.get('MPC_XY_VEL_MAX')));
  }

  /** Why it would not arm now; empty where PX4 has no text for it. */
  private get complaint(): string | undefined {
    if (this.uptimeMs < READY_AFTER_MS) return '';
    if (this.board.airframe.wrecked && !this.armed) return 'Preflight Fail: Attitude failure (roll)';
    if (!this.hasFix) return 'Preflight: GPS fix too low';
    if (!this.armed && (this.mode === 'return' || this.mode === 'land')) return '';
    if (this.mode === 'mission' && !this.verdict.believed.flyable) return '';
    return this.failsafes.complaint;
  }

  heartbeat(): Outgoing {
    const onGround = this.passesChecks ? MavState.STANDBY : MavState.UNINIT;
    return {
      name: 'HEARTBEAT',
      type: MavType.QUADROTOR,
      autopilot: MavAutopilot.PX4,
      baseMode: (this.mode === 'manual' ? 81 : 29) + (this.armed ? 128 : 0),
      customMode: this.customMode,
      systemStatus: this.critical ? MavState.CRITICAL : this.armed ? MavState.ACTIVE : onGround,
      mavlinkVersion: 3,
    };
  }

  missionCurrent(): Outgoing {
    this.mission.tellReached(true);
    return this.verdict.missionCurrent();
  }

  hearHeartbeat({ type }: Message<'HEARTBEAT'>): void {
    if (type === MavType.GCS) this.announcer.hearStation();
  }

  handleMission(message: Message, sender: Sender): void {
    this.server.handle(message, sender);
  }

  tick(): void {
    if (!this.board.airframe.wrecked) this.failsafes.watch(this.blindS);
    this.verdict.refresh();
    this.mission.tellReached(false);
  }

  shutDown(): void {
    this.server.finish();
  }

  customModeOf({ param2, param3 }: Command): number {
    return customMode(param2, param3);
  }

  flightModeOf(mode: number): FlightMode | undefined {
    return FLIGHT_MODES.get(mode);
  }

  setCustomMode(mode: number): number {
    const wanted = FLIGHT_MODES.get(mode);
    if (!wanted) return TEMPORARILY_REJECTED;
    if (this.armed && wanted !== 'land' && wanted !== 'manual') {
      const lacksMission = wanted === 'mission' && !this.verdict.believed.flyable;
      if (lacksMission) this.announcer.announce('missionUnavailable');
      if (lacksMission || !this.hasFix) return TEMPORARILY_REJECTED;
    }
    this.choose(mode);
    return ACCEPTED;
  }

  execute(command: Command): number {
    switch (command.command) {
      case MavCmd.COMPONENT_ARM_DISARM:
        return command.param1 === 1
          ? this.tryArm('external command')
          : this.tryDisarm(command.param2 === FORCE_CODE);
      case MavCmd.MISSION_START:
        return this.startMission(command.param1);
      case MavCmd.NAV_RETURN_TO_LAUNCH:
        return this.setCustomMode(RETURN);
      case MavCmd.NAV_LAND:
        return this.setCustomMode(LAND_MODE);
      case MavCmd.DO_REPOSITION:
        return this.reposition(command);
      case MavCmd.DO_CHANGE_SPEED:
      case MavCmd.DO_SET_CAM_TRIGG_DIST:
        this.applyItem(command);
        return ACCEPTED;
      case MavCmd.RUN_PREARM_CHECKS:
        if (this.complaint) this.announcer.warn(this.complaint);
        return ACCEPTED;
      default:
        return UNSUPPORTED;
    }
  }

  enterFailsafe(mode: number): void {
    if (!this.armed) return;
    const isMilder = BY_URGENCY.indexOf(mode) < BY_URGENCY.indexOf(this.customMode);
    // The fence still stops a return that a station asked for.
    if (!isMilder || (this.mode === 'return' && !this.failsafeChoseMode)) this.enter(mode);
    this.failsafeChoseMode = true;
    this.announcer.announce('failsafe');
  }

  missionEnded(returns: boolean): void {
    const { airborne } = this.board.airframe;
    this.announcer.announce(airborne ? 'finishedInAir' : 'finishedLanded');
    if (airborne) this.choose(HOLD);
    if (airborne && returns) this.choose(RETURN);
  }

  regainRemoteControl(): void {
    // Its failsafe stands until someone chooses a mode.
  }

  protected override touchedDown(): void {
    super.touchedDown();
    this.announcer.announce('landed');
    if (this.mode === 'land') this.mission.finished = true;
  }

  protected disarmed(cause: DisarmCause): void {
    this.mission.noteDisarmed();
    this.setHomeHere();
    this.enter(this.modeAfterDisarm);
    if (cause !== 'reboot') this.announcer.announce('disarmed', DISARM_TEXTS[cause]);
  }

  protected yieldToPilot(): void {
    this.choose(POSITION);
  }

  protected loseRemoteControl(): void {
    this.failsafes.loseRemoteControl();
  }

  private tryArm(by: string): number {
    if (this.armed) return ACCEPTED;
    const refuses = this.board.faults.has('refuse-arm');
    const complaint = refuses ? 'Preflight Fail: High Accelerometer Bias' : this.complaint;
    if (complaint !== undefined) {
      if (complaint) this.announcer.warn(complaint);
      this.announcer.announce('armingDenied');
      return TEMPORARILY_REJECTED;
    }
    this.arm();
    this.orderedSpeedMps = undefined;
    this.announcer.announce('armed', `Armed by ${by}`);
    if (this.mode === 'mission') this.takeUpMission();
    return ACCEPTED;
  }

  private tryDisarm(forced: boolean): number {
    if (this.board.airframe.airborne && !forced) {
      this.announcer.announce('disarmingDenied');
      return TEMPORARILY_REJECTED;
    }
    this.disarm('command');
    return ACCEPTED;
  }

  private startMission(index: number): number {
    const { flyable, count } = this.verdict.believed;
    if (!flyable) this.announcer.announce('startDenied');
    if (!flyable || !(index >= -1 && index < count)) return DENIED;
    if (this.armed && !this.hasFix) return TEMPORARILY_REJECTED;
    if (index >= 0 && index < this.items.length) this.mission.goTo(Math.trunc(index));
    this.choose(MISSION_MODE);
    const result = this.tryArm('mission start');
    if (result !== ACCEPTED) this.announcer.announce('missionUnavailable');
    return result;
  }

  private reposition({ param2, lat, lon, z }: Command): number {
    const mayChangeMode = (param2 & 1) === 1;
    if (!mayChangeMode && this.mode !== 'hold') return DENIED;
    const result = this.setCustomMode(HOLD);
    const { place, airborne } = this.board.airframe;
    const point: LatLon = Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? { lat, lon } : place;
    if (result === ACCEPTED && airborne)
      this.navigator.follow([flyTo(atAltitude(point, Math.abs(z) < 1e5 ? z : place.altitudeAmslM))]);
    return result;
  }

  /** A mode that a person or a station chose. It ends any failsafe. */
  private choose(mode: number): void {
    this.failsafeChoseMode = false;
    if (mode !== RETURN && mode !== LAND_MODE) this.modeAfterDisarm = mode;
    this.enter(mode);
  }

  private enter(mode: number): void {
    if (mode === this.customMode) return;
    this.customMode = mode;
    this.mode = FLIGHT_MODES.get(mode)!;
    this.takenOver = this.armed && this.mode === 'manual';
    this.orderedSpeedMps = undefined;
    this.mission.deactivate();
    this.navigator.follow([]);
    if (!this.armed) return;
    if (mode === MISSION_MODE) this.takeUpMission();
    if (mode === LAND_MODE) this.navigator.follow([LAND]);
    if (mode === RETURN) this.navigator.follow(returnLegs(this));
  }

  private takeUpMission(): void {
    if (this.verdict.judge(false)) this.mission.activate();
    else this.enterFailsafe(RETURN);
  }

  private listChanged(type: ListType, current: number | undefined): void {
    if (type === FENCE) this.loadFence();
    if (type === FENCE && !this.mission.active) this.verdict.judge(true);
    if (type !== MISSION) return;
    this.mission.replaced(current);
    const flyable = this.verdict.judge(true);
    if (!this.mission.active) return;
    if (flyable) {
      this.mission.begin(false);
      return;
    }
    this.announcer.announce('noMission');
    this.choose(HOLD);
  }

  private loadFence(): void {
    const shapes = fenceShapes(this.board.storage.lists[FENCE]);
    this.failsafes.fence = shapes.filter((allows) => allows(this.home));
    if (this.failsafes.fence.length < shapes.length) this.announcer.announce('fenceWithoutHome');
  }
}
