import { restrictionText } from '@picket/contracts';
import type { LatLon } from '@picket/geo';
import type { Feature, GeoJsonProperties, Geometry, Position } from 'geojson';
import { closedRing, type PlanPicture, tourColour, tourName, WARNING_COLOUR } from './plan-picture.js';

/** Positions have no altitude: GeoJSON measures it from the ellipsoid, and a plan does not. */
export function writePlanGeoJson({
  plan,
  corridor,
  depots,
  tours,
  excluded,
  noFlyAreas,
}: PlanPicture): string {
  const feature = (geometry: Geometry, properties: GeoJsonProperties): Feature => ({
    type: 'Feature',
    properties,
    geometry,
  });
  const features = [
    feature(lineOf(corridor.stretches.map(({ points }) => points)), {
      kind: 'corridor',
      name: corridor.name,
      lengthM: plan.corridorLengthM,
      zoneCount: plan.zoneCount,
    }),
    ...tours.map(({ tour, flight }, i) =>
      feature(lineOf([flight.points]), {
        kind: 'tour',
        name: tourName(tour, plan),
        ...tour,
        stroke: tourColour(i),
      }),
    ),
    ...excluded.map(({ zone, points }) =>
      feature(lineOf([points]), {
        kind: 'excludedZone',
        name: `Zone ${zone}, not flown`,
        zone,
        stroke: WARNING_COLOUR,
      }),
    ),
    ...noFlyAreas.map(({ points, ...area }) =>
      feature(
        { type: 'Polygon', coordinates: [ringOf(points)] },
        { kind: 'noFlyArea', name: area.name, limits: restrictionText(area), fill: WARNING_COLOUR },
      ),
    ),
    ...depots.map(({ id, uavs, elevationAmslM, ...at }) =>
      feature(
        { type: 'Point', coordinates: positionOf(at) },
        { kind: 'depot', name: id, uavs, elevationAmslM },
      ),
    ),
  ];
  return `${JSON.stringify({ type: 'FeatureCollection', name: corridor.name, features })}\n`;
}

function positionOf({ lat, lon }: LatLon): Position {
  return [Math.round(lon * 1e7) / 1e7, Math.round(lat * 1e7) / 1e7];
}

function lineOf(paths: readonly (readonly LatLon[])[]): Geometry {
  const parts = paths.flatMap(cutAtAntimeridian);
  return parts.length === 1
    ? { type: 'LineString', coordinates: parts[0]! }
    : { type: 'MultiLineString', coordinates: parts };
}

/** As RFC 7946 asks; uncut, maps draw the line the long way round the world. */
function cutAtAntimeridian(points: readonly LatLon[]): Position[][] {
  const parts: Position[][] = [[]];
  points.forEach((to, i) => {
    const from = points[i - 1] ?? to;
    if (Math.abs(to.lon - from.lon) > 180) {
      const edge = 180 * Math.sign(from.lon);
      const lat = from.lat + ((to.lat - from.lat) * (edge - from.lon)) / (to.lon + 2 * edge - from.lon || 1);
      parts.at(-1)!.push(positionOf({ lat, lon: edge }));
      parts.push([positionOf({ lat, lon: -edge })]);
    }
    parts.at(-1)!.push(positionOf(to));
  });
  return parts;
}

/** Anticlockwise. Over the antimeridian its longitudes run past 180, which maps draw rightly. */
function ringOf(points: readonly LatLon[]): Position[] {
  const ring = closedRing(points).map(({ lat, lon }) => ({
    lat,
    lon: lon - 360 * Math.round((lon - points[0]!.lon) / 360),
  }));
  const clockwise =
    ring.slice(1).reduce((sum, to, i) => sum + (to.lon - ring[i]!.lon) * (to.lat + ring[i]!.lat), 0) > 0;
  return (clockwise ? ring.reverse() : ring).map(positionOf);
}
