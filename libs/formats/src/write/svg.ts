import type { FlightPoint } from '@picket/contracts';
import { type LatLon, simplify } from '@picket/geo';
import { counted, lengthText } from '../words.js';
import { frameAround, type MapFrame } from './map-frame.js';
import { type Markup, markup } from './markup.js';
import {
  closedRing,
  type PlanPicture,
  tourColour,
  tourName,
  WARNING_COLOUR,
  zonesText,
} from './plan-picture.js';

const WIDTH = 960;
const MARGIN = 32;
const MAP_INSET = 64;
const MAP_WIDTH = WIDTH - 2 * MAP_INSET;
const MAP_TOP = 112;
const ROW = 22;
const INK = '#1c2430';
const MUTED = '#566070';
const HALO = markup`stroke="#fff" stroke-width="4" stroke-linejoin="round" paint-order="stroke"`;

export function writePlanSvg(picture: PlanPicture): string {
  const { plan, corridor, depots, tours } = picture;
  const shown = [...corridor.stretches, ...tours.map(({ flight }) => flight)].flatMap(({ points }) => points);
  const frame = frameAround(shown.concat(depots), MAP_WIDTH, [80, 520]);
  const keyTop = MAP_TOP + frame.heightPx + 60;
  const rows = Math.ceil(tours.length / 2);
  const height = keyTop + (rows + 1) * ROW + MARGIN;
  const summary = [
    `${lengthText(plan.corridorLengthM)} in ${counted(plan.zoneCount, 'zone')}`,
    counted(tours.length, 'tour'),
    `longest ${lengthText(plan.longestTourM)}`,
    ...(picture.excluded.length > 0 ? [`${counted(picture.excluded.length, 'zone')} not flown`] : []),
  ].join(' · ');

  const legend = tours.map(({ tour }, i) => {
    const [x, y] = [
      MARGIN + Math.floor(i / rows) * (WIDTH / 2 - MARGIN / 2),
      keyTop + ((i % rows) + 1.5) * ROW,
    ];
    const text = `${tourName(tour, plan)} from ${shortened(tour.depot, 14)}: ${zonesText(tour.firstZone, tour.lastZone)}, ${lengthText(tour.lengthM)}`;
    return keyEntry(x, y, markup`stroke="${tourColour(i)}" stroke-width="5"`, text);
  });

  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="system-ui, sans-serif" font-size="13" fill="${INK}">
<title>${corridor.name}: ${summary}</title>
<rect width="100%" height="100%" fill="#fff"/>
<text x="${MARGIN}" y="42" font-size="22" font-weight="600">${shortened(corridor.name, 60)}</text>
<text x="${MARGIN}" y="66" fill="${MUTED}">${summary}</text>
<clipPath id="map"><rect x="${-MAP_INSET}" y="-32" width="${WIDTH}" height="${frame.heightPx + 64}"/></clipPath>
<g transform="translate(${MAP_INSET} ${MAP_TOP})" clip-path="url(#map)">
${mapOf(picture, frame)}</g>
${keyEntry(MARGIN, keyTop, markup`stroke="${MUTED}" stroke-width="1.5" stroke-dasharray="5 4"`, 'Transit')}
${picture.noFlyAreas.length > 0 && keyEntry(MARGIN + 110, keyTop, markup`stroke="${WARNING_COLOUR}" stroke-opacity="0.25" stroke-width="12"`, 'No-fly area')}
${scaleBar(frame, keyTop)}
${legend}</svg>
`.source;
}

function mapOf({ depots, tours, excluded, noFlyAreas }: PlanPicture, frame: MapFrame): Markup {
  const path = (lines: readonly (readonly LatLon[])[], style: Markup): Markup => {
    const moves = lines.map(
      (line) =>
        `M${simplify(line, frame.metresPerPx / 4)
          .map((point) => pixels(frame, point).join())
          .join(' ')}`,
    );
    return markup`<path d="${moves.join('')}" ${style}/>\n`;
  };
  const warning = markup`stroke="${WARNING_COLOUR}"`;
  const runs = tours.map(({ flight }) => runsOf(flight.points, true));
  const lines = [
    noFlyAreas.map(({ points }) =>
      path([closedRing(points)], markup`${warning} fill="${WARNING_COLOUR}" fill-opacity="0.15"`),
    ),
    excluded.length > 0 &&
      path(
        excluded.map(({ points }) => points),
        markup`${warning} stroke-width="2"`,
      ),
    tours.map(({ flight }, i) =>
      path(
        runsOf(flight.points, false),
        markup`stroke="${tourColour(i)}" stroke-width="1.5" stroke-dasharray="5 4"`,
      ),
    ),
    runs.map((run, i) => path(run, markup`stroke="${tourColour(i)}" stroke-width="5"`)),
  ];
  const numbers = tours.map(({ tour }, i) => {
    const [x, y] = halfWay(runs[i]!, frame);
    return markup`<g transform="translate(${x.toFixed(1)} ${y.toFixed(1)})"><circle r="10" fill="#fff" stroke="${tourColour(i)}" stroke-width="2"/><text y="4" font-size="11" font-weight="600" text-anchor="middle">${tour.uav}</text></g>\n`;
  });
  const depotMarks = depots.map((depot) => {
    const [x, y] = pixels(frame, depot);
    const anchor = x < MAP_INSET ? 'start' : x > MAP_WIDTH - MAP_INSET ? 'end' : 'middle';
    return markup`<g transform="translate(${x} ${y})"><rect x="-6" y="-6" width="12" height="12" ${HALO}/><text y="-13" font-weight="600" text-anchor="${anchor}" ${HALO}>${shortened(depot.id, 24)}</text></g>\n`;
  });
  return markup`<g fill="none" stroke-linejoin="round">\n${lines}</g>\n${numbers}${depotMarks}`;
}

function pixels(frame: MapFrame, point: LatLon): [number, number] {
  const [x, y] = frame.place(point);
  return [Math.round(x * 10) / 10, Math.round(y * 10) / 10];
}

/** The unbroken parts of a flight that are over zones, or those that are not. */
function runsOf(points: readonly FlightPoint[], overZones: boolean): LatLon[][] {
  const runs: LatLon[][] = [];
  for (let i = 1; i < points.length; i++) {
    if (points[i]!.overZones !== overZones) continue;
    if (i === 1 || points[i - 1]!.overZones !== overZones) runs.push([points[i - 1]!]);
    runs.at(-1)!.push(points[i]!);
  }
  return runs;
}

function halfWay(runs: readonly LatLon[][], frame: MapFrame): [number, number] {
  const legs = runs.flatMap((run) =>
    run.slice(1).map((point, i) => {
      const [[x, y], [toX, toY]] = [frame.place(run[i]!), frame.place(point)];
      return { x, y, dx: toX - x, dy: toY - y, length: Math.hypot(toX - x, toY - y) };
    }),
  );
  let left = legs.reduce((sum, { length }) => sum + length, 0) / 2;
  for (const { x, y, dx, dy, length } of legs) {
    if (left <= length) return [x + (dx * left) / (length || 1), y + (dy * left) / (length || 1)];
    left -= length;
  }
  return [0, 0];
}

function keyEntry(x: number, y: number, stroke: Markup, text: string): Markup {
  return markup`<path d="M${x},${y - 4}h26" ${stroke}/><text x="${x + 34}" y="${y}">${text}</text>\n`;
}

function scaleBar({ metresPerPx }: MapFrame, y: number): Markup {
  const mostM = 160 * metresPerPx;
  const decadeM = 10 ** Math.floor(Math.log10(mostM));
  const barM = [5, 2, 1].find((step) => step * decadeM <= mostM)! * decadeM;
  const [right, length] = [WIDTH - MARGIN, Math.round(barM / metresPerPx)];
  const label = `North is up · ${barM >= 1000 ? `${barM / 1000} km` : `${barM} m`}`;
  return markup`<path d="M${right},${y - 9}v7h${-length}v-7" fill="none" stroke="${INK}"/><text x="${right - length - 8}" y="${y}" text-anchor="end" fill="${MUTED}">${label}</text>`;
}

function shortened(text: string, length: number): string {
  const letters = Array.from(text);
  return letters.length > length ? `${letters.slice(0, length - 1).join('')}…` : text;
}
