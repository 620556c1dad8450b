import { InputError, type Preflight } from '@picket/contracts';
import { Zones } from '@picket/geo';
import { type Candidate, checkFleet, highestGroundM, type Recruit, standingPositions } from '@picket/patrol';
import type { PatrolBrief } from './ports.js';
import { type Survey, survey } from './survey.js';

/** A patrol's state, with a few numbers for each zone, is stored at every step. */
export const MAX_PATROL_ZONES = 20_000;

export interface Muster extends Survey {
  readonly preflight: Preflight;
  readonly recruits: readonly Recruit[];
  readonly groundAmslM: number;
}

const zonesOfBrief = new WeakMap<PatrolBrief, Zones>();

/** Holds the vehicles that are there against a brief. */
export function muster(brief: PatrolBrief, candidates: readonly Candidate[], nowMs: number): Muster {
  if (brief.plan.zoneCount > MAX_PATROL_ZONES) {
    const limit = `A patrol can have at most ${MAX_PATROL_ZONES} zones, and this plan has ${brief.plan.zoneCount}`;
    throw new InputError(`${limit}. Plan with longer zones.`, 'zoneLengthM');
  }
  const zones = zonesOfBrief.get(brief) ?? new Zones(brief.corridor, brief.plan.zoneLengthM);
  zonesOfBrief.set(brief, zones);
  const groundAmslM = highestGroundM(brief, standingPositions(candidates.map(({ report }) => report)));
  const surveyed = survey(brief, groundAmslM, zones);
  return { ...surveyed, groundAmslM, ...checkFleet({ ...brief, ...surveyed }, candidates, nowMs) };
}

export function refusalOf({ problems, vehicles }: Preflight): string {
  const failures = vehicles.flatMap(({ vehicleId, checks }) => {
    const texts = checks.filter(({ verdict }) => verdict === 'fail').map(({ text }) => text);
    return texts.length > 0 ? [`${vehicleId}: ${texts.join(', ')}.`] : [];
  });
  return ['Not ready to dispatch.', ...problems, ...failures.slice(0, 10)].join(' ');
}
