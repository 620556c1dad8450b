import type { RouteView } from '@picket/contracts';
import type { LatLon } from '@picket/geo';
import { type ReactNode, useMemo } from 'react';
import { Lines } from '../map/layers.js';
import { transitLine } from '../map/plan-layers.js';
import { usePalette } from '../theme.js';
import { useSteady } from '../zones/use-steady.js';
import type { Entry } from './fleet.js';

/** In a larger fleet only the selected vehicle's route is drawn. */
const MAX_ROUTES = 50;

/** The legs between zones, from the one that leads to point `from` on. */
function transits({ points }: RouteView, from: number): LatLon[][] {
  const paths: LatLon[][] = [[]];
  for (let index = Math.max(1, from); index < points.length; index++) {
    const path = paths.at(-1)!;
    if (points[index]!.overZones) paths.push([]);
    else path.push(...points.slice(path.length === 0 ? index - 1 : index, index + 1));
  }
  return paths.filter((path) => path.length > 1);
}

interface RouteLinesProps {
  readonly routes: readonly RouteView[];
  readonly entries: readonly Entry[];
  readonly selectedId: string | undefined;
}

/** The transit that is still ahead in each confirmed mission. */
export function RouteLines({ routes, entries, selectedId }: RouteLinesProps): ReactNode {
  const palette = usePalette();
  const shown = useSteady(
    entries.flatMap(({ id, uav = 1, member, vehicle }) => {
      // A silent vehicle may still be flying its mission.
      const mayFollow = member?.activity !== 'out' || member.dropout?.kind === 'silence';
      const route =
        mayFollow &&
        (routes.length <= MAX_ROUTES || id === selectedId) &&
        routes.find(({ vehicleId }) => vehicleId === id);
      if (!route) return [];
      const from = vehicle?.flightPoint ?? 0;
      // Over zones the drawing is the same from point to point, so the map is left alone.
      return { id, uav, from: route.points.findIndex((point, index) => index >= from && !point.overZones) };
    }),
  );
  const lines = useMemo(
    () =>
      shown.flatMap(({ id, uav, from }) => {
        const route = routes.find(({ vehicleId }) => vehicleId === id)!;
        return from < 0 ? [] : transits(route, from).map((points) => transitLine(points, uav, palette));
      }),
    [routes, shown, palette],
  );
  return <Lines source="picket-routes" lines={lines} />;
}
