import type { LatLon } from '@picket/geo';
import { type Palette, tourColours } from '../theme.js';
import type { Pixel, Sheet } from './map-canvas.js';

/** In a larger fleet only the selected vehicle has a trail. */
const MAX_TRAILS = 100;
const LABEL_HEIGHT_PX = 18;
const MAX_LABELS = 150;
const ARROW = new Path2D('M0 -11L8 9L0 5L-8 9Z');
const DOT = new Path2D('M4.5 0A4.5 4.5 0 1 1 -4.5 0A4.5 4.5 0 1 1 4.5 0');
const CROSS = new Path2D('M-4 -4L4 4M4 -4L-4 4');

export interface Mark {
  readonly id: string;
  readonly uav: number | undefined;
  readonly at: LatLon;
  /** `unheard` is hollow: the vehicle was there, and may not be now. `tag` is a tour's number alone. */
  readonly shape: 'flying' | 'grounded' | 'unheard' | 'lost' | 'tag';
  readonly headingDeg?: number | undefined;
  readonly note?: string | undefined;
  readonly trail?: readonly LatLon[] | undefined;
}

interface Box extends Pixel {
  readonly width: number;
}

export function drawMarks(
  sheet: Sheet,
  marks: readonly Mark[],
  selectedId: string | undefined,
  palette: Palette,
): void {
  const { pen, width, height, project } = sheet;
  const rank = ({ id, shape }: Mark): number =>
    id === selectedId ? 5 : ['tag', 'grounded', 'flying', 'unheard', 'lost'].indexOf(shape);
  const inView = marks
    .map((mark) => ({ mark, pixel: project(mark.at) }))
    .filter(({ pixel: { x, y } }) => x > -40 && y > -40 && x < width + 40 && y < height + 40)
    .sort((a, b) => rank(a.mark) - rank(b.mark));
  Object.assign(pen, {
    lineJoin: 'round',
    lineCap: 'round',
    textBaseline: 'middle',
    font: `600 12px ${sheet.font}`,
  });

  for (const { mark, pixel } of inView) {
    if (inView.length <= MAX_TRAILS || mark.id === selectedId) drawTrail(sheet, mark, pixel, palette);
  }
  const scale = inView.length > MAX_TRAILS ? 0.6 : 1;
  for (const { mark, pixel } of inView) drawShape(pen, mark, pixel, mark.id === selectedId, scale, palette);
  // No label hides a vehicle in the air, while there is room to spare.
  const taken: Box[] = inView.flatMap(({ mark: { shape }, pixel: { x, y } }) =>
    scale === 1 && shape !== 'tag' && shape !== 'grounded' ? { x: x - 8, y: y - 9, width: 16 } : [],
  );
  for (const { mark, pixel } of inView.slice(-MAX_LABELS).reverse()) {
    const isWanted = mark.shape !== 'grounded' && (scale === 1 || mark.shape === 'lost');
    if (isWanted || mark.id === selectedId) drawLabel(sheet, mark, pixel, taken, palette);
  }
}

function coloursOf({ uav }: Mark, palette: Palette): readonly [string, string] {
  return uav === undefined ? [palette.muted, palette.halo] : tourColours(palette, uav);
}

function drawTrail({ pen, project }: Sheet, mark: Mark, pixel: Pixel, palette: Palette): void {
  const pixels = [...(mark.trail ?? []).map(project), pixel];
  Object.assign(pen, { strokeStyle: coloursOf(mark, palette)[0], lineWidth: 2.5 });
  for (let index = 1; index < pixels.length; index++) {
    pen.globalAlpha = (0.9 * index) / pixels.length;
    pen.beginPath();
    for (const { x, y } of pixels.slice(index - 1, index + 1)) pen.lineTo(x, y);
    pen.stroke();
  }
  pen.globalAlpha = 1;
}

function drawShape(
  pen: CanvasRenderingContext2D,
  mark: Mark,
  { x, y }: Pixel,
  isSelected: boolean,
  scale: number,
  palette: Palette,
): void {
  if (mark.shape === 'tag') return;
  const paint = (path: Path2D, fillStyle: string, strokeStyle: string, lineWidth: number): void => {
    Object.assign(pen, { fillStyle, strokeStyle, lineWidth });
    pen.fill(path);
    pen.stroke(path);
  };
  const disc = (radiusPx: number): Path2D => {
    const path = new Path2D();
    path.arc(0, 0, radiusPx, 0, 2 * Math.PI);
    return path;
  };
  pen.save();
  pen.translate(x, y);
  if (isSelected) paint(disc(17), `${palette.accent}22`, palette.accent, 1.5);
  if (mark.shape === 'lost') {
    paint(disc(19), `${palette.danger}26`, 'transparent', 1);
    paint(disc(10), palette.danger, palette.halo, 2);
    paint(CROSS, 'transparent', palette.halo, 2.2);
  } else {
    const [colour] = coloursOf(mark, palette);
    if (!isSelected) pen.scale(scale, scale);
    pen.rotate(((mark.headingDeg ?? 0) * Math.PI) / 180);
    if (mark.shape === 'grounded') paint(DOT, colour, palette.halo, 1.5);
    else if (mark.shape === 'unheard') paint(ARROW, palette.halo, palette.muted, 1.5);
    else paint(ARROW, colour, palette.ink, 1.3);
  }
  pen.restore();
}

/** Takes the first free place round the mark, or is left out. */
function drawLabel(sheet: Sheet, mark: Mark, { x, y }: Pixel, taken: Box[], palette: Palette): void {
  const { pen } = sheet;
  const text = [mark.uav ?? mark.id, mark.note].filter(Boolean).join(' · ');
  const width = Math.max(LABEL_HEIGHT_PX, pen.measureText(text).width + 10);
  const corners =
    mark.shape === 'tag'
      ? [{ x: x - width / 2, y: y - LABEL_HEIGHT_PX / 2 }]
      : [y - 28, y + 10].flatMap((top) => [x + 11, x - 11 - width].map((left) => ({ x: left, y: top })));
  const isFree = (corner: Pixel): boolean =>
    corner.x >= 0 &&
    corner.x + width <= sheet.width &&
    taken.every(
      (box) =>
        Math.abs(box.y - corner.y) > LABEL_HEIGHT_PX ||
        box.x > corner.x + width ||
        corner.x > box.x + box.width,
    );
  const corner = corners.find(isFree) ?? (mark.shape === 'lost' ? corners[0] : undefined);
  if (!corner) return;
  taken.push({ ...corner, width });
  const [fillStyle, ink] = mark.shape === 'lost' ? [palette.danger, palette.halo] : coloursOf(mark, palette);
  Object.assign(pen, { fillStyle, strokeStyle: palette.halo, lineWidth: 3, textAlign: 'center' });
  pen.beginPath();
  pen.roundRect(corner.x, corner.y, width, LABEL_HEIGHT_PX, 5);
  pen.stroke();
  pen.fill();
  pen.fillStyle = ink;
  pen.fillText(text, corner.x + width / 2, corner.y + LABEL_HEIGHT_PX / 2 + 0.5);
}
