import type { ReactNode } from 'react';
import type { Mark } from '../map/draw-marks.js';
import { Marks } from '../map/marks.js';
import { live, useIsStale } from '../server/session.js';
import { useStore } from '../store.js';
import { marksOf } from './fleet.js';

interface FleetMarksProps {
  readonly tags: readonly Mark[];
  readonly numbers?: ReadonlyMap<string, number | undefined>;
}

/** Every vehicle that is heard. It stands apart from the view around it, so that telemetry renders only this. */
export function FleetMarks({ tags, numbers }: FleetMarksProps): ReactNode {
  const state = useStore(live);
  const entries = [...state.vehicles.values()].map((vehicle) => ({
    id: vehicle.id,
    uav: numbers?.get(vehicle.id),
    vehicle,
  }));
  return <Marks marks={[...tags, ...marksOf(entries, state, useIsStale())]} />;
}
