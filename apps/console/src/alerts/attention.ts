import type { LatLon } from '@picket/geo';
import { live } from '../server/session.js';
import { Store } from '../store.js';

/** What the operator is looking at in Watch. Alerts in other views set it too. */
export interface Attention {
  readonly vehicleId?: string | undefined;
  readonly focus?: LatLon | undefined;
  /** The replan to compare with what went before it. */
  readonly revision?: number | undefined;
}

export const attention = new Store<Attention & { readonly patrolId?: string | undefined }>({});

export function attend(patrolId: string | undefined, change: Attention): void {
  const kept = attention.value.patrolId === patrolId ? attention.value : {};
  attention.set({ ...kept, ...change, patrolId });
}

/** Selects a vehicle, and moves the map to its latest position, or else to `lastKnown`. */
export function locate(vehicleId: string, lastKnown?: LatLon): Attention {
  const at = live.value.vehicles.get(vehicleId)?.position ?? lastKnown;
  return { vehicleId, focus: at && { lat: at.lat, lon: at.lon } };
}
