import type { MapLibreMap } from 'maplibre-gl';
import { createContext, use } from 'react';

export const MapContext = createContext<MapLibreMap | undefined>(undefined);

/** For children of a MapView, which are rendered once its map is ready. */
export const useMap = (): MapLibreMap => use(MapContext)!;
