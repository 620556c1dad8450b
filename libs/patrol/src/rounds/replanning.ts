import { transitLayersM } from '@picket/airspace';
import type { GapReason, Revision } from '@picket/contracts';
import { chargePercent, VERTICAL_WEIGHT } from '@picket/flight';
import { nearDistanceM, type Pass } from '@picket/geo';
import { type Replan, type ReplanVehicle, toZoneRanges } from '@picket/planning';
import { dutyOf, isFlying, isGrounded, lossOf, type Member } from '../member/member.js';
import { toRuns } from '../parts/ledger.js';
import type { Touching } from '../parts/parts.js';
import type { Proposal, Reassignment } from '../record/patrol-state.js';
import { isAvailable, isBlocked } from '../scene/readiness.js';

type Replanning = Touching<'outbox' | 'roster' | 'ledger' | 'replanQueue'>;

export const NEW_ROUND = 'a new round';

/** Upload, arming and the climb. */
const LAUNCH_S = 40;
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

  const [airspace, unowned] = [sky.airspaceFor(), ledger.unowned()];
  const shut = new Set(unowned.filter((zone) => !airspace.admits(setup.zones.path(zone))));
  ledger.declareGap([...shut], 'airspace');
  const pool = unowned.filter((zone) => !shut.has(zone));
  const available = state.members.filter((member) => isAvailable(scene, member));
  const inHand = new Map(available.map((member) => [member.vehicleId, passInHand(parts, member)]));
  const vehicles = available.map((member) => asReplanVehicle(parts, member, inHand.get(member.vehicleId)!));
  const openZones = [...pool, ...vehicles.flatMap(({ current }) => current.map(({ zone }) => zone))];
  if (vehicles.length === 0) return declareUnassigned(parts, pool, 'no-vehicle');
  if (openZones.length === 0) return;

  const id = outbox.nextId();
  replanQueue.pending = { id, cause, inHand };
  openZones.sort((a, b) => a - b);
  outbox.changed().replan = {
    id,
    problem: { openZones, vehicles, minGainS: setup.settings.minGainS, seed: id },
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
  [inHand]: readonly Pass[],
): ReplanVehicle {
  const { zones, landscape, options, settings } = scene.setup;
  const { vehicleId: id, pad, speedMps, battery } = member;
  const { lat, lon, altitudeAmslM } = scene.positionOf(member)!;
  const airborne = !isGrounded(member);
  const start = inHand ? zones.exit(inHand) : { lat, lon };
  const home = airborne ? { lat: pad.lat, lon: pad.lon } : start;
  const inHandM = inHand ? zones.lengthM(inHand.zone) - ledger.marks.flownM(inHand) : 0;
  const current = member.work.slice(inHand ? 1 : 0);

  // The replanner counts level flight alone. This allows for the changes of height of a route of one run.
  const layerM = transitLayersM(options.heightM, settings).slice(0, 3).at(-1)!;
  const aloftM = Math.max(altitudeAmslM - pad.altitudeAmslM, layerM);
  const verticalM = VERTICAL_WEIGHT * ((airborne ? aloftM : 2 * layerM) + 2 * (layerM - options.heightM));
  // Wind costs a round trip least when it blows across. What it costs beyond that comes back as slack.
  const air = scene.airOf(member);
  const groundShare = air ? Math.sqrt(1 - (air.wind.speedMps / air.speedMps) ** 2) : 1;
  const levelM = (scene.usableRangeM(member) - verticalM) * groundShare - inHandM - battery.rangeSlackM;
  // What it has now is watched against its battery more exactly than that, and is not to be cut on an estimate.
  let [at, currentM] = [start, 0];
  for (const pass of current) {
    currentM += landscape.transitLengthM(at, zones.entry(pass)) + zones.lengthM(pass.zone);
    at = zones.exit(pass);
  }
  currentM = current.length > 0 ? currentM + landscape.transitLengthM(at, home) + 0.01 : 0;

  const rangeM = Math.max(levelM, Number.isFinite(currentM) ? currentM : 0);
  const readyInS = isFlying(member) ? inHandM / speedMps : LAUNCH_S;
  return { id, start, home, airborne, readyInS, rangeM, speedMps, current };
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
  if (scene.setup.settings.replanPolicy === 'automatic' || cause === NEW_ROUND)
    return void adopt(parts, proposal);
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
