import type { GeoTIFFImage } from 'geotiff';
import proj4 from 'proj4';
import { crop, type Excerpt, heightOrVoid, type Region, terrainError } from './region.js';

export const GEOTIFF_FILE = /\.tiff?$/i;

/** EPSG codes of WGS84 and of the datums within two metres of it: NAD83, ETRS89, GDA, JGD, SIRGAS, NZGD. */
const LIKE_WGS84 = [4326, 4979, 4269, 4617, 6318, 4258, 4283, 7844, 4612, 6668, 4674, 4167];
/** Metres in each of GeoTIFF's vertical units: metre, foot, US survey foot. */
const UNIT_M: Record<number, number> = { 9001: 1, 9002: 0.3048, 9003: 1200 / 3937 };
/** NAVD88 in US survey feet and in feet, whose files need not name their unit. */
const DATUM_UNIT: Record<number, number> = { 6360: 9003, 8228: 9002 };
const PIXEL_IS_POINT = 2;

/** Where the centre of each pixel lies, in the file's own coordinates. */
interface Placement {
  readonly firstX: number;
  readonly firstY: number;
  readonly stepX: number;
  /** Southwards. */
  readonly stepY: number;
}

type GeoKeys = Partial<Record<string, number>>;

export async function openGeoTiff(image: GeoTIFFImage, region: Region): Promise<Excerpt | undefined> {
  const keys = (image.getGeoKeys() ?? {}) as GeoKeys;
  const code = keys.ProjectedCSTypeGeoKey ?? keys.GeographicTypeGeoKey;
  if (code === undefined) throw terrainError('it does not say where on Earth it lies');
  if (image.getSamplesPerPixel() !== 1)
    throw terrainError('it has several bands, so it is a picture, not heights');
  const placement = await placementOf(image, keys);
  const readWindow = await windowReader(image, keys);
  if (keys.ProjectedCSTypeGeoKey !== undefined || !LIKE_WGS84.includes(code)) {
    return resampled(image, placement, projectionOf(code), region, readWindow);
  }
  const part = crop(
    {
      northLat: placement.firstY,
      westLon: placement.firstX,
      latStepDeg: placement.stepY,
      lonStepDeg: placement.stepX,
      rows: image.getHeight(),
      columns: image.getWidth(),
    },
    region,
  );
  if (!part) return undefined;
  const { layout, top, left } = part;
  return {
    layout,
    size: layout.rows * layout.columns,
    read: () => readWindow(left, top, layout.columns, layout.rows),
  };
}

async function placementOf(image: GeoTIFFImage, keys: GeoKeys): Promise<Placement> {
  const tag = async (name: 'ModelTransformation' | 'ModelTiepoint' | 'ModelPixelScale'): Promise<number[]> =>
    Array.from((await image.getFileDirectory().loadValue(name)) ?? []);
  const [matrix, tie, scale] = [
    await tag('ModelTransformation'),
    await tag('ModelTiepoint'),
    await tag('ModelPixelScale'),
  ];
  const [stepX, stepY] = matrix.length > 0 ? [matrix[0]!, -matrix[5]!] : [scale[0]!, scale[1]!];
  const [x, y] =
    matrix.length > 0 ? [matrix[3]!, matrix[7]!] : [tie[3]! - tie[0]! * stepX, tie[4]! + tie[1]! * stepY];
  if (matrix[1] || matrix[4] || !(stepX > 0 && stepY > 0) || Number.isNaN(x + y)) {
    throw terrainError('it is not a north-up grid; convert it with gdalwarp -t_srs EPSG:4326');
  }
  const toCentre = keys.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0 : 0.5;
  return { firstX: x + toCentre * stepX, firstY: y - toCentre * stepY, stepX, stepY };
}

type WindowReader = (left: number, top: number, columns: number, rows: number) => Promise<Float32Array>;

async function windowReader(image: GeoTIFFImage, keys: GeoKeys): Promise<WindowReader> {
  const unit = keys.VerticalUnitsGeoKey ?? DATUM_UNIT[keys.VerticalCSTypeGeoKey ?? 0] ?? 9001;
  const unitM = UNIT_M[unit];
  if (unitM === undefined)
    throw terrainError(`its heights are in unit ${unit}, which is neither metres nor feet`);
  const band = (await image.getGDALMetadata(0)) ?? {};
  const [scale, offset] = [Number(band.SCALE ?? 1), Number(band.OFFSET ?? 0)];
  const noData = image.getGDALNoData() ?? NaN;
  return async (left, top, columns, rows) => {
    const values = await image.readRasters({
      window: [left, top, left + columns, top + rows],
      interleave: true,
    });
    const heightsM = new Float32Array(values.length);
    for (let i = 0; i < values.length; i++) {
      const value = values[i]!;
      heightsM[i] =
        value === noData || value === Math.fround(noData)
          ? NaN
          : heightOrVoid((value * scale + offset) * unitM);
    }
    return heightsM;
  };
}

