// The package ships no types.
declare module 'shpjs' {
  /** A GeoJSON geometry for each record, or null for an empty one. */
  export function parseShp(shp: Uint8Array): unknown[];
  export function parseDbf(dbf: Uint8Array, encoding?: string): Record<string, unknown>[];
}
