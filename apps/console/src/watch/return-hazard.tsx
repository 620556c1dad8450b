import type { ReturnCheck } from '@picket/contracts';
import type { ReactNode } from 'react';
import { get, path } from '../server/api.js';
import { useAnswer } from '../server/use-answer.js';
import { Notice } from '../ui/parts.js';

/** The vehicle flies on while the operator reads. */
const CHECK_EVERY_MS = 1000;

/** What the autopilot's straight return would meet. It informs only: the order never waits for it. */
export function ReturnHazard({ vehicleId }: { vehicleId: string }): ReactNode {
  const { value, error } = useAnswer(
    vehicleId,
    (signal) => get<ReturnCheck>(path`/vehicles/${vehicleId}/return`, signal),
    { repeatMs: CHECK_EVERY_MS },
  );
  if (error) return <Notice tone="warning">Its way home could not be checked. {error.message}</Notice>;
  if (!value) return <Notice tone="busy">Checking its way home…</Notice>;
  const tones = { clear: 'good', unknown: 'warning', hazard: 'danger' } as const;
  return <Notice tone={tones[value.verdict]}>{value.text}</Notice>;
}
