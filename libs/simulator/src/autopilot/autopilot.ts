import { common, type Message, type MissionItem, type Outgoing } from '@picket/mavlink';
import { shifted } from '../model/places.js';
import type { FailureKind } from '../model/failures.js';
import type { Course } from '../model/line.js';
import type { FlightMode, Place, Sender } from '../model/truth.js';
import { type Board, MISSION } from './board.js';
import { flyTo, LAND, Navigator, wait } from './navigator.js';

const { MavCmd } = common;

/** COMMAND_LONG and COMMAND_INT alike, with coordinates in degrees. */
export interface Command {
  readonly command: number;
  readonly param1: number;
  readonly param2: number;
  readonly param3: number;
  readonly lat: number;
  readonly lon: number;
  readonly z: number;
  readonly frame: number | undefined;
}

export type DisarmCause = 'command' | 'landing' | 'idling' | 'crash' | 'reboot';

export const FORCE_CODE = 21196;
const IDLE_DISARM_S = 11;
const PILOT_DETOUR_M = 60;
const PILOT_HOVER_S = 60;
const ESTIMATE_DRIFT_MPS = 3;
const DRIFT_LEG_M = 100_000;

/** What PX4 and ArduCopter have in common: arming, flying legs, and the effects of injected failures. */
export abstract class Autopilot {
  armed = false;
  takenOver = false;
  failsafeChoseMode = false;
  cameraRunning = false;
  /** 0 while the battery is well, then 1 for low, 2 for critical and 3 for an emergency. */
  batteryLevel = 0;
  home: Place;
  readonly navigator: Navigator;
  /** Set by DO_CHANGE_SPEED, in place of the cruise speed. */
  orderedSpeedMps: number | undefined;
  protected isPaused = false;
  /** How long the position fix has been lost. */
  protected blindS = 0;
  private estimateError = { headingDeg: 0, lengthM: 0 };
  private groundedS = 0;
  private hasLanded = false;
  private drifting: Course | undefined;

  constructor(readonly board: Board) {
    this.home = board.airframe.place;
    this.navigator = new Navigator(board.airframe, this, () => this.touchedDown());
  }

  abstract readonly mode: FlightMode;
  abstract readonly currentItem: number;
  /** Whether HEARTBEAT says that it is in a failsafe. */
  abstract readonly critical: boolean;
  abstract readonly passesChecks: boolean;
  abstract readonly speedMps: number;

  abstract heartbeat(): Outgoing;
  abstract missionCurrent(): Outgoing;
  abstract hearHeartbeat(heartbeat: Message<'HEARTBEAT'>, sender: Sender): void;
  abstract handleMission(message: Message, sender: Sender): void;
  /** These give a MAV_RESULT. */
  abstract execute(command: Command): number;
  abstract setCustomMode(customMode: number): number;
  abstract customModeOf(command: Command): number;
  abstract flightModeOf(customMode: number): FlightMode | undefined;
  /** Runs its checks and failsafes, at least twice a second. */
  abstract tick(): void;
  abstract shutDown(): void;
  abstract regainRemoteControl(): void;
  abstract enterFailsafe(mode: number): void;
  protected abstract disarmed(cause: DisarmCause): void;
  protected abstract yieldToPilot(): void;
  protected abstract loseRemoteControl(): void;

  get items(): readonly MissionItem[] {
    return this.board.storage.lists[MISSION];
  }

  get uptimeMs(): number {
    return this.board.clock.nowMs() - this.board.bootedAtMs;
  }

  /** Only ArduCopter tells of it in SYS_STATUS. */
  get reportsFenceBreach(): boolean {
    return false;
  }

  get hasFix(): boolean {
    return !this.board.faults.has('gps');
  }

  /** Whether its estimator has a position to fly on. */
  get hasPosition(): boolean {
    return this.hasFix;
  }

  /** Where it believes it is. */
  get estimate(): Place {
    const { place } = this.board.airframe;
    const { headingDeg, lengthM } = this.estimateError;
    return this.hasFix ? place : shifted(place, headingDeg, lengthM);
  }

