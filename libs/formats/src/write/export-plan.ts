import {
  areaName,
  hoursText,
  InputError,
  isBinding,
  type Plan,
  type PlanOptionsInput,
  planOptionsSchema,
} from '@picket/contracts';
import { closing, type Corridor, type Depot, isClosedDuring, type Landscape, Zones } from '@picket/geo';
import { type AutopilotName, autopilotNamed } from '@picket/mavlink';
import { tourPasses } from '@picket/planning';
import { zipSync } from 'fflate';
import { quoted } from '../words.js';
import { writePlanGeoJson } from './geojson.js';
import { writePlanKml } from './kml.js';
import { launchText, writeLaunches } from './launches.js';
import { writePlanFile, writeWaypointsFile } from './mission-files.js';
import type { FlownTour, PlanPicture } from './plan-picture.js';
import { writePlanSvg } from './svg.js';
import { flyTours } from './tour-flights.js';

export const EXPORT_FORMATS = ['plan', 'waypoints', 'geojson', 'kml', 'svg', 'txt'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export interface ExportRequest {
  readonly plan: Plan;
  /** As `planCorridor` returned it. */
  readonly corridor: Corridor;
  readonly depots: readonly Depot[];
  /** The options and landscape that the plan was made with. */
  readonly options?: PlanOptionsInput | undefined;
  readonly landscape: Landscape;
  readonly format: ExportFormat;
  /** For missions. By default the plan's own, or else a `.plan` is for PX4 and a `.waypoints` file for ArduPilot. */
  readonly autopilot?: AutopilotName | undefined;
}

export interface ExportedFile {
  /** ASCII letters, digits, hyphens and one dot: safe in a path and in an HTTP header. */
  readonly fileName: string;
  readonly mediaType: string;
  readonly bytes: Uint8Array;
  /** Where and when a mission is to be started, so that it meets none of the others. */
  readonly launch?: string;
}

const SHEETS = {
  geojson: { mediaType: 'application/geo+json', write: writePlanGeoJson },
  kml: { mediaType: 'application/vnd.google-earth.kml+xml', write: writePlanKml },
  svg: { mediaType: 'image/svg+xml', write: writePlanSvg },
  txt: { mediaType: 'text/plain', write: writeLaunches },
};

const MISSIONS = {
  plan: { mediaType: 'application/json', write: writePlanFile, usualAutopilot: 'px4' },
  waypoints: { mediaType: 'text/plain', write: writeWaypointsFile, usualAutopilot: 'ardupilot' },
} as const;

/** A mission file for each tour, or one map or sheet of the whole plan. */
export function exportPlan(request: ExportRequest): ExportedFile[] {
  const { plan, corridor, format } = request;
  if (!EXPORT_FORMATS.includes(format)) {
    throw new InputError(`The format must be one of ${EXPORT_FORMATS.join(', ')}.`, 'format');
  }
  const picture = pictureOf(request);
  const file = (suffix: string, mediaType: string, text: string): ExportedFile => ({
    fileName: `${fileStem(corridor.name)}${suffix}.${format}`,
    mediaType,
    bytes: new TextEncoder().encode(text),
  });
  if (format !== 'plan' && format !== 'waypoints')
    return [file('', SHEETS[format].mediaType, SHEETS[format].write(picture))];

  refuseAreasWithHours(picture, request);
  const { mediaType, write, usualAutopilot } = MISSIONS[format];
  const autopilot = request.autopilot ?? request.options?.autopilot ?? usualAutopilot;
  return picture.tours.map((flown) => {
    const { tour, pad, flight } = flown;
    const { items, firstItem, speedMps } = autopilotNamed(autopilot).layOut(flight);
    const altitudeAmslM = flight.datum === 'amsl' ? flight.landingAltitudeM : undefined;
    const home = { ...pad, altitudeAmslM };
    const suffix = `-uav-${tour.uav}${plan.sorties > 1 ? `-sortie-${tour.sortie}` : ''}`;
    const mission = file(
      suffix,
      mediaType,
      write({ items: items.slice(firstItem), home, autopilot, speedMps }),
    );
    return plan.tours.length > 1 ? { ...mission, launch: launchText(flown, plan) } : mission;
  });
}

/** `name` is any text, such as the corridor's name. */
export function zipFiles(files: readonly ExportedFile[], name: string): ExportedFile {
  const bytes = zipSync(Object.fromEntries(files.map((file) => [file.fileName, file.bytes])));
  return { fileName: `${fileStem(name)}.zip`, mediaType: 'application/zip', bytes };
}

/** A patrol keeps out of an area during its hours, but a mission file cannot. */
function refuseAreasWithHours(
  { tours, noFlyAreas }: PlanPicture,
  { options, landscape }: ExportRequest,
): void {
  if (options?.flightTime) return;
  for (const [index, area] of noFlyAreas.entries()) {
    if (!area.times || !isBinding(area) || !isClosedDuring(area, { fromMs: Date.now() })) continue;
    const closed = closing(landscape, { areas: [area] });
    const isClear = ({ depot, flight }: FlownTour): boolean =>
      closed.permits([depot], 0, true) && closed.permits(flight.points);
    if (tours.every(isClear)) continue;
    throw new InputError(
      `The missions would enter ${quoted(areaName(area, index))}, which is closed ${hoursText(area)}, and Picket does not steer an exported mission. Give the plan a time of flight.`,
      'flightTime',
    );
  }
}

function pictureOf({ plan, corridor, depots, options: given = {}, landscape }: ExportRequest): PlanPicture {
  const options = planOptionsSchema.parse(given);
  const zones = new Zones(corridor, plan.zoneLengthM);
  if (zones.count !== plan.zoneCount) {
    throw new InputError(
      `The plan has ${plan.zoneCount} zones, but this corridor gives ${zones.count}.`,
      'corridor',
    );
  }
  const outOfRange = (plan.unreachable?.zones ?? []).flatMap((range) => tourPasses(plan, range));
  return {
    plan,
    corridor,
    depots,
    tours: flyTours({ plan, zones, depots, options, landscape }),
    excluded: [...plan.excludedZones, ...outOfRange.map(({ zone }) => zone)].map((zone) => ({
      zone,
      points: zones.path(zone),
    })),
    noFlyAreas: options.noFlyAreas,
  };
}

function fileStem(name: string): string {
  const words = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? ['corridor'];
  return words.join('-').slice(0, 60).replace(/-$/, '');
}
