import { common, type MissionItem } from '@picket/mavlink';
import type { Autopilot } from '../autopilot/autopilot.js';
import { hasPlace, itemAfter, placeOf, stayS } from '../autopilot/items.js';
import { flyTo, LAND, type Leg, perform, wait } from '../autopilot/navigator.js';
import { atAltitude } from '../model/places.js';
import { COMMAND_NAMES, isNavigation } from './items.js';

const { MavCmd, MavSeverity } = common;

/** What easing into a stop and out of it adds. */
export const SETTLE_S = 1.5;
const FIRST_ITEM = 1;
const MAX_JUMPS_IN_A_ROW = 255;

export type Copter = Autopilot & {
  mayFly: boolean;
  returnLegs(): Leg[];
  write(severity: number, text: string): void;
};

/** ArduCopter's progress through the stored mission. It runs in Auto, even while disarmed. */
export class ArduMission {
  state: 'stopped' | 'running' | 'complete' = 'stopped';
  /** The navigation item in hand, or 0. */
  index = 0;
  /** Where it goes on from, which may be an instant item ahead of `index`. */
  private resumeAt = 0;
  private headsForWaypoint = false;
  private indexDeleted = false;
  private readonly jumpsTaken = new Map<number, number>();

  constructor(private readonly copter: Copter) {}

  get startsWithTakeOff(): boolean {
    const ahead = this.copter.items.slice(Math.max(FIRST_ITEM, this.index));
    const first = ahead.find((item) => isNavigation(item) && item.command !== MavCmd.NAV_DELAY);
    return first?.command === MavCmd.NAV_TAKEOFF;
  }

  resume(): void {
    const { items, board } = this.copter;
    const restarts =
      this.index === 0 || this.index >= items.length || board.parameters.get('MIS_RESTART') === 1;
    if (restarts) this.jumpsTaken.clear();
    this.state = 'running';
    this.begin(restarts ? FIRST_ITEM : this.resumeAt);
  }

  stop(): void {
    if (this.state === 'running') this.state = 'stopped';
  }

  /** Disarming rewinds it. */
  rewind(): void {
    this.index = 0;
    if (this.state === 'running') this.resume();
  }

  /** Makes ready for the list to be cleared, unless it is being flown. */
  forget(): boolean {
    if (this.copter.armed && this.state === 'running') return false;
    this.state = 'stopped';
    this.index = 0;
    return true;
  }

  goTo(wanted: number): boolean {
    const { items } = this.copter;
    const from = Math.max(FIRST_ITEM, wanted);
    if (from >= items.length) return false;
    if (this.state === 'running') {
      this.begin(from);
      return this.index > 0;
    }
    this.index = Math.max(
      0,
      items.findIndex((item, at) => at >= from && isNavigation(item)),
    );
    this.resumeAt = from;
    this.state = 'stopped';
    return this.index > 0;
  }

  /** It turns towards whatever now stands at its index. If nothing does, it flies on to the deleted waypoint. */
  itemsChanged(): void {
    const { copter } = this;
    if (this.state !== 'running' || !copter.armed) return;
    const wasDeleted = this.indexDeleted;
    this.indexDeleted = this.index >= copter.items.length;
    if (!this.headsForWaypoint || (wasDeleted && this.indexDeleted)) {
      this.tellStarted();
      return;
    }
    const restarted = this.goTo(this.index);
    if (!restarted) this.tellStarted();
    const outcome = restarted ? ', restarted command' : ' but failed to restart command';
    copter.write(MavSeverity.CRITICAL, `Auto mission changed${outcome}`);
  }

  private begin(from: number): void {
    this.runFrom(from);
    if (this.state === 'running') this.tellStarted();
  }

  private tellStarted(): void {
    if (this.copter.mayFly) this.copter.tellMissionStarted();
  }

  /** Carries out instant items up to the next navigation item, and sets out for that. */
  private runFrom(from: number, reached?: number): void {
    const { copter } = this;
    let at = from;
    let item = copter.items[at];
    for (let jumps = 0; item && !isNavigation(item); item = copter.items[at]) {
      if (item.command === MavCmd.DO_JUMP) {
        at = ++jumps > MAX_JUMPS_IN_A_ROW ? Infinity : this.afterJump(item, at);
        continue;
      }
      this.announce(item, at);
      copter.applyItem(item);
      if (reached !== undefined) reached = at;
      at++;
    }
    if (reached !== undefined) copter.board.radio.say({ name: 'MISSION_ITEM_REACHED', seq: reached });
    this.index = this.resumeAt = item ? at : 0;
    this.indexDeleted = false;
    this.headsForWaypoint = item?.command === MavCmd.NAV_WAYPOINT;
    if (!item) {
      this.state = 'complete';
      copter.navigator.follow([]);
      if (!copter.board.airframe.airborne) copter.disarm('landing');
      return;
    }
    this.announce(item, at);
    const legs = this.legsOf(item, itemAfter(copter.items, at));
    copter.navigator.follow(legs ? [...legs, perform(() => this.runFrom(at + 1, at))] : []);
  }

  /** None for an item that it cannot get on with. */
  private legsOf(item: MissionItem, after: MissionItem | undefined): Leg[] | undefined {
    const { copter } = this;
    const { airframe } = copter.board;
    if (!copter.mayFly) return undefined;
    const spinDown = wait(airframe.handling.spinDownS);
    if (item.command === MavCmd.NAV_RETURN_TO_LAUNCH) return [...copter.returnLegs(), spinDown];
    if (!hasPlace(item)) return [wait(stayS(item))];
    const place = placeOf(item, airframe, copter.home);
    if (item.command === MavCmd.NAV_TAKEOFF) {
      const leastAmslM = airframe.place.altitudeAmslM + (airframe.airborne ? 0 : 1);
      return copter.navigator.climb(Math.max(place.altitudeAmslM, leastAmslM));
    }
    if (!airframe.airborne) return undefined;
    const level = atAltitude(place, airframe.place.altitudeAmslM);
    if (item.command === MavCmd.NAV_LAND)
      return [flyTo(level), wait(SETTLE_S), LAND, spinDown, perform(() => copter.disarm('landing'))];
    // An altitude of zero means "as high as now".
    const to = item.z === 0 ? level : place;
    // It keeps a waypoint's delay in whole seconds.
    const delayS = Math.trunc(stayS(item));
    const onward =
      after && delayS === 0 && after.command !== MavCmd.NAV_LAND
        ? placeOf(after, airframe, copter.home)
        : undefined;
    const next = onward && after?.z === 0 ? atAltitude(onward, to.altitudeAmslM) : onward;
    return [flyTo(to, copter.acceptanceM(), next), wait(next ? 0 : delayS + SETTLE_S)];
  }

  private afterJump({ param1: target, param2: repeats }: MissionItem, at: number): number {
    const taken = this.jumpsTaken.get(at) ?? 0;
    if (repeats !== -1 && taken >= repeats) return at + 1;
    this.jumpsTaken.set(at, taken + 1);
    return Math.max(FIRST_ITEM, Math.trunc(target));
  }

  private announce({ command }: MissionItem, at: number): void {
    this.copter.write(MavSeverity.INFO, `Mission: ${at} ${COMMAND_NAMES.get(command) ?? '?'}`);
  }
}