function projectionOf(code: number): proj4.Converter {
  const utm = (zone: number, south = ''): proj4.Converter =>
    proj4(`+proj=utm +zone=${zone} +datum=WGS84 ${south}`);
  if (code > 32600 && code <= 32660) return utm(code - 32600);
  if (code > 32700 && code <= 32760) return utm(code - 32700, '+south');
  if (code > 26900 && code <= 26923) return utm(code - 26900);
  if (code >= 25828 && code <= 25838) return utm(code - 25800);
  if (code === 3857) return proj4('EPSG:3857');
  throw terrainError(
    `its coordinate system (EPSG:${code}) is not supported; convert it with gdalwarp -t_srs EPSG:4326`,
  );
}

/** Each new height is the highest of the four pixels around it, so that resampling shaves no peak. */
function resampled(
  image: GeoTIFFImage,
  { firstX, firstY, stepX, stepY }: Placement,
  projection: proj4.Converter,
  region: Region,
  readWindow: WindowReader,
): Excerpt | undefined {
  const [width, height] = [image.getWidth(), image.getHeight()];
  const lonLatOf = (column: number, row: number): number[] =>
    projection.inverse([firstX + column * stepX, firstY - row * stepY]);
  const pixelOf = (lon: number, lat: number): number[] => {
    const [x, y] = projection.forward([lon, lat]);
    return [(x - firstX) / stepX, (firstY - y) / stepY];
  };
  const [middleLon, middleLat] = lonLatOf(width / 2, height / 2) as [number, number];
  const [west, south, east, north] = boundsOf((across, down) => {
    const [lon, lat] = lonLatOf(across * width - 0.5, down * height - 0.5) as [number, number];
    return [lon + 360 * Math.round((middleLon - lon) / 360), lat];
  });
  const lonStepDeg = Math.abs(lonLatOf(width / 2 + 1, height / 2)[0]! - middleLon);
  const latStepDeg = Math.abs(lonLatOf(width / 2, height / 2 + 1)[1]! - middleLat);
  const size = {
    rows: Math.ceil((north - south) / latStepDeg) + 1,
    columns: Math.ceil((east - west) / lonStepDeg) + 1,
  };
  const layout = crop({ northLat: north, westLon: west, latStepDeg, lonStepDeg, ...size }, region)?.layout;
  if (!layout) return undefined;

  const { rows, columns } = layout;
  const pixelAt = (column: number, row: number): number[] =>
    pixelOf(layout.westLon + column * lonStepDeg, layout.northLat - row * latStepDeg);
  const needed = boundsOf((across, down) => pixelAt(across * columns, down * rows));
  const [left, top] = [Math.max(0, Math.floor(needed[0]) - 2), Math.max(0, Math.floor(needed[1]) - 2)];
  const [wide, high] = [
    Math.min(width, Math.ceil(needed[2]) + 2) - left,
    Math.min(height, Math.ceil(needed[3]) + 2) - top,
  ];
  if (!(wide > 0 && high > 0)) return undefined;

  const read = async (): Promise<Float32Array> => {
    const pixels = await readWindow(left, top, wide, high);
    const pixel = (x: number, y: number): number =>
      pixels[Math.max(0, Math.min(high - 1, y - top)) * wide + Math.max(0, Math.min(wide - 1, x - left))]!;
    return new Float32Array(rows * columns).map((_, at) => {
      const [x, y] = pixelAt(at % columns, Math.floor(at / columns)).map(Math.floor) as [number, number];
      // A rim of two pixels lets the grids of adjoining files overlap, so that no seam opens between them.
      if (!(x >= -2 && y >= -2 && x <= width && y <= height)) return NaN;
      return Math.max(pixel(x, y), pixel(x + 1, y), pixel(x, y + 1), pixel(x + 1, y + 1));
    });
  };
  return { layout, size: rows * columns + wide * high, read };
}

/** The least and greatest coordinates along the edges of a unit square, once it is mapped. */
function boundsOf(map: (across: number, down: number) => number[]): [number, number, number, number] {
  const points = Array.from({ length: 17 }, (_, i) => i / 16).flatMap((at) => [
    map(at, 0),
    map(at, 1),
    map(0, at),
    map(1, at),
  ]);
  const [xs, ys] = [points.map((point) => point[0]!), points.map((point) => point[1]!)];
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}
