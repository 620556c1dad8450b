import type { Random } from '@picket/geo';
import type { Clock, MissionItem } from '@picket/mavlink';
import type { Wind } from '../model/aerodynamics.js';
import type { Airframe } from '../model/airframe.js';
import type { FailureKind } from '../model/failures.js';
import type { Radio } from '../model/radio.js';
import type { Deed } from '../model/truth.js';
import type { Parameters } from './parameters.js';

export const MISSION = 0;
export const FENCE = 1;
export const RALLY = 2;
export const ALL_LISTS = 255;
export type ListType = typeof MISSION | typeof FENCE | typeof RALLY;

export const isListType = (missionType: number): missionType is ListType => missionType <= RALLY;

/** What outlasts a reboot. A list is replaced and never changed, so observers may keep it. */
export interface Storage {
  readonly lists: Record<ListType, readonly MissionItem[]>;
  readonly ids: Record<ListType, number>;
  /** PX4 keeps its place in the mission too. */
  index: number;
  whole: boolean;
}

export function emptyStorage(): Storage {
  return { lists: [[], [], []], ids: [0, 0, 0], index: 0, whole: true };
}

/** All that an autopilot is wired to. */
export interface Board {
  readonly clock: Clock;
  readonly random: Random;
  readonly uid: bigint;
  readonly bootedAtMs: number;
  readonly maxMissionItems: number | undefined;
  readonly startRaceMs: number;
  readonly estimatedWind: Wind | undefined;
  readonly airframe: Airframe;
  readonly radio: Radio;
  readonly storage: Storage;
  readonly parameters: Parameters;
  readonly faults: ReadonlySet<FailureKind>;
  readonly tell: (deed: Deed) => void;
}
