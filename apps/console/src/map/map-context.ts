import type { MapLibreMap, Subscription } from 'maplibre-gl';
import { createContext, use } from 'react';

export const MapContext = createContext<MapLibreMap | undefined>(undefined);

/** For children of a MapView, which are rendered once its map is ready. */
export const useMap = (): MapLibreMap => use(MapContext)!;

/** Makes a listener on the map an effect's clean-up. */
export function untilCleanUp(subscription: Subscription): () => void {
  return () => subscription.unsubscribe();
}
