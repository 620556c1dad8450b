import type { Position } from '@picket/contracts';
import { type Cartesian, chordM, toCartesian } from '@picket/geo';
import type { Context } from './context.js';
import { chargePercent } from './range.js';
import { lookAhead, type Spot, spotOf, STEP_S, STEPS } from './route/look-ahead.js';
import type { MemberState } from './state.js';
import { nearPairs } from './watch/near-pairs.js';

/** Two vehicles at one place within this many steps of each other count as meeting. */
const TIMING_STEPS = 5;
/** From the decision to standing still. */
const STOPPING_STEPS = 3;
/** Two that wait for each other would wait for ever, and one may be waiting for a vehicle that never moves. */
const MAX_WAIT_MS = 90_000;
const AFTER_TIMEOUT_MS = 45_000;
const NEAR_GROUND_M = 8;
/** A little above where battery failsafes usually act. */
const FAILSAFE_PERCENT = 12;
/** The way must be this much clearer to go on than it had to be blocked to stop. */
const HYSTERESIS_M = 8;

class Flyer {
  readonly at: Cartesian;
  readonly neighbours: Flyer[] = [];
  private ahead: Spot[] | undefined;

  constructor(
    readonly member: MemberState,
    readonly position: Position,
    private readonly point: number,
    private readonly isToldToStay: boolean,
  ) {
    this.at = toCartesian(position);
  }

  get isStanding(): boolean {
    return this.isToldToStay || this.member.givingWaySinceMs !== undefined;
  }

  /** Its way if it goes on. */
  get way(): Spot[] {
    const { sortie, speedMps } = this.member;
    return (this.ahead ??= sortie ? lookAhead(sortie.route, this.point, this.position, speedMps) : []);
  }

  /** Where others must reckon with it, as things stand. */
  get expected(): Spot[] {
    return this.isStanding ? new Array<Spot>(STEPS).fill(spotOf(this.position)) : this.way;
  }
}

/**
 * Layers keep level flight apart, but vehicles climb and descend through them: over the depot, and where one's
 * zones end and the next one's begin. When two would meet, the one that can stop clear of the other holds.
 */
export function settleRightOfWay(context: Context): void {
  const { settings } = context.setup;
  if (!settings.giveWay) return;
  const flyers = context.state.members.flatMap((member) => flyerOf(context, member) ?? []);
  const fastestMps = flyers.reduce((most, { member }) => Math.max(most, member.speedMps), 0);
  const pairs = nearPairs(flyers, settings.separationM + HYSTERESIS_M + 2 * STEPS * STEP_S * fastestMps);
  for (const [a, b] of pairs) {
    a.neighbours.push(b);
    b.neighbours.push(a);
  }
  const firstMeeting = (
    ours: readonly Spot[],
    theirs: readonly Spot[],
    marginM = 0,
    timing = TIMING_STEPS,
  ): number =>
    ours.findIndex((spot, i) =>
      theirs.some(
        (other, j) =>
          Math.abs(i - j) <= timing &&
          Math.abs(spot.altitudeAmslM - other.altitudeAmslM) < settings.layerGapM * 0.7 &&
          chordM(spot.at, other.at) < settings.separationM + marginM,
      ),
    );

  for (const flyer of flyers) {
    const { member } = flyer;
    if (member.givingWaySinceMs === undefined) continue;
    const hasWaitedOut = context.nowMs - member.givingWaySinceMs > MAX_WAIT_MS || !canWait(context, flyer);
    // Its first spots are left out: a vehicle that is already too close does best to move on.
    const isBlocked = flyer.neighbours.some(
      (other) => firstMeeting(flyer.way, other.expected, HYSTERESIS_M) > 0,
    );
    if (isBlocked && !hasWaitedOut) continue;
    if (isBlocked) context.watchOf(member).mayNotStopUntilMs = context.nowMs + AFTER_TIMEOUT_MS;
    member.givingWaySinceMs = undefined;
    context.changed();
  }

  for (const pair of pairs) {
    const options = [pair, pair.toReversed()].flatMap(([own, other]) => {
      const step = own!.isStanding ? -1 : firstMeeting(own!.way, other!.expected);
      if (step <= 0 || !canWait(context, own!)) return [];
      const stopsClear = firstMeeting(own!.way.slice(0, STOPPING_STEPS), other!.expected, 0, STEPS) < 0;
      // Behind one that is moving off, even a late stop opens the gap.
      const staysClear = firstMeeting(own!.way.slice(0, 1), other!.expected, 0, STEPS) < 0;
      return staysClear ? [{ own: own!, other: other!, rank: step + (stopsClear ? STEPS : 0) }] : [];
    });
    const [chosen] = options.sort((a, b) => b.rank - a.rank);
    if (!chosen) continue;
    const { vehicleId } = chosen.own.member;
    chosen.own.member.givingWaySinceMs = context.nowMs;
    context.tell(
      'giving-way',
      'info',
      `${vehicleId} holds to give way to ${chosen.other.member.vehicleId}.`,
      { vehicleId },
    );
  }
}

function flyerOf(context: Context, member: MemberState): Flyer | undefined {
  const report = context.freshReport(member.vehicleId);
  if (member.phase === 'grounded' || !report?.position || !report.armed) return undefined;
  const { position } = report;
  if (member.lost && position.aboveHomeM < 1) return undefined;
  const isOnItsWay =
    report.mode === 'mission' &&
    !(member.lost && position.groundSpeedMps + Math.abs(position.climbMps) < 0.3);
  const isAboutToGoOn =
    !member.lost && !member.operatorHold && context.state.status !== 'holding' && member.offered.length === 0;
  return new Flyer(member, position, context.watchOf(member).point, !isOnItsWay && !isAboutToGoOn);
}

function canWait(context: Context, { member, position }: Flyer): boolean {
  const percent = chargePercent(member, context.reports.get(member.vehicleId));
  return (
    member.phase === 'flying' &&
    !member.lost &&
    !member.unsure &&
    !member.needsMission &&
    member.offered.length === 0 &&
    context.nowMs >= context.watchOf(member).mayNotStopUntilMs &&
    position.altitudeAmslM > member.pad.altitudeAmslM + NEAR_GROUND_M &&
    percent > Math.max(FAILSAFE_PERCENT, context.setup.settings.reservePercent / 2)
  );
}
