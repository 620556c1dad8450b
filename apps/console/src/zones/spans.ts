import type { Run, ZoneRange } from '@picket/contracts';

export type ZoneLook =
  | { readonly kind: 'flown' | 'open' | 'never' | 'waiting' }
  | { readonly kind: 'assigned'; readonly uav: number; readonly reversed: boolean }
  | { readonly kind: 'aged'; readonly step: number };

/** Consecutive zones that look alike. The map and the strip both draw these. */
export type Span = ZoneRange & ZoneLook;

export interface Share {
  /** Absent for a tour that waits for a vehicle. */
  readonly uav?: number | undefined;
  readonly runs: readonly Run[];
}

const FLOWN: ZoneLook = { kind: 'flown' };
const OPEN: ZoneLook = { kind: 'open' };
const WAITING: ZoneLook = { kind: 'waiting' };
const NEVER: ZoneLook = { kind: 'never' };
export const AGE_STEPS = 4;
const AGED = Array.from({ length: AGE_STEPS }, (_, step): ZoneLook => ({ kind: 'aged', step }));

function merged(looks: readonly ZoneLook[]): Span[] {
  const spans: Span[] = [];
  for (const [index, look] of looks.entries()) {
    if (look === looks[index - 1]) spans.at(-1)!.lastZone = index + 1;
    else spans.push({ ...look, firstZone: index + 1, lastZone: index + 1 });
  }
  return spans;
}

/** Each zone is flown, or some UAV's to fly, or waiting for a later sortie, or open: nobody's. */
export function stateSpans(
  zoneCount: number,
  shares: readonly Share[],
  isFlown: (zone: number) => boolean,
  givenUp: readonly ZoneRange[] = [],
): Span[] {
  const looks = Array<ZoneLook>(zoneCount).fill(OPEN);
  for (const { uav, runs } of shares) {
    for (const { firstZone, lastZone, reversed } of runs) {
      looks.fill(uav === undefined ? WAITING : { kind: 'assigned', uav, reversed }, firstZone - 1, lastZone);
    }
  }
  for (const { firstZone, lastZone } of givenUp) looks.fill(OPEN, firstZone - 1, lastZone);
  return merged(looks.map((look, index) => (isFlown(index + 1) ? FLOWN : look)));
}

const AGE_STEPS_S = [60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200];

/** A round length of time, such that the oldest zone falls within the steps. */
export function ageStepS(lastFlownAtMs: readonly (number | null)[], nowMs: number): number {
  const oldestMs = lastFlownAtMs.reduce<number>((oldest, atMs) => Math.min(oldest, atMs ?? nowMs), nowMs);
  return AGE_STEPS_S.find((stepS) => stepS * 1000 * AGE_STEPS > nowMs - oldestMs) ?? 86_400;
}

export function ageSpans(lastFlownAtMs: readonly (number | null)[], nowMs: number, stepS: number): Span[] {
  const stepOf = (atMs: number): number => Math.max(0, Math.floor((nowMs - atMs) / 1000 / stepS));
  return merged(
    lastFlownAtMs.map((atMs) => (atMs === null ? NEVER : AGED[Math.min(AGE_STEPS - 1, stepOf(atMs))]!)),
  );
}
