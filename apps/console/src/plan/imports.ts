import type { CorridorBody, CorridorImport, DepotsImport, NoFlyImport } from '@picket/contracts';
import type { Depot, LatLon } from '@picket/geo';
import { messageOf, path, post } from '../server/api.js';
import { live } from '../server/session.js';
import { draft, edit } from './draft.js';
import { depotsAtVehicles } from './vehicle-depots.js';

type Corridor = CorridorBody['corridor'];

/** A file that holds several lines, of which the operator is to pick one. */
export interface LineChoice {
  readonly file: File;
  readonly lines: Extract<CorridorImport, { kind: 'choice' }>['lines'];
}

export const pointsOf = (corridor: Corridor | undefined): LatLon[] =>
  corridor?.stretches.flatMap(({ points }) => points) ?? [];

export function standingDepots(corridor: Corridor | undefined): Depot[] {
  return depotsAtVehicles(live.value.vehicles.values(), pointsOf(corridor), live.value.nowMs);
}

/** Depots that were placed already are kept. */
export function takeCorridor(corridor: Corridor, notes: readonly string[] = []): void {
  const { depots } = draft.value;
  const found = depots.length === 0 ? standingDepots(corridor) : [];
  const note = [
    ...(found.length > 0 ? ['Depots were placed where vehicles stand.'] : []),
    ...(depots.length > 0 ? ['The depots of the corridor before were kept.'] : []),
  ];
  edit({ corridor, depots: [...depots, ...found], notes: [...notes, ...note] });
}

export async function importCorridor(
  file: File,
  pick?: { line: string } | 'all',
): Promise<LineChoice | undefined> {
  const query = pick === 'all' ? '&allLines=true' : pick ? path`&line=${pick.line}` : '';
  const answer = await post<CorridorImport>(path`/imports/corridor?fileName=${file.name}` + query, file);
  if (answer.kind === 'choice') return { file, lines: answer.lines };
  takeCorridor(answer.corridor, answer.notes);
  return undefined;
}

export async function importDepots(file: File): Promise<void> {
  const { depots, notes } = await post<DepotsImport>(path`/imports/depots?fileName=${file.name}`, file);
  edit({ depots, notes });
}

/** The points that lie farthest out, in 16 directions. */
function outermost(points: readonly LatLon[]): LatLon[] {
  const eastScale = Math.cos(((points[0]?.lat ?? 0) * Math.PI) / 180);
  return Array.from({ length: points.length > 0 ? 16 : 0 }, (_, i) => {
    const [east, north] = [eastScale * Math.cos((i * Math.PI) / 8), Math.sin((i * Math.PI) / 8)];
    const reach = ({ lat, lon }: LatLon): number => east * lon + north * lat;
    return points.reduce((best, point) => (reach(point) > reach(best) ? point : best));
  });
}

/** Until the file has been read whole, the draft has an omission, and so no plan. */
export async function importAreas(file: File): Promise<void> {
  const { name } = file;
  draft.setOmission(name, `The no-fly areas of ${name} have not been read.`);
  try {
    const near = outermost([...pointsOf(draft.value.corridor), ...draft.value.depots]);
    const query =
      near.length > 0
        ? path`&near=${near.map(({ lat, lon }) => `${lat.toFixed(5)},${lon.toFixed(5)}`).join()}`
        : '';
    const read = await post<NoFlyImport>(path`/imports/no-fly-areas?fileName=${name}` + query, file);
    const { options, areaNotes } = draft.value;
    const noFlyReadWithin = read.readWithin
      ? [...(options.noFlyReadWithin ?? []), read.readWithin]
      : options.noFlyReadWithin;
    edit({
      options: { ...options, noFlyAreas: [...options.noFlyAreas, ...read.noFlyAreas], noFlyReadWithin },
      areaNotes: [...new Set([...areaNotes, ...read.notes.map((note) => `${name}: ${note}`)])],
    });
    draft.setOmission(name);
  } catch (error) {
    const cause = messageOf(error);
    draft.setOmission(
      name,
      `${cause.startsWith(name) ? '' : `${name}: `}${cause} None of the file's areas was taken.`,
    );
  }
}
