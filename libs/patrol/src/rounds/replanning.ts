import type { GapReason, Revision } from '@picket/contracts';
import { chargePercent } from '@picket/flight';
import { nearDistanceM, type Pass } from '@picket/geo';
import { type Replan, type ReplanVehicle, toZoneRanges } from '@picket/planning';
import { dutyOf, isFlying, isGrounded, lossOf, type Member } from '../member/member.js';
import { toRuns } from '../parts/ledger.js';
import type { Touching } from '../parts/parts.js';
import type { Proposal, Reassignment } from '../record/patrol-state.js';
import { layersOf } from '../record/setup.js';
import { isAvailable, isBlocked } from '../scene/readiness.js';

type Replanning = Touching<'outbox' | 'roster' | 'ledger' | 'replanQueue'>;

export const NEW_ROUND = 'a new round';

/** The lowest layers are often taken. Where the battery will not last on a higher one, the mission takes a lower. */
const LIKELY_LAYER = 1;
/** A vehicle goes on using its battery while the replan is worked out and sent. */
const UNTIL_SENT_S = 10;
const IN_HAND_WITHIN_M = 60;
const MORE_CHARGE_PERCENT = 5;
const MAX_REPLAN_FAILURES = 3;

/** Asks for a replan when zones are waiting and a vehicle has become able to take some. */
export function noticeNewCapacity({ scene, ledger, replans }: Touching<'ledger' | 'replans'>): void {
  for (const member of scene.state.members) {
    const watch = scene.watchOf(member);
    const before = watch.availableAtPercent;
    const percent = isAvailable(scene, member) ? chargePercent(member.battery, scene.lastReport(member)) : -1;
    const hasGained =
      percent >= 0 && (before < 0 || (isGrounded(member) && percent >= before + MORE_CHARGE_PERCENT));
    watch.availableAtPercent = hasGained || percent < before ? percent : before;
    if (hasGained && ledger.unowned().length > 0) replans.need(`${member.vehicleId} is ready`);
  }
}

export function requestReplan(parts: Replanning & Touching<'sky'>): void {
  const { scene, outbox, ledger, sky, replanQueue } = parts;
  const { state, setup } = scene;
  const cause = state.replanCause;
  if (cause === undefined || replanQueue.pending) return;
  // After a restart the vehicles are asked first, or those not yet heard would be left out.
  const isListening = scene.nowMs - scene.listeningSinceMs < setup.settings.silenceS * 1000;
  if (isListening && state.members.some((member) => member.state.name === 'unsure')) return;
  if (state.holdOrdered && state.roundOpen) return;
  replanQueue.reset();
  if (!state.roundOpen) return;

  const unowned = ledger.unowned();
  const shut = new Set(unowned.filter((zone) => !sky.admits(setup.zones.path(zone))));
  ledger.declareGap([...shut], 'airspace');
  const pool = unowned.filter((zone) => !shut.has(zone));
  const available = state.members.filter((member) => isAvailable(scene, member));
  const inHand = new Map(available.map((member) => [member.vehicleId, passInHand(parts, member)]));
  const layersM = layersOf(setup, state.members);
  const vehicles = available.map((member) =>
    asReplanVehicle(parts, member, inHand.get(member.vehicleId)!, layersM),
  );
  const openZones = [...pool, ...vehicles.flatMap(({ current }) => current.map(({ zone }) => zone))];
  if (vehicles.length === 0) return declareUnassigned(parts, pool, 'no-vehicle');
  if (openZones.length === 0) return;

  const id = outbox.nextId();
  replanQueue.pending = { id, cause, inHand };
  openZones.sort((a, b) => a - b);
  const { minGainS, lineToleranceM: toleranceM } = setup.settings;
  const flight = { heightM: setup.options.heightM, toleranceM, wind: scene.wind };
  outbox.changed().replan = {
    id,
    problem: { openZones, vehicles, minGainS, seed: id, flight, closed: scene.closed },
  };
}

/** The zone that a vehicle is in the middle of, if any. It finishes that whatever the replan says. */
function passInHand({ scene, ledger }: Replanning, member: Member): Pass[] {
  const [[pass], position] = [member.work, scene.positionOf(member)];
  if (!pass || !position || !isFlying(member)) return [];
  const { zones } = scene.setup;
  const flownM = ledger.marks.flownM(pass);
  const reached = zones.pointAt(pass.zone, pass.reversed ? zones.lengthM(pass.zone) - flownM : flownM);
  return nearDistanceM(position, reached) < IN_HAND_WITHIN_M ? [pass] : [];
}

function asReplanVehicle(
  { scene, ledger }: Replanning,
  member: Member,
  inHand: readonly Pass[],
  layersM: readonly number[],
): ReplanVehicle {
  const { vehicleId: id, speedMps, work } = member;
  const { lat, lon, altitudeAmslM } = scene.positionOf(member)!;
  const airborne = !isGrounded(member);
  const pad = airborne ? member.pad : { ...member.pad, lat, lon };
  // With nothing reserved, a launch can always have the lowest, so no zone is given up that would fit on it.
  const isFree = !airborne && scene.airspace.reserved.isEmpty;
  const flight = {
    airframe: scene.flyingOf(member).airframe,
    pad,
    airborneAt: isFlying(member) ? { lat, lon, altitudeAmslM } : undefined,
    transitM: layersM[isFree ? 0 : Math.min(LIKELY_LAYER, layersM.length - 1)]!,
    inHand,
    skipM: inHand[0] ? ledger.marks.flownM(inHand[0]) : 0,
  };
  const here = airborne && scene.closed ? scene.setup.landscape.wayOut({ lat, lon }) : { lat, lon };
  const start = inHand[0] ? scene.setup.zones.exit(inHand[0]) : here;
  const rangeM = Math.max(0, scene.usableRangeM(member) - UNTIL_SENT_S * speedMps);
  return {
    id,
    start,
    home: pad,
    airborne,
    readyInS: 0,
    rangeM,
    speedMps,
    current: work.slice(inHand.length),
    flight,
  };
}

