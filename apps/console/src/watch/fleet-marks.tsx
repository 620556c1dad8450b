import type { ReactNode } from 'react';
import type { Mark } from '../map/draw-marks.js';
import { Marks } from '../map/marks.js';
import { live, useIsStale } from '../server/session.js';
import { useStore } from '../store.js';
import { marksOf, uavNumbers } from './fleet.js';

interface FleetMarksProps {
  readonly tags: readonly Mark[];
  readonly numbers?: ReadonlyMap<string, number | undefined>;
  /** Its members' numbers are taken instead. */
  readonly patrolId?: string | undefined;
}

/** Every vehicle that is heard. It stands apart from the view around it, so that telemetry renders only this. */
export function FleetMarks({ tags, numbers, patrolId }: FleetMarksProps): ReactNode {
  const state = useStore(live);
  const known =
    patrolId === undefined ? numbers : uavNumbers(state.patrols.get(patrolId)?.patrol.members ?? []);
  const entries = [...state.vehicles.values()].map((vehicle) => ({
    id: vehicle.id,
    uav: known?.get(vehicle.id),
    vehicle,
  }));
  return <Marks marks={[...tags, ...marksOf(entries, state, useIsStale())]} />;
}
