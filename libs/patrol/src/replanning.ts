import type { GapReason, Revision } from '@picket/contracts';
import { nearDistanceM, type Pass } from '@picket/geo';
import { type Replan, type ReplanVehicle, toZoneRanges } from '@picket/planning';
import type { Context } from './context.js';
import { isAvailable } from './membership.js';
import { chargePercent, usableRangeM } from './range.js';
import { airspaceFor } from './reservations.js';
import { transitLayersM } from './route/airspace.js';
import { VERTICAL_WEIGHT } from './route/route.js';
import type { MemberState, Proposal, Reassignment } from './state.js';
import { assign, declareGap, toRuns, unownedZones } from './work.js';

export const NEW_ROUND = 'a new round';

/** Upload, arming and the climb. */
const LAUNCH_S = 40;
const IN_HAND_WITHIN_M = 60;
const MORE_CHARGE_PERCENT = 5;
const MAX_REPLAN_FAILURES = 3;

/** Asks for a replan when zones are waiting and a vehicle has become able to take some. */
export function noticeNewCapacity(context: Context): void {
  for (const member of context.state.members) {
    const watch = context.watchOf(member);
    const before = watch.availableAtPercent;
    const percent = isAvailable(context, member)
      ? chargePercent(member, context.reports.get(member.vehicleId))
      : -1;
    const hasGained =
      percent >= 0 &&
      (before < 0 || (member.phase === 'grounded' && percent >= before + MORE_CHARGE_PERCENT));
    watch.availableAtPercent = hasGained || percent < before ? percent : before;
    if (hasGained && unownedZones(context).length > 0) context.needReplan(`${member.vehicleId} is ready`);
  }
}

export function requestReplan(context: Context): void {
  const { state, setup } = context;
  const cause = state.replanCause;
  if (cause === undefined || context.pendingReplan) return;
  // After a restart the vehicles are asked first, or those not yet heard would be left out.
  const isListening = context.nowMs - context.listeningSinceMs < setup.settings.silenceS * 1000;
  if (isListening && state.members.some((member) => member.unsure)) return;
  if (state.status === 'holding' && state.roundOpen) return;
  state.replanCause = undefined;
  context.changed();
  if (!state.roundOpen) return;

  const airspace = airspaceFor(context);
  const unowned = unownedZones(context);
  const shut = new Set(unowned.filter((zone) => !airspace.admits(setup.zones.path(zone))));
  declareGap(context, [...shut], 'airspace');
  const pool = unowned.filter((zone) => !shut.has(zone));
  const available = state.members.filter((member) => isAvailable(context, member));
  const inHand = new Map(available.map((member) => [member.vehicleId, passInHand(context, member)]));
  const vehicles = available.map((member) => asReplanVehicle(context, member, inHand.get(member.vehicleId)!));
  const openZones = [...pool, ...vehicles.flatMap(({ current }) => current.map(({ zone }) => zone))];
  if (vehicles.length === 0) return declareUnassigned(context, pool, 'no-vehicle');
  if (openZones.length === 0) return;

  const id = context.nextId();
  context.pendingReplan = { id, cause, inHand };
  const { minGainS } = setup.settings;
  context.effects.replan = {
    id,
    problem: { openZones: openZones.sort((a, b) => a - b), vehicles, minGainS, seed: id },
  };
}

/** The zone that a vehicle is in the middle of, if any. It finishes that whatever the replan says. */
function passInHand(context: Context, member: MemberState): Pass[] {
  const [pass] = member.work;
  const position = context.reports.get(member.vehicleId)?.position;
  if (!pass || !position || member.phase !== 'flying') return [];
  const { zones } = context.setup;
  const flownM = context.marks.flownM(pass);
  const reached = zones.pointAt(pass.zone, pass.reversed ? zones.lengthM(pass.zone) - flownM : flownM);
  return nearDistanceM(position, reached) < IN_HAND_WITHIN_M ? [pass] : [];
}

function asReplanVehicle(context: Context, member: MemberState, [inHand]: readonly Pass[]): ReplanVehicle {
  const { zones, landscape, options, settings } = context.setup;
  const report = context.reports.get(member.vehicleId)!;
  const { lat, lon, altitudeAmslM } = report.position!;
  const airborne = member.phase !== 'grounded';
  const start = inHand ? zones.exit(inHand) : { lat, lon };
  const home = airborne ? { lat: member.pad.lat, lon: member.pad.lon } : start;
  const inHandM = inHand ? zones.lengthM(inHand.zone) - context.marks.flownM(inHand) : 0;
  const current = member.work.slice(inHand ? 1 : 0);

  // The replanner counts level flight alone. This allows for the changes of height of a route of one run.
  const layerM = transitLayersM(options.heightM, settings).slice(0, 3).at(-1)!;
  const aloftM = Math.max(altitudeAmslM - member.pad.altitudeAmslM, layerM);
  const verticalM = VERTICAL_WEIGHT * ((airborne ? aloftM : 2 * layerM) + 2 * (layerM - options.heightM));
  // Wind costs a round trip least when it blows across. What it costs beyond that comes back as slack.
  const air = context.airOf(member);
  const groundShare = air ? Math.sqrt(1 - (air.wind.speedMps / air.speedMps) ** 2) : 1;
  const rangeM =
    (usableRangeM(member, report, settings) - verticalM) * groundShare - inHandM - member.rangeSlackM;
  // What it has now is watched against its battery more exactly than that, and is not to be cut on an estimate.
  let [at, currentM] = [start, 0];
  for (const pass of current) {
    currentM += landscape.transitLengthM(at, zones.entry(pass)) + zones.lengthM(pass.zone);
    at = zones.exit(pass);
  }
  currentM = current.length > 0 ? currentM + landscape.transitLengthM(at, home) + 0.01 : 0;

  return {
    id: member.vehicleId,
    start,
    home,
    airborne,
    readyInS: member.phase === 'flying' ? inHandM / member.speedMps : LAUNCH_S,
    rangeM: Math.max(rangeM, Number.isFinite(currentM) ? currentM : 0),
    speedMps: member.speedMps,
    current,
  };
}

