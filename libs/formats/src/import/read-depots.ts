import {
  type Corridor,
  type Depot,
  distanceM,
  distanceToSegmentM,
  type LatLon,
  toCartesian,
} from '@picket/geo';
import { FILE_LIMITS, fileError, tooMany } from '../limits.js';
import type { DrawnPoint } from '../read/drawing.js';
import { propertyOf } from '../read/properties.js';
import { readDrawing } from '../read/read-drawing.js';
import { counted, lengthText, quoted, someOf, tidyName } from '../words.js';

const ID_KEYS = ['depot', 'depotid', 'id', 'base', 'station', 'site'];
const UAV_KEYS = ['uav', 'drone', 'vehicle']
  .flatMap((thing) => [`${thing}s`, `${thing}count`, `num${thing}s`, `numberof${thing}s`, `n${thing}s`])
  .concat('aircraft', 'count');
/** A bare "altitude", or a third coordinate, may be above the ground or a placeholder 0. These are not. */
const ELEVATION_KEYS = ['elevationamslm', 'elevationamsl', 'elevationm', 'elevation', 'elev', 'ele', 'amsl'];
const ELEVATION_RANGE_M = [-500, 9000] as const;

export interface DepotOptions {
  readonly fileName?: string | undefined;
  /** For each depot that the file gives no count for. */
  readonly uavs: number;
}

export async function readDepots(
  bytes: Uint8Array,
  { fileName, uavs }: DepotOptions,
): Promise<{ depots: Depot[]; notes: string[] }> {
  const drawing = await readDrawing(bytes, 'depots');
  const { points } = drawing;
  if (points.length === 0) {
    throw fileError(
      `${fileName ?? 'The file'} has no point to take for a depot. ${drawing.describe()}`.trim(),
    );
  }
  if (points.length > FILE_LIMITS.depots) throw tooMany(FILE_LIMITS.depots, 'depots');

  const copies = new Map<string, number>();
  const uncounted: string[] = [];
  const depots = points.map((point, i): Depot => {
    const name = point.name ?? tidyName(propertyOf(point.properties, ID_KEYS)) ?? `d${i + 1}`;
    let id = name;
    while (copies.has(id)) {
      copies.set(name, copies.get(name)! + 1);
      id = `${name} (${copies.get(name)!})`;
      drawing.note('Numbered the depots that share a name.');
    }
    copies.set(id, 1);
    const ownUavs = uavsOf(point, id);
    if (ownUavs === undefined) uncounted.push(id);
    return { id, ...point.at, uavs: ownUavs ?? uavs, ...elevationOf(point, id) };
  });

  if (uncounted.length > 0) {
    drawing.note(
      `The file gives no UAV count for ${someOf(uncounted)}: assumed ${counted(uavs, 'UAV')} each.`,
    );
  }
  if (depots.some((depot) => depot.elevationAmslM !== undefined)) {
    drawing.note("Took the file's elevations for the ground, in metres above sea level.");
  }
  drawing.skip('line', 'lines', drawing.lines.length);
  drawing.skip('polygon', 'polygons', drawing.polygons.length);
  return { depots, notes: drawing.notes };
}

function uavsOf({ properties }: DrawnPoint, id: string): number | undefined {
  const given = tidyName(propertyOf(properties, UAV_KEYS));
  if (given === undefined) return undefined;
  if (/^\+?\d{1,6}([.,]0{1,2}|[.,]0{4,})?$/.test(given)) return parseInt(given, 10);
  throw fileError(`Depot ${quoted(id)}: the UAV count ${quoted(given)} is not a whole number.`);
}

function elevationOf({ properties }: DrawnPoint, id: string): Pick<Depot, 'elevationAmslM'> {
  const value = propertyOf(properties, ELEVATION_KEYS);
  const given = tidyName(value);
  if (given === undefined) return {};
  if (typeof value === 'string' && /^[1-9][.,]\d{3}( ?m)?$/.test(given)) {
    throw fileError(
      `Depot ${quoted(id)}: the elevation ${quoted(given)} may have thousands or decimals. Write it in whole metres, such as 1250.`,
    );
  }
  const elevationAmslM = Number(
    given
      .replace(/(?<=^\d) (?=\d{3})/, '')
      .replace(',', '.')
      .replace('−', '-')
      .replace(/(?<=\d) ?m$/, ''),
  );
  if (elevationAmslM >= ELEVATION_RANGE_M[0] && elevationAmslM <= ELEVATION_RANGE_M[1])
    return { elevationAmslM };
  throw fileError(`Depot ${quoted(id)}: the elevation ${quoted(given)} is not a height of ground in metres.`);
}

const PLAUSIBLE_DISTANCE_M = 100_000;
const SAMPLED_POINTS = 2000;

/** A hint for each depot that is implausibly far from the corridor, with the slip that would explain it. */
export function checkDepots(corridor: Corridor, depots: readonly Depot[]): string[] {
  const all = corridor.stretches.flatMap((stretch) => stretch.points);
  const step = Math.ceil(all.length / SAMPLED_POINTS);
  const sampled = all.filter((_, i) => i % step === 0 || i === all.length - 1);
  if (sampled.length < 2) return [];
  const solid = sampled.map(toCartesian);
  const offM = (point: LatLon): number => {
    const at = toCartesian(point);
    return solid.reduce(
      (leastM, to, i) => Math.min(leastM, distanceToSegmentM(at, solid[i - 1] ?? to, to)),
      Infinity,
    );
  };

  return depots.flatMap((depot) => {
    const { id, lat, lon } = depot;
    if (offM(depot) <= PLAUSIBLE_DISTANCE_M) return [];
    const awayM = sampled.reduce((leastM, point) => Math.min(leastM, distanceM(depot, point)), Infinity);
    const far = `Depot ${quoted(id)} at ${lat},${lon} is ${lengthText(awayM)} from the corridor.`;
    const slips: [LatLon, string][] = [
      [{ lat: lon, lon: lat }, 'Are latitude and longitude swapped, here or in the corridor file?'],
      [{ lat, lon: -lon }, 'Is the sign of its longitude wrong?'],
      [{ lat: -lat, lon }, 'Is the sign of its latitude wrong?'],
      [{ lat: -lat, lon: -lon }, 'Are both its signs wrong?'],
    ];
    const slip = slips.find(([meant]) => Math.abs(meant.lat) <= 90 && offM(meant) <= PLAUSIBLE_DISTANCE_M);
    if (!slip) return [`${far} Check that latitude and longitude are not swapped: latitude comes first.`];
    const [meant, question] = slip;
    return [`${far} ${question} ${meant.lat},${meant.lon} is ${lengthText(offM(meant))} from it.`];
  });
}
