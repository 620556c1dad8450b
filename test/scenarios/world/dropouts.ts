import type { Dropout } from '@picket/contracts';
import type { FailureKind } from '@picket/simulator';
import type { FullDossier } from './dossier.js';
import type { World } from './world.js';

/** What Picket may say of a vehicle with each fault, beyond silence, battery and failed orders. */
const EXPLAINED_BY: Record<string, FailureKind[]> = {
  crash: ['crash', 'power', 'gps', 'battery', 'link', 'pilot', 'stuck', 'drift', 'failsafe'],
  fix: ['gps'],
  failsafe: ['failsafe', 'gps', 'battery', 'link', 'crash', 'stuck', 'drift'],
  takeover: ['pilot'],
  stalled: ['stuck', 'drift'],
  'off-route': ['drift', 'gps'],
};

/** Whether what Picket says has befallen a vehicle truly has. `hasForgotten`: a server was killed with orders unstored. */
export function isTrueDropout(
  world: World,
  dossier: FullDossier,
  { kind, reason, atMs }: Dropout,
  hasForgotten: boolean,
) {
  const causes = EXPLAINED_BY[kind];
  if (!causes || causes.some((cause) => dossier.faults.has(cause))) return true;
  if (hasForgotten && ['takeover', 'crash'].includes(kind)) return true;
  // A crew that switches a vehicle off in the middle of its launch has taken it.
  if (reason.startsWith('did not launch') && atMs - dossier.rebootedAtMs < 10_000) return true;
  // Without its text, ArduCopter's return over a lost link looks just like one that a pilot has ordered.
  const wasTold = (dossier.toldOfLinkAtMs ?? 0) >= Math.max(world.upSinceMs, world.clock.nowMs() - 10_000);
  return dossier.hadFailsafe && (kind === 'failsafe' || (kind === 'takeover' && !wasTold));
}