export function takeReplan(context: Context, id: number, replan: Replan): void {
  const { state, setup, pendingReplan } = context;
  if (pendingReplan?.id !== id) return;
  const { cause, inHand } = pendingReplan;
  context.replanFailures = 0;
  context.pendingReplan = undefined;
  const changes = replan.routes
    .filter((route) => route.changed)
    .map(({ vehicleId, passes }) => ({ vehicleId, work: [...inHand.get(vehicleId)!, ...passes] }));
  if (changes.length === 0) return declareUnassigned(context, replan.unassignedZones, 'range');

  const { finishS, lowerBoundS, unassignedZones } = replan;
  // A vehicle that has drifted into a no-fly area has no permitted way home, and so no finishing time.
  const times = Number.isFinite(finishS + lowerBoundS) ? { finishS, lowerBoundS } : {};
  const revision = { ...revisionOf(context, cause, changes, unassignedZones), ...times };
  const proposal = { revision, changes, unassignedZones };
  if (setup.settings.replanPolicy === 'automatic' || cause === NEW_ROUND)
    return void adopt(context, proposal);
  state.proposal = proposal;
  const text = `A replan waits for approval, because ${cause}. ${summary(proposal)}`;
  context.tell('replan-proposed', 'alert', text, { revision: revision.number });
  declareUnassigned(context, unassignedZones, 'range');
}

/** A replanner that keeps failing must not keep the gaps unsaid, or the other missions waiting. */
export function takeReplanFailure(context: Context, id: number): void {
  if (context.pendingReplan?.id !== id) return;
  if (++context.replanFailures < MAX_REPLAN_FAILURES) return context.needReplan(context.pendingReplan.cause);
  context.pendingReplan = undefined;
  declareGap(context, unownedZones(context), 'fault');
}

/** Each number is used once, so that approving a proposal can never approve its successor. */
export function revisionOf(
  context: Context,
  cause: string,
  changes: readonly Reassignment[],
  unassignedZones: readonly number[],
): Revision {
  const { state, nowMs } = context;
  const changed = new Map(changes.map(({ vehicleId, work }) => [vehicleId, work]));
  const assignments = state.members
    .map(({ vehicleId, work }) => ({
      vehicleId,
      runs: toRuns(changed.get(vehicleId) ?? work),
      changed: changed.has(vehicleId),
    }))
    .filter((assignment) => assignment.changed || assignment.runs.length > 0);
  const unassigned = toZoneRanges(unassignedZones);
  return { number: ++state.revision, round: state.round, atMs: nowMs, cause, assignments, unassigned };
}

/** Puts a replan into effect, all of it or, if one of its vehicles can no longer take part, none. */
export function adopt(context: Context, proposal: Proposal): boolean {
  const { state } = context;
  const { revision, changes } = proposal;
  state.proposal = undefined;
  const members = changes.map(({ vehicleId }) => context.member(vehicleId)!);
  if (!members.every((member) => isAvailable(context, member))) {
    context.needReplan(revision.cause);
    return false;
  }
  for (const [i, member] of members.entries()) assign(context, member, changes[i]!.work);
  context.effects.revisions.push({ ...revision, atMs: context.nowMs });
  if (revision.cause !== NEW_ROUND) {
    state.replans++;
    context.tell('replanned', 'info', `Replanned, because ${revision.cause}. ${summary(proposal)}`, {
      revision: revision.number,
    });
  }
  declareUnassigned(context, proposal.unassignedZones, 'range');
  return true;
}

function summary({ changes, revision }: Proposal): string {
  const names = changes.slice(0, 6).map(({ vehicleId }) => vehicleId);
  const more = changes.length > names.length ? ` and ${changes.length - names.length} more` : '';
  const when =
    revision.finishS === undefined ? '' : `; all home in about ${Math.ceil(revision.finishS / 60)} min`;
  return `New missions for ${names.join(', ')}${more}${when}.`;
}

function declareUnassigned(context: Context, zones: readonly number[], reason: GapReason): void {
  const { members } = context.state;
  const unowned = new Set(unownedZones(context));
  const isBlocked = members.some((member) => !member.lost && member.blockedUntilMs > context.nowMs);
  const mayChange = members.some(
    (member) =>
      !member.lost && !member.withdrawn && (member.phase !== 'grounded' || !isAvailable(context, member)),
  );
  declareGap(
    context,
    zones.filter((zone) => unowned.has(zone)),
    isBlocked ? 'airspace' : reason,
    !mayChange,
  );
}
