import { dutyOf, isGrounded, lossOf, type Member, readyAtMs } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import type { Reassignment, WaitingTour } from '../record/patrol-state.js';
import { isAvailable, mayYetBeReady } from '../scene/readiness.js';
import type { Scene } from '../scene/scene.js';

const CREW_SHARE = 0.75;

/** Gives each waiting tour to a vehicle at its depot that is ready and has the charge: the planned one if it can. */
export function handOutTours({ scene, ledger }: Touching<'ledger'>): Reassignment[] {
  const { members, waitingTours, round } = scene.state;
  if (waitingTours.length === 0) return [];
  const ready = new Set(
    members.filter((one) => isGrounded(one) && one.work.length === 0 && isAvailable(scene, one)),
  );
  const changes: Reassignment[] = [];
  const offer = (tour: WaitingTour, member: Member | undefined): boolean => {
    if (!member || !ready.has(member) || member.depot !== tour.depot) return false;
    if (scene.usableRangeM(member) < tour.rangeM) return false;
    ready.delete(member);
    ledger.handOut(tour, member);
    changes.push({ vehicleId: member.vehicleId, work: member.work });
    return true;
  };
  for (const tour of waitingTours.filter((own) => !offer(own, scene.member(own.vehicleId)))) {
    // In later rounds, spares relieve those that are still out or in their turnaround.
    const planned = scene.member(tour.vehicleId)!;
    const isAwaited =
      isAt(tour.depot, planned) && (isBusy(scene, planned) || mayYetBeCharged(scene, planned));
    [...ready].some(
      (member) => (!isAwaited || (round > 1 && mayRelieve(scene, member))) && offer(tour, member),
    );
  }
  return changes;
}

/** Hands the replanner the tours that have waited in vain. `idleSinceMs` is by depot, and is kept up here. */
export function giveUpWaiting({ scene, ledger }: Touching<'ledger'>, idleSinceMs: Map<string, number>): void {
  const { state, setup, nowMs } = scene;
  const depots = new Set(state.waitingTours.map(({ depot }) => depot));
  for (const depot of idleSinceMs.keys()) if (!depots.has(depot)) idleSinceMs.delete(depot);
  for (const depot of depots) {
    const crew = state.members.filter((one) => isAt(depot, one));
    if (state.holdOrdered || crew.some((one) => isBusy(scene, one)) || !idleSinceMs.has(depot))
      idleSinceMs.set(depot, nowMs);
    if (crew.length === 0) ledger.releaseTours(depot, `no vehicle is left at ${depot}`);
    else if (nowMs - idleSinceMs.get(depot)! > setup.options.turnaroundS * 1000)
      ledger.releaseTours(depot, `no vehicle at ${depot} has the charge for its next sortie`);
  }
}

function isAt(depot: string, member: Member): boolean {
  return member.depot === depot && !lossOf(member) && !dutyOf(member, 'withdrawn');
}

/** Its fresh battery may be a little late, or not reported yet. Others get its tour before the replanner does. */
function mayYetBeCharged({ nowMs, setup }: Scene, member: Member): boolean {
  const readyForS = (nowMs - readyAtMs(member)) / 1000;
  return readyForS >= 0 && readyForS < setup.options.turnaroundS * CREW_SHARE;
}

/** A spare may. To hold a revisit interval, so may any vehicle that is ready. */
function mayRelieve({ setup }: Scene, member: Member): boolean {
  return (
    setup.settings.repeat?.revisitS !== undefined || !setup.plan.tours.some(({ uav }) => uav === member.uav)
  );
}

function isBusy(scene: Scene, member: Member): boolean {
  return member.work.length > 0 || mayYetBeReady(scene, member);
}