  /** A waypoint counts as reached this early. */
  acceptanceM(): number {
    return 2 + this.board.random();
  }

  fly(seconds: number): void {
    const { airframe, faults } = this.board;
    this.blindS = this.hasFix ? 0 : this.blindS + seconds;
    if (!this.hasFix && airframe.airborne) this.estimateError.lengthM += ESTIMATE_DRIFT_MPS * seconds;
    if (airframe.airborne && !this.armed) airframe.wreck('motors-off');
    if (airframe.airborne && airframe.rangeLeftM <= 0) airframe.wreck('flat-battery');
    if (airframe.wreckedBy) {
      if (airframe.fall(airframe.wreckedBy, seconds)) this.disarm('crash');
      return;
    }
    if (!this.armed) return;

    const onMission = airframe.airborne && this.mode === 'mission';
    if (!onMission) this.drifting = undefined;
    if (onMission && faults.has('drift')) this.drift(seconds);
    else if (this.isPaused || (onMission && faults.has('stuck'))) airframe.stay(seconds);
    else this.navigator.run(seconds);

    this.groundedS = airframe.airborne || this.navigator.doing ? 0 : this.groundedS + seconds;
    if (this.hasLanded && this.groundedS > airframe.handling.spinDownS) this.disarm('landing');
    else if (this.groundedS >= IDLE_DISARM_S) this.disarm('idling');
  }

  suffer(kind: FailureKind): void {
    const { airframe, random } = this.board;
    if (kind === 'gps') this.estimateError = { headingDeg: 360 * random(), lengthM: 0 };
    if (kind === 'drift') this.drifting = undefined;
    if (kind === 'failsafe' && this.armed) this.loseRemoteControl();
    if (kind === 'pilot') {
      this.yieldToPilot();
      this.takenOver = true;
      if (airframe.airborne)
        this.navigator.follow([flyTo(this.aside(PILOT_DETOUR_M)), wait(PILOT_HOVER_S), LAND]);
    }
  }

  disarm(cause: DisarmCause): void {
    if (!this.armed) return;
    this.armed = this.takenOver = this.failsafeChoseMode = this.cameraRunning = false;
    this.navigator.follow([]);
    this.disarmed(cause);
    this.board.tell({ type: 'disarmed' });
  }

  /** Carries out an item that takes no time. Those that the simulator does not model do nothing. */
  applyItem({ command, param1, param2 }: Pick<MissionItem, 'command' | 'param1' | 'param2'>): void {
    if (command === MavCmd.DO_SET_CAM_TRIGG_DIST) this.cameraRunning = param1 > 0;
    const isOverGround = param1 <= common.SpeedType.GROUNDSPEED;
    if (command === MavCmd.DO_CHANGE_SPEED && isOverGround && param2 > 0)
      this.orderedSpeedMps = Math.max(0.1, Math.min(param2, 300));
  }

  /** Home is where it believes it stands, so relative altitudes know nothing of its error. */
  setHomeHere(): void {
    this.home = this.board.airframe.place;
  }

  tellMissionStarted(): void {
    const { items, currentItem: index, board } = this;
    board.tell({ type: 'missionStarted', items, index, whole: board.storage.whole });
  }

  protected arm(): void {
    this.armed = true;
    this.hasLanded = false;
    this.groundedS = 0;
    this.setHomeHere();
    this.board.tell({ type: 'armed' });
  }

  protected touchedDown(): void {
    this.hasLanded = true;
    this.board.tell({ type: 'landed' });
  }

  private drift(seconds: number): void {
    this.drifting ??= { to: this.aside(DRIFT_LEG_M), withinM: 0 };
    if (this.board.airframe.flyTo(this.drifting, this.speedMps, seconds) !== undefined)
      this.drifting = undefined;
  }

  /** A place well off the present course, to either side. */
  private aside(lengthM: number): Place {
    const { airframe, random } = this.board;
    const turnDeg = (random() < 0.5 ? -1 : 1) * (60 + 30 * random());
    return shifted(airframe.place, airframe.headingDeg + turnDeg, lengthM);
  }
}
