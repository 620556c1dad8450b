import { common, type MissionItem } from '@picket/mavlink';
import type { Autopilot } from '../autopilot/autopilot.js';
import { hasPlace, itemAfter, placeOf, stayS } from '../autopilot/items.js';
import { flyTo, LAND, type Leg, perform, wait } from '../autopilot/navigator.js';
import { atAltitude } from '../model/places.js';
import type { Place } from '../model/truth.js';
import type { Announcer } from './announcer.js';
import type { Px4MissionServer } from './mission-server.js';

const { MavCmd } = common;

const REACHED_REPEATS = 10;

type Px4 = Autopilot & { announcer: Announcer; server: Px4MissionServer; missionEnded(rtl: boolean): void };

/** PX4's progress through the stored mission. It is active while armed in Mission mode. */
export class Px4Mission {
  active = false;
  finished = false;
  /** The last item reached since it became active, or -1. */
  reached = -1;
  private reachedUntold = false;
  private reachedRepeatsLeft = 0;
  private flownBefore = false;
  private disarmedSince = true;
  private interrupted = false;
  private cameraToRestore = false;
  private readonly jumpsTaken = new Map<number, number>();

  constructor(private readonly px4: Px4) {}

  private get index(): number {
    return this.px4.board.storage.index;
  }

  private set index(index: number) {
    this.px4.board.storage.index = index;
  }

  activate(): void {
    const { px4 } = this;
    const { items } = px4;
    if (this.disarmedSince && this.flownBefore && this.index === items.length - 1) {
      this.index = 0;
      this.jumpsTaken.clear();
    }
    // Speed and camera items that lie behind are carried out again, the camera only from the next waypoint on.
    for (const item of items.slice(0, this.index)) px4.applyItem(item);
    this.cameraToRestore = px4.cameraRunning;
    px4.cameraRunning = false;
    if (this.interrupted && this.cameraToRestore) {
      // A leg that was being photographed is flown again from its start.
      const legStart = items.slice(0, this.index).findLastIndex(hasPlace);
      if (legStart >= 0) this.index = legStart;
    }
    this.active = this.flownBefore = true;
    this.disarmedSince = this.interrupted = false;
    this.reached = -1;
    px4.announcer.announce('executing');
    this.begin(true);
  }

  deactivate(): void {
    if (!this.active) return;
    this.active = this.px4.cameraRunning = false;
    this.interrupted = true;
    // Meant for a camera, but a station hears it too.
    this.px4.board.radio.say({
      name: 'COMMAND_LONG',
      command: MavCmd.DO_TRIGGER_CONTROL,
      param1: -1,
      param3: 1,
    });
  }

  noteDisarmed(): void {
    this.deactivate();
    this.disarmedSince = true;
    this.reached = -1;
  }

  /** With no item marked, the old index stays, as far as the new list reaches. */
  replaced(current: number | undefined): void {
    this.index = current ?? Math.max(0, Math.min(this.index, this.px4.items.length - 1));
    this.flownBefore = this.active;
    this.finished = this.interrupted = this.cameraToRestore = false;
    this.reached = -1;
    this.jumpsTaken.clear();
  }

  goTo(index: number): void {
    if (index === this.index) return;
    this.index = index;
    this.interrupted = false;
    if (this.active) this.begin(false);
  }

  begin(climbFirst: boolean): void {
    this.finished = false;
    this.px4.tellMissionStarted();
    this.follow(climbFirst);
  }

  /** Items that are reached within one tick are told of as one, the last. */
  tellReached(repeat: boolean): void {
    if (this.reachedUntold) this.reachedRepeatsLeft = REACHED_REPEATS;
    else if (repeat && this.reachedRepeatsLeft > 0) this.reachedRepeatsLeft--;
    else return;
    this.reachedUntold = false;
    if (this.reached >= 0) this.px4.board.radio.say({ name: 'MISSION_ITEM_REACHED', seq: this.reached });
  }

  stopRepeating(): void {
    this.reachedRepeatsLeft = 0;
  }

  private follow(climbFirst: boolean): void {
    const legs = this.legsOf(this.px4.items[this.index]!, climbFirst);
    this.px4.navigator.follow([...legs, perform(() => this.advance(climbFirst && legs.length === 0))]);
  }

  private legsOf(item: MissionItem, climbFirst: boolean): Leg[] {
    const { px4 } = this;
    const { airframe, parameters } = px4.board;
    if (item.command === MavCmd.NAV_DELAY) return [wait(stayS(item))];
    if (!hasPlace(item)) return [];
    const place = placeOf(item, airframe, px4.home);
    if (item.command === MavCmd.NAV_LAND) {
      if (!airframe.airborne) return [];
      return [
        flyTo(atAltitude(place, airframe.place.altitudeAmslM)),
        perform(() => this.noteReached()),
        LAND,
      ];
    }
    const leastAmslM = airframe.airborne
      ? -Infinity
      : airframe.place.altitudeAmslM + parameters.get('MIS_TAKEOFF_ALT');
    const climbs = climbFirst || !airframe.airborne;
    return [
      ...(climbs ? px4.navigator.climb(Math.max(place.altitudeAmslM, leastAmslM)) : []),
      flyTo(place, px4.acceptanceM(), stayS(item) > 0 ? undefined : this.placeAfter(place)),
      wait(item.command === MavCmd.NAV_TAKEOFF ? 0 : stayS(item)),
    ];
  }

  /** A landing is approached at the altitude of the waypoint before it. */
  private placeAfter({ altitudeAmslM }: Place): Place | undefined {
    const { items, board, home } = this.px4;
    const item = itemAfter(items, this.index);
    const place = item && placeOf(item, board.airframe, home);
    return place && item.command === MavCmd.NAV_LAND ? atAltitude(place, altitudeAmslM) : place;
  }

  private advance(climbFirst: boolean): void {
    const { px4 } = this;
    const item = px4.items[this.index]!;
    if (this.cameraToRestore && hasPlace(item)) px4.cameraRunning = true;
    if (hasPlace(item) || item.command === MavCmd.DO_SET_CAM_TRIGG_DIST) this.cameraToRestore = false;
    px4.applyItem(item);
    let next = this.index + 1;
    if (item.command === MavCmd.DO_JUMP) next = this.jump(item) ?? next;
    else this.noteReached();

    const returns = item.command === MavCmd.NAV_RETURN_TO_LAUNCH;
    if (next < px4.items.length && !returns) {
      this.index = next;
      this.follow(climbFirst);
      return;
    }
    this.finished = true;
    px4.missionEnded(returns);
  }

  private jump({ param1: target, param2: repeats }: MissionItem): number | undefined {
    const taken = this.jumpsTaken.get(this.index) ?? 0;
    if (!(taken < repeats) || !this.px4.items[target]) return undefined;
    this.jumpsTaken.set(this.index, taken + 1);
    this.px4.server.volunteerItem(this.index);
    return target;
  }

  private noteReached(): void {
    this.reachedUntold ||= this.reached !== this.index;
    this.reached = this.index;
  }
}
