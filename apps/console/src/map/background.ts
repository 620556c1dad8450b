import { API_PATH, type MapSetting } from '@picket/contracts';
import { addProtocol, type LayerSpecification, type StyleSpecification } from 'maplibre-gl';
import { authorization, messageOf } from '../server/api.js';

const PATIENCE_MS = 4000;
const PLAIN: StyleSpecification = { version: 8, sources: {}, layers: [] };
const SOURCE = 'background';

export interface Background {
  readonly style: StyleSpecification;
  /** Why it is the plain one, although another was set. */
  readonly problem?: string;
}

const loaded = new Map<string, Background>();

/** Never fails, and never takes long: the fleet matters more than what is under it. */
export async function loadBackground(kind: MapSetting['kind'], url = ''): Promise<Background> {
  const key = `${kind} ${url}`;
  const tooLate = new Promise<never>((_, reject) => setTimeout(reject, PATIENCE_MS, new Error('no answer')));
  try {
    const background = loaded.get(key) ?? { style: await Promise.race([styleOf(kind, url), tooLate]) };
    loaded.set(key, background);
    return background;
  } catch (error) {
    return { style: PLAIN, problem: `The background map did not load (${messageOf(error)}).` };
  } finally {
    tooLate.catch(() => undefined);
  }
}

async function styleOf(kind: MapSetting['kind'], url: string): Promise<StyleSpecification> {
  switch (kind) {
    case 'none':
      return PLAIN;
    case 'tiles':
      return rasterStyle({ tiles: [url], maxzoom: 19 });
    case 'pmtiles':
      return archiveStyle(url || `${API_PATH}/map.pmtiles`);
    case 'style': {
      const response = await fetch(url);
      if (!response.ok) throw new Error(`status ${response.status}`);
      const style = (await response.json()) as Partial<StyleSpecification> | null;
      if (style?.version !== 8 || !style.sources || !Array.isArray(style.layers))
        throw new Error('not a MapLibre style');
      return style as StyleSpecification;
    }
  }
}

/** Faded into the theme's ground, so that tours stand out in both themes. */
function rasterStyle(source: { url: string } | { tiles: string[]; maxzoom: number }): StyleSpecification {
  return {
    version: 8,
    sources: { [SOURCE]: { type: 'raster', tileSize: 256, ...source } },
    layers: [
      {
        id: SOURCE,
        type: 'raster',
        source: SOURCE,
        paint: { 'raster-opacity': 0.6, 'raster-saturation': -0.4 },
      },
    ],
  };
}

async function archiveStyle(path: string): Promise<StyleSpecification> {
  const { FetchSource, PMTiles, Protocol, TileType } = await import('pmtiles');
  const address = new URL(path, location.href).href;
  const archive = new PMTiles(new FetchSource(address, new Headers(authorization())));
  const protocol = new Protocol({ metadata: true });
  protocol.add(archive);
  addProtocol('pmtiles', protocol.tile);
  const url = `pmtiles://${address}`;
  if ((await archive.getHeader()).tileType !== TileType.Mvt) return rasterStyle({ url });
  const { vector_layers: layers = [] } = (await archive.getMetadata()) as {
    vector_layers?: { id: string }[];
  };
  return {
    version: 8,
    sources: { [SOURCE]: { type: 'vector', url } },
    layers: layers.flatMap(({ id }) => sketch(id)),
  };
}

/** An archive brings no style, so its layers are drawn by their names, in tints that suit both themes. */
function sketch(name: string): LayerSpecification[] {
  const isWater = /water|ocean|river|lake/.test(name);
  const colour = isWater ? '#4f93c9' : /land(use|cover)|park|natural/.test(name) ? '#6f9f72' : '#7d8894';
  const from = { source: SOURCE, 'source-layer': name };
  return [
    {
      ...from,
      id: `${name} areas`,
      type: 'fill',
      filter: ['==', ['geometry-type'], 'Polygon'],
      paint: { 'fill-color': colour, 'fill-opacity': isWater ? 0.3 : 0.1 },
    },
    {
      ...from,
      id: `${name} lines`,
      type: 'line',
      filter: ['==', ['geometry-type'], 'LineString'],
      paint: { 'line-color': colour, 'line-opacity': 0.45 },
    },
  ];
}
