import {
  areaName,
  InputError,
  isBinding,
  mayBeAuthorised,
  periodText,
  type PlanOptions,
  restrictionText,
} from '@picket/contracts';
import { fenceAround } from '@picket/flight';
import {
  type Corridor,
  createLandscape,
  type Depot,
  isLeftOpen,
  type Landscape,
  type LatLon,
  type NoFlyArea,
  Region,
  standingIn,
  type Zones,
} from '@picket/geo';

type Named = NoFlyArea & { readonly name: string };

/** Areas farther than this from the corridor and its depots are not spoken of. */
const NEAR_M = 500;
const AREAS_SHOWN = 5;

const pointsOf = ({ stretches }: Corridor, depots: readonly Depot[]): LatLon[] => [
  ...stretches.flatMap(({ points }) => points),
  ...depots,
];

const namedAreas = ({ noFlyAreas }: PlanOptions): Named[] =>
  noFlyAreas.map((area, index) => ({ ...area, name: areaName(area, index) }));

export function refuseUnread(corridor: Corridor, depots: readonly Depot[], options: PlanOptions): void {
  for (const region of options.noFlyReadWithin?.map((outline) => new Region(outline)) ?? []) {
    if (pointsOf(corridor, depots).every((point) => region.holds(point))) continue;
    throw new InputError(
      'A no-fly file was read only for another corridor or other depots. Remove its areas, and read it again.',
      'noFlyReadWithin',
    );
  }
}

export function refuseClosedDepots(
  depots: readonly Depot[],
  landscape: Landscape,
  options: PlanOptions,
): void {
  const depot = depots.find((each) => !landscape.permits([each], 0, true));
  if (!depot) return;
  const area = namedAreas(options).find(
    (each) =>
      each.kind !== undefined &&
      isBinding(each) &&
      !isLeftOpen(each, options.flightTime) &&
      standingIn(landscape, each) !== 'above' &&
      !createLandscape({ noFlyAreas: [{ points: each.points }] }).permits([depot]),
  );
  throw new InputError(
    `Depot "${depot.id}" is inside a no-fly area${area ? `: ${describe(area)}` : ''}.`,
    'depots',
  );
}

/** What the plan makes of the areas nearby that have heights, hours or a kind. `highestM` is given above the ceiling. */
export function areaWarnings(
  site: { readonly zones: Zones; readonly places: readonly Depot[]; readonly landscape: Landscape },
  options: PlanOptions,
  highestM?: number,
): string[] {
  const limited = namedAreas(options).filter((area) => area.floor ?? area.ceiling ?? area.times ?? area.kind);
  if (limited.length === 0) return [];
  // A bad outline must be refused now, and not when its hours begin.
  const timed = limited.filter(({ times }) => times);
  if (timed.length > 0)
    createLandscape({ noFlyAreas: timed.map(({ name, points }) => ({ name, points })) }).permits(site.places);
  const outline = fenceAround(pointsOf(site.zones.corridor, site.places), NEAR_M);
  const region = outline && new Region(outline);
  const byLead = new Map<string, Named[]>();
  for (const area of limited.filter(({ points }) => !region?.misses(points))) {
    const lead = leadFor(area, site.landscape, options, highestM);
    if (lead) byLead.set(lead, [...(byLead.get(lead) ?? []), area]);
  }
  return [...byLead].map(([lead, areas]) => {
    const texts = [...new Set(areas.map(describe))];
    const more = texts.length > AREAS_SHOWN ? `; and ${texts.length - AREAS_SHOWN} more` : '';
    return `${lead}: ${texts.slice(0, AREAS_SHOWN).join('; ')}${more}.`;
  });
}

function leadFor(
  area: Named,
  landscape: Landscape,
  options: PlanOptions,
  highestM?: number,
): string | undefined {
  const { flightTime, heightM } = options;
  if (area.kind === 'information') return 'Not kept out of, as they are only for information';
  if (!isBinding(area)) return 'Not kept out of, on your word that you are authorised';
  const standing = standingIn(landscape, area);
  const level = landscape.hasTerrain ? '' : ', if the ground is level';
  if (standing === 'above') {
    return highestM !== undefined && standingIn(landscape, area, highestM) !== 'above'
      ? 'May be entered where the tours are above the ceiling'
      : `Flown under${level}`;
  }
  if (isLeftOpen(area, flightTime)) {
    return flightTime
      ? `Not kept out of, as they are open ${periodText(flightTime)}`
      : 'Not planned round, but a patrol keeps out of them during their hours';
  }
  if (standing === 'below') return `Flown over${level}, and not landed in`;
  if (mayBeAuthorised(area)) return 'Kept out of, unless you say that you are authorised';
  if (standingIn(landscape, area, heightM) === 'above')
    return 'Kept out of, though a lower ceiling would pass under them';
  return area.floor && area.floor.above !== 'ground' && !landscape.hasTerrain
    ? 'Kept out of, though terrain might show that they can be flown under'
    : 'Kept out of';
}

function describe(area: Named): string {
  return `"${area.name}" (${restrictionText(area)}${area.message ? `. ${area.message}` : ''})`;
}
