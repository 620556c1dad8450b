import type { PatrolEvent } from '@picket/contracts';

/** What Picket did about a dropout: the events that dealt with the zones it left. */
export function responseTo(dropout: PatrolEvent, events: readonly PatrolEvent[]): PatrolEvent[] {
  const left = dropout.zones ?? [];
  if (left.length === 0) return [];
  const touches = ({ zones = [] }: PatrolEvent): boolean =>
    zones.some((a) => left.some((b) => a.firstZone <= b.lastZone && b.firstZone <= a.lastZone));
  let decision: PatrolEvent | undefined;
  let gap: PatrolEvent | undefined;
  for (const event of events) {
    if (event.sequence <= dropout.sequence || event.patrolId !== dropout.patrolId) continue;
    if (event.kind === 'round-ended' || (decision?.kind === 'replanned' && event.atMs > decision.atMs)) break;
    const isDecline = event.kind === 'command' && event.revision !== undefined;
    if (event.kind === 'uncoverable' && touches(event)) gap = event;
    else if (event.kind === 'replanned' || event.kind === 'replan-proposed' || isDecline)
      [decision, gap] = [event, undefined];
  }
  return [decision, gap].filter((event) => event !== undefined);
}