export function takeReplan(parts: Replanning, id: number, replan: Replan): void {
  const { scene, outbox, replanQueue } = parts;
  if (replanQueue.pending?.id !== id) return;
  const { cause, inHand } = replanQueue.pending;
  [replanQueue.pending, replanQueue.failures] = [undefined, 0];
  const { routes, finishS, lowerBoundS, unassignedZones } = replan;
  const changes = routes
    .filter((route) => route.changed)
    .map(({ vehicleId, passes }) => ({ vehicleId, work: [...inHand.get(vehicleId)!, ...passes] }));
  if (changes.length === 0) return declareUnassigned(parts, unassignedZones, 'range');

  // A vehicle that has drifted into a no-fly area has no permitted way home, and so no finishing time.
  const times = Number.isFinite(finishS + lowerBoundS) ? { finishS, lowerBoundS } : {};
  const revision = { ...revisionOf(parts, cause, changes, unassignedZones), ...times };
  const proposal = { revision, changes, unassignedZones };
  // Sharing out a round among vehicles on the ground is part of the standing order.
  const isRoutine =
    cause === NEW_ROUND && changes.every(({ vehicleId }) => isGrounded(scene.member(vehicleId)!));
  if (scene.setup.settings.replanPolicy === 'automatic' || isRoutine) return void adopt(parts, proposal);
  replanQueue.state.proposal = proposal;
  const text = `A replan waits for approval, because ${cause}. ${summary(proposal)}`;
  outbox.tell('replan-proposed', 'alert', text, { revision: revision.number });
  declareUnassigned(parts, unassignedZones, 'range');
}

/** A replanner that keeps failing must not keep the gaps unsaid, or the other missions waiting. */
export function takeReplanFailure({ ledger, replanQueue }: Replanning, id: number): void {
  if (replanQueue.pending?.id !== id) return;
  if (++replanQueue.failures < MAX_REPLAN_FAILURES) return replanQueue.need(replanQueue.pending.cause);
  replanQueue.pending = undefined;
  ledger.declareGap(ledger.unowned(), 'fault');
}

/** Each number is used once, so that approving a proposal can never approve its successor. */
export function revisionOf(
  { scene: { state, nowMs }, replanQueue }: Replanning,
  cause: string,
  changes: readonly Reassignment[],
  unassignedZones: readonly number[],
): Revision {
  const changed = new Map(changes.map(({ vehicleId, work }) => [vehicleId, work]));
  const assignments = state.members.flatMap(({ vehicleId, work }) => {
    const runs = toRuns(changed.get(vehicleId) ?? work);
    return changed.has(vehicleId) || runs.length > 0
      ? { vehicleId, runs, changed: changed.has(vehicleId) }
      : [];
  });
  const [number, unassigned] = [++replanQueue.state.revision, toZoneRanges(unassignedZones)];
  return { number, round: state.round, atMs: nowMs, cause, assignments, unassigned };
}

/** Puts a replan into effect, all of it or, if one of its vehicles can no longer take part, none. */
export function adopt(parts: Replanning, proposal: Proposal): boolean {
  const { scene, outbox, roster, ledger, replanQueue } = parts;
  const { revision, changes } = proposal;
  const members = changes.map(({ vehicleId }) => scene.member(vehicleId)!);
  replanQueue.state.proposal = undefined;
  if (!members.every((member) => isAvailable(scene, member))) {
    replanQueue.need(revision.cause);
    return false;
  }
  for (const [i, member] of members.entries()) {
    ledger.assign(member, changes[i]!.work);
    roster.move(member, 'workChanged');
  }
  outbox.changed().revisions.push({ ...revision, atMs: scene.nowMs });
  if (revision.cause !== NEW_ROUND) {
    replanQueue.state.replans++;
    const text = `Replanned, because ${revision.cause}. ${summary(proposal)}`;
    outbox.tell('replanned', 'info', text, { revision: revision.number });
  }
  declareUnassigned(parts, proposal.unassignedZones, 'range');
  return true;
}

function summary({ changes, revision }: Proposal): string {
  const names = changes.slice(0, 6).map(({ vehicleId }) => vehicleId);
  const more = changes.length > names.length ? ` and ${changes.length - names.length} more` : '';
  const when =
    revision.finishS === undefined ? '' : `; all home in about ${Math.ceil(revision.finishS / 60)} min`;
  return `New missions for ${names.join(', ')}${more}${when}.`;
}

function declareUnassigned({ scene, ledger }: Replanning, zones: readonly number[], reason: GapReason): void {
  const unowned = new Set(ledger.unowned());
  const inHand = scene.state.members.filter((member) => !lossOf(member));
  const isShut = inHand.some((member) => isBlocked(scene, member));
  const mayChange = inHand.some(
    (member) => !dutyOf(member, 'withdrawn') && !(isGrounded(member) && isAvailable(scene, member)),
  );
  const open = zones.filter((zone) => unowned.has(zone));
  ledger.declareGap(open, isShut ? 'airspace' : reason, !mayChange);
}
