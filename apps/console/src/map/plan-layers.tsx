import type { Plan, PlanGeometry, PlanOptions } from '@picket/contracts';
import type { Depot, LatLon } from '@picket/geo';
import { type ReactNode, useMemo } from 'react';
import { type Palette, tourColours, usePalette } from '../theme.js';
import type { Span } from '../zones/spans.js';
import { Areas, type ClosedNow, useShownAreas } from './areas.js';
import { Depots } from './depots.js';
import type { Mark } from './draw-marks.js';
import { type Line, Lines } from './layers.js';

type Zones = PlanGeometry['zones'];

export function extentOf(plan: { geometry: PlanGeometry; depots: readonly Depot[] } | undefined): LatLon[] {
  return plan ? [...plan.geometry.zones.flatMap(({ points }) => points), ...plan.depots] : [];
}

function lookOf(span: Span, palette: Palette): Omit<Line, 'points'> {
  switch (span.kind) {
    case 'assigned':
      return { colour: tourColours(palette, span.uav)[0], widthPx: 6 };
    case 'flown':
      return { colour: palette.flown, widthPx: 2.5 };
    case 'open':
      return { colour: palette.danger, widthPx: 6, dashed: true };
    case 'aged':
      return { colour: palette.ages[span.step]!, widthPx: 3.5 + 1.5 * span.step };
    case 'waiting':
      return { colour: palette.muted, widthPx: 6 };
    case 'never':
      return { colour: palette.muted, widthPx: 3, dashed: true };
  }
}

/** Joins zones into lines, but not across the transit between two stretches. */
function pathsOf(zones: Zones, { firstZone, lastZone }: Span): LatLon[][] {
  const paths: LatLon[][] = [];
  for (const { points } of zones.slice(firstZone - 1, lastZone)) {
    const [path, start] = [paths.at(-1), points[0]];
    const end = path?.at(-1);
    if (path && end?.lat === start?.lat && end?.lon === start?.lon)
      for (const point of points.slice(1)) path.push(point);
    else paths.push([...points]);
  }
  return paths;
}

export function ZoneLines({ zones, spans }: { zones: Zones; spans: readonly Span[] }): ReactNode {
  const palette = usePalette();
  const lines = useMemo(() => {
    const drawn = spans.flatMap((span) =>
      pathsOf(zones, span).map((points) => ({ points, ...lookOf(span, palette) })),
    );
    const casings = drawn.map(({ points, widthPx }) => ({
      points,
      colour: palette.halo,
      widthPx: widthPx + 3,
    }));
    return [...casings, ...drawn];
  }, [zones, spans, palette]);
  return <Lines source="picket-zones" lines={lines} />;
}

/** The way to and from each tour. */
export function TransitLines({ plan, geometry }: { plan: Plan; geometry: PlanGeometry }): ReactNode {
  const palette = usePalette();
  const lines = useMemo(
    () =>
      geometry.tours.flatMap(({ out, back }, index) =>
        [out, back].map((points) => transitLine(points, plan.tours[index]!.uav, palette)),
      ),
    [plan, geometry, palette],
  );
  return <Lines source="picket-routes" lines={lines} />;
}

export function transitLine(points: readonly LatLon[], uav: number, palette: Palette): Line {
  return { points, colour: tourColours(palette, uav)[0], widthPx: 1.5, opacity: 0.85, dashed: true };
}

/** Each UAV's number in the middle of its zones, so that no tour is known by colour alone. */
export function tagsOf(zones: Zones, spans: readonly Span[]): Mark[] {
  return spans.flatMap((span) => {
    const points = zones[Math.floor((span.firstZone + span.lastZone) / 2) - 1]?.points;
    const at = points?.[Math.floor(points.length / 2)];
    return span.kind === 'assigned' && at
      ? { id: `zone ${span.firstZone}`, uav: span.uav, at, shape: 'tag' }
      : [];
  });
}

interface GroundProps {
  readonly depots: readonly Depot[];
  readonly noFlyAreas: PlanOptions['noFlyAreas'];
  readonly patrol?: ClosedNow | undefined;
  readonly onMoveDepot?: ((index: number, to: LatLon) => void) | undefined;
}

/** What stands still: depots and no-fly areas. */
export function Ground({ depots, noFlyAreas, patrol, onMoveDepot }: GroundProps): ReactNode {
  return (
    <>
      <Areas areas={useShownAreas(noFlyAreas, patrol)} />
      <Depots depots={depots} onMove={onMoveDepot} />
    </>
  );
}
