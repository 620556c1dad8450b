import type { Dropout, DropoutKind } from '@picket/contracts';
import { toZoneRanges } from '@picket/planning';
import { dutyOf, isFlying, isGrounded, isHeld, lossOf, type Member } from '../member/member.js';
import { placeText } from '../scene/diagnosis.js';
import type { Scene } from '../scene/scene.js';
import type { Ledger } from './ledger.js';
import type { Outbox } from './outbox.js';
import type { ReplanRequests } from './replan-queue.js';
import type { Roster } from './roster.js';
import type { Sky } from './sky.js';

/** Members' comings and goings, with what each means for the zones and the airspace. */
export class Fleet {
  constructor(
    private readonly parts: {
      scene: Scene;
      outbox: Outbox;
      replans: ReplanRequests;
      roster: Roster;
      ledger: Ledger;
      sky: Sky;
    },
  ) {}

  /** Announces a dropout, and frees the member's work from `fromIndex` on for others. */
  announceDropout(member: Member, kind: DropoutKind, reason: string, fromIndex = 0): Dropout {
    const { scene, outbox, replans, ledger } = this.parts;
    const last = scene.positionOf(member);
    const dropout = { kind, reason, atMs: scene.nowMs, position: last && { lat: last.lat, lon: last.lon } };
    const cause = `${member.vehicleId} dropped out (${kind})`;
    const zones = toZoneRanges(ledger.takeAway(member, cause, fromIndex));
    // A replan under way may be counting on this vehicle even though it had no zones yet.
    if (replans.isDrafted) replans.need(cause);
    outbox.tellOf(member, 'dropout', kind === 'withdrawn' ? 'warning' : 'alert', reason, { zones, dropout });
    return dropout;
  }

  /** The vehicle is out of Picket's hands. */
  lose(member: Member, kind: DropoutKind, reason: string): void {
    const { scene, roster, sky } = this.parts;
    roster.abandonOrder(member);
    roster.move(member, 'lost', this.announceDropout(member, kind, reason));
    sky.endWait(member);
    // Left alone, it would go on with a mission that it is not flying properly, or stay in Picket's hold.
    const needsReturn =
      ['stalled', 'off-route', 'order-failed'].includes(kind) || (kind === 'fix' && isHeld(member));
    if (needsReturn && isFlying(member)) roster.move(member, 'told', 'return', scene.nowMs);
    if (kind === 'silence') {
      scene.watchOf(member).heardAgainAtMs = undefined;
      const { atMs = scene.nowMs, bootMs = 0 } = scene.positionOf(member) ?? {};
      const leastMs = (scene.flightLeftMs(member) ?? 0) / 2;
      roster.move(member, 'fellSilent', { point: scene.watchOf(member).point, atMs, bootMs, leastMs });
    }
    if (isGrounded(member) || kind === 'crash') return;
    for (const other of sky.reserve(member)) roster.move(other, 'workChanged');
  }

  /** The vehicle stays in hand, gives up its work and is flown home. */
  retire(member: Member, kind: 'battery' | 'withdrawn' | 'stalled', reason: string): void {
    const dropout = this.announceDropout(member, kind, reason);
    this.parts.roster.charge(member, { name: kind === 'battery' ? 'recharge' : 'withdrawn', dropout });
    this.parts.roster.move(member, 'workChanged');
  }

  /** Has a new mission sent, even to a vehicle that is on its way home. */
  sendAnotherWay(member: Member): void {
    const watch = this.parts.scene.watchOf(member);
    watch.mustReroute = true;
    watch.headway.reset();
    this.parts.roster.move(member, 'missionDoubted');
  }

  /** What it holds and does is found out before it gets work. */
  takeBack(member: Member, why: string): void {
    this.parts.roster.move(member, 'takenBack');
    this.parts.roster.amend(member, { failures: 0 });
    this.parts.scene.watchOf(member).refusalsToArm = 0;
    this.parts.outbox.tellOf(member, 'joined', 'info', `is back in the fleet: ${why}`);
  }

  noteLanding(member: Member): void {
    if (dutyOf(member, 'land-out')) this.noteLandingOut(member);
    else this.parts.outbox.tellOf(member, 'landed', 'info', `has landed at ${member.depot}`);
  }

  noteTakeOff(member: Member): void {
    this.parts.roster.move(member, 'tookOff', this.parts.scene.nowMs);
    this.parts.outbox.tellOf(member, 'took-off', 'info', 'has taken off');
  }

  /** Tells where to fetch it from. */
  noteLandingOut(member: Member): void {
    const { scene, outbox } = this.parts;
    const last = scene.positionOf(member);
    const what = `is on the ground away from its depot${last ? `, at ${placeText(last)}` : ''}`;
    const wasChosen = ['takeover', 'withdrawn'].includes(lossOf(member)?.kind ?? '');
    outbox.tellOf(member, wasChosen ? 'landed' : 'forced-landing', wasChosen ? 'warning' : 'alert', what, {
      position: last && { lat: last.lat, lon: last.lon },
    });
  }

  /** The vehicle is on the ground, and nothing of its flight is left. */
  ground(member: Member, hasFlown: boolean): void {
    const { scene, roster, ledger, sky } = this.parts;
    const landOut = dutyOf(member, 'land-out');
    if (landOut && !lossOf(member)) roster.move(member, 'lost', landOut.dropout!);
    const { relaunch, turnaroundS } = scene.setup.settings;
    const turnedAtMs = relaunch === 'automatic' ? scene.nowMs + turnaroundS * 1000 : undefined;
    roster.abandonOrder(member);
    roster.move(member, 'cameDown', hasFlown ? turnedAtMs : scene.nowMs);
    sky.release(member);
    sky.endWait(member);
    scene.watchOf(member).endFlight();
    if (!hasFlown) return;
    roster.relieve(member, 'recharge', 'land-out');
    ledger.takeAway(member, `${member.vehicleId} is on the ground with zones unflown`);
  }
}
