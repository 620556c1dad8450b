import { bestOf, slotCostS } from '@picket/airspace';
import type { Route } from '@picket/flight';
import type { Member } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import type { Located } from '../scene/diagnosis.js';
import { withSlower } from '../scene/options.js';
import type { Turn } from '../scene/watch.js';
import { type Fit, optionsOf } from './routing.js';

type Queueing = Touching<'outbox' | 'sky' | 'ledger'>;

const ASK_EVERY_S = 5;
/** Another layer may have become the better one. */
const CHOOSE_AGAIN_MS = 30_000;
/** What is guessed of a wait that has no known end, so that other launches go ahead of it. */
const OBSTACLE_S = 60;
const ON_TIME_S = 0.5;

/** Whether the route that a vehicle on its pad last chose is still not clear. It keeps its place in the queue. */
export function awaitsTurn(parts: Queueing, member: Member, report: Located): boolean {
  const { nowMs } = parts.scene;
  const { turn } = parts.scene.watchOf(member);
  if (turn?.work !== member.work) return false;
  return (
    nowMs < turn.askAtMs || (nowMs - turn.madeAtMs < CHOOSE_AGAIN_MS && mustWait(parts, member, report, turn))
  );
}

/** The route that gets the work done soonest, if it can be begun now. Otherwise the vehicle joins the queue. */
export function takeTurn(parts: Queueing, member: Member, report: Located, fit: Fit): Route | undefined {
  const { airspace, nowMs, setup } = parts.scene;
  // The zones' own height is kept for the zones, unless nothing else fits.
  const heightsM = fit.heightsM.filter((heightM, i) => i === 0 || heightM > setup.options.heightM);
  const best = bestOf(
    withSlower(
      optionsOf(parts, member, report, { ...fit, heightsM }),
      parts.scene.flyingOf(member),
      fit.limitM,
    ),
    ({ track, spareS }) => slotCostS(airspace.slotFor(member.vehicleId, track, spareS, nowMs)),
  )!;
  const turn = { work: member.work, track: best.track, spareS: best.spareS, madeAtMs: nowMs, askAtMs: nowMs };
  parts.scene.watchOf(member).turn = turn;
  return mustWait(parts, member, report, turn) ? undefined : best.route;
}

function mustWait({ scene, outbox }: Queueing, member: Member, { position }: Located, turn: Turn): boolean {
  const [{ airspace, nowMs }, { vehicleId }, { track, spareS }] = [scene, member, turn];
  const slot = airspace.slotFor(vehicleId, track, spareS, nowMs);
  const obstacle = airspace.obstacleIn(track, vehicleId);
  const waitsFor =
    obstacle ??
    (slot.waitS > ON_TIME_S ? slot.waitsFor : airspace.blockerAtStart(vehicleId, track, position, nowMs));
  const watch = scene.watchOf(member);
  if (waitsFor === undefined) {
    watch.isNews('turn', undefined);
    return false;
  }
  // A wait behind the patrol's own launches is part of its plan.
  const isPlanned = obstacle === undefined && scene.member(waitsFor) !== undefined;
  if (!isPlanned && watch.isNews('turn', obstacle ?? 'traffic')) {
    const why = obstacle ? 'which stands in the air on its route' : 'which is not of this patrol';
    outbox.tellOf(
      member,
      'giving-way',
      obstacle ? 'warning' : 'info',
      `waits on its pad for ${waitsFor}, ${why}`,
    );
  }
  const waitS = Math.max(1, slot.waitS, obstacle ? OBSTACLE_S : 0);
  turn.askAtMs = nowMs + 1000 * Math.min(waitS, ASK_EVERY_S);
  airspace.queue({ vehicleId, track, spareS, atMs: nowMs + 1000 * waitS });
  return true;
}
