import type { Refuge, Track } from '@picket/airspace';
import type { Aircraft, Position } from '@picket/contracts';
import {
  type Battery,
  type Cost,
  DrainMeter,
  type Flying,
  Headway,
  type Route,
  type WindGauge,
} from '@picket/flight';
import type { Pass, Waypoint } from '@picket/geo';

export interface Turn {
  readonly work: readonly Pass[];
  readonly track: Track;
  readonly spareS: number;
  readonly madeAtMs: number;
  askAtMs: number;
}

/** What a member does about a crewed aircraft that may come too near. On the ground, `hold` is to stay there. */
export interface Yielding {
  readonly aircraft: Aircraft;
  readonly does: 'hold' | 'move' | 'fly-on';
  /** Where it is to move, until that has been sent. */
  readonly refuge?: Refuge | undefined;
  /** What was left of the threat, when no way was clear. */
  readonly risk?: number | undefined;
  /** What the operator was told of it in the air. */
  readonly text: string;
  readonly decidedAtMs: number;
}

/** What has lately been seen of one member. It is not stored: after a restart it is seen afresh. */
export class Watch {
  readonly drain: DrainMeter;
  readonly headway = new Headway();
  /** While it flies. */
  windGauge: WindGauge | undefined;
  /** Its airframe in that wind, and what of its report the airframe was made from. */
  flying: Flying | undefined;
  flyingBy: unknown;
  /** The cost of the rest of its route, as last worked out. */
  left: { position: Position; route: Route; point: number; flying: Flying; cost: Cost } | undefined;
  /** The cost of its way home, as last worked out. */
  wayHome: { from: Waypoint; pad: Waypoint; flying: Flying; rangeM: number } | undefined;
  /** Its way home is to be sent anew, although it has one. */
  mustReroute = false;
  /** Its pad is about to close, so it takes no work. */
  isCalledIn = false;
  /** A closed area has cut it off from home, and it holds in the hope that the area opens. */
  waitsOutside = false;
  /** Its battery is not held against other routes again before this. */
  reconsiderAtMs = 0;
  /** While it waits for its turn to take off. */
  turn: Turn | undefined;
  /** The last upload during which it was seen to hold. */
  stoodForOrder: number | undefined;
  /** No other route is looked for before this. */
  rerouteAtMs = 0;
  /** Since when it has waited for a vehicle that will not move by itself. */
  stuckSinceMs: number | undefined;
  yielding: Yielding | undefined;
  /** For the rest of this flight. */
  isTooShortToYield = false;
  lastPosition: Position | undefined;
  lastCovered: Pass | undefined;
  /** When it was last seen in any other mode than Return. */
  notReturningAtMs = -Infinity;
  isWarnedOfReturn = false;
  /** It has been heard in the air since its patrol ended. */
  isLookedAfter = false;
  /** Since when it has been heard without a gap. */
  steadySinceMs: number | undefined;
  noFixSinceMs: number | undefined;
  /** When it was first heard after its last silence. */
  heardAgainAtMs: number | undefined;
  unsteeredSinceMs: number | undefined;
  /** Since when it has been waiting for an order, a check or a steady link. */
  inDoubtSinceMs: number | undefined;
  stillSinceMs: number | undefined;
  failsafeSinceMs: number | undefined;
  refusalsToArm = 0;
  unreadySinceMs: number | undefined;
  armedOnGroundSinceMs: number | undefined;
  /** The last point of its confirmed route that it was known to be heading for. */
  point = 0;
  /** A point that it had reached some seconds ago, when positions may still have been on their way. */
  pointBehind: { readonly point: number; readonly atMs: number } | undefined;
  /** Its charge when it was last found available for work; -1 while it is not. */
  availableAtPercent = -1;
  lastPercent: number | undefined;
  /** How far its work had come when the last part of a long tour ended. */
  lastPart: { readonly round: number; readonly zone: number; readonly flownM: number } | undefined;
  private readonly said = new Map<string, unknown>();

  constructor(battery: Battery) {
    this.drain = new DrainMeter(battery);
  }

  /** Whether this is not what was last said on the topic, so that a lasting condition is told once. */
  isNews(
    topic:
      | 'battery'
      | 'unsteered'
      | 'failsafe'
      | 'readiness'
      | 'return'
      | 'returning'
      | 'turn'
      | 'closed'
      | 'rerouted'
      | 'aftercare',
    what: unknown,
  ): boolean {
    const isNews = this.said.get(topic) !== what;
    this.said.set(topic, what);
    return isNews;
  }

  endFlight(): void {
    this.beginRoute();
    this.drain.interrupt();
    this.windGauge = this.inDoubtSinceMs = this.stillSinceMs = undefined;
    this.isTooShortToYield = false;
  }

  beginRoute(): void {
    this.point = 0;
    this.mustReroute = false;
    this.pointBehind = this.armedOnGroundSinceMs = undefined;
    this.headway.reset();
  }
}
