import { restrictionText } from '@picket/contracts';
import type { LatLon } from '@picket/geo';
import { counted, lengthText } from '../words.js';
import { type Markup, markup } from './markup.js';
import {
  closedRing,
  type PlanPicture,
  tourColour,
  tourName,
  WARNING_COLOUR,
  zonesText,
} from './plan-picture.js';

export function writePlanKml({ plan, corridor, depots, tours, excluded, noFlyAreas }: PlanPicture): string {
  const tourMarks = tours.map(({ tour, flight }, i) => {
    const text = `From ${tour.depot}: ${zonesText(tour.firstZone, tour.lastZone)}, ${lengthText(tour.lengthM)}`;
    const [name, colour] = [tourName(tour, plan), tourColour(i)];
    if (flight.datum === 'amsl') {
      const line = markup`<LineString><altitudeMode>absolute</altitudeMode>${coordinates(flight.points)}</LineString>`;
      return placemark(name, text, colour, line);
    }
    // KML has no height above a point, and one above the ground would seem to clear every hill.
    const level = `${text}. This is its track on the ground. It flies level, ${Math.min(...flight.points.map((point) => point.altitudeM))} m above its depot, whatever the ground does`;
    return placemark(name, level, colour, groundLine(flight.points.map(({ lat, lon }) => ({ lat, lon }))));
  });
  const depotMarks = depots.map((depot) => {
    const data = markup`<ExtendedData><Data name="uavs"><value>${depot.uavs}</value></Data></ExtendedData>`;
    return placemark(
      depot.id,
      counted(depot.uavs, 'UAV'),
      '#000000',
      markup`${data}<Point>${coordinates([depot])}</Point>`,
    );
  });
  const barredMarks = [
    ...noFlyAreas.map(({ name, points, ...area }) => {
      const ring = markup`<LinearRing>${coordinates(closedRing(points))}</LinearRing>`;
      const polygon = markup`<Polygon><outerBoundaryIs>${ring}</outerBoundaryIs></Polygon>`;
      return placemark(
        name ?? 'No-fly area',
        `Restricted: ${restrictionText(area)}`,
        WARNING_COLOUR,
        polygon,
      );
    }),
    ...excluded.map(({ zone, points }) =>
      placemark(`Zone ${zone}`, 'Not flown', WARNING_COLOUR, groundLine(points)),
    ),
  ];
  const lines = markup`<MultiGeometry>${corridor.stretches.map(({ points }) => groundLine(points))}</MultiGeometry>`;
  const size = `${lengthText(plan.corridorLengthM)} in ${counted(plan.zoneCount, 'zone')}`;

  return markup`<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2">
<Document>
<name>${corridor.name}</name>
${placemark(corridor.name, size, '#ffffff', lines)}${folder('Tours', tourMarks)}${folder('Depots', depotMarks)}${folder('No-fly areas', barredMarks)}</Document>
</kml>
`.source;
}

function folder(name: string, placemarks: Markup[]): Markup | false {
  return placemarks.length > 0 && markup`<Folder>\n<name>${name}</name>\n${placemarks}</Folder>\n`;
}

function placemark(name: string, text: string, colour: string, content: Markup): Markup {
  // A balloon is HTML, so its text is escaped twice; and it has a style, since the default shows the name as HTML.
  const balloon = markup`${name}: ${text}`.source;
  const bgr = colour.slice(5, 7) + colour.slice(3, 5) + colour.slice(1, 3);
  return markup`<Placemark>
<name>${name}</name>
<description>${balloon}</description>
<Style><LineStyle><color>ff${bgr}</color><width>3</width></LineStyle><PolyStyle><color>40${bgr}</color></PolyStyle><BalloonStyle><text>$[description]</text></BalloonStyle></Style>
${content}
</Placemark>
`;
}

function groundLine(points: readonly LatLon[]): Markup {
  return markup`<LineString><tessellate>1</tessellate>${coordinates(points)}</LineString>`;
}

function coordinates(points: readonly (LatLon & { readonly altitudeM?: number })[]): Markup {
  const tuples = points.map(
    ({ lat, lon, altitudeM = 0 }) => `${lon.toFixed(7)},${lat.toFixed(7)},${altitudeM.toFixed(1)}`,
  );
  return markup`<coordinates>${tuples.join(' ')}</coordinates>`;
}
