import type { PatrolSettings } from '@picket/contracts';
import { type Landscape, UNDER_CEILING_M } from '@picket/geo';

/** The heights at which vehicles transit: above the zones' height, and so that all of a leg is under the ceiling. */
export function transitLayersM(
  zoneHeightM: number,
  { layerGapM, ceilingM }: Pick<PatrolSettings, 'layerGapM' | 'ceilingM'>,
  { excessM = 0 }: Pick<Landscape, 'excessM'> = {},
): number[] {
  const count = Math.floor((ceilingM - UNDER_CEILING_M - excessM - zoneHeightM) / layerGapM + 1e-9);
  return count < 1
    ? [zoneHeightM]
    : Array.from({ length: count }, (_, i) => zoneHeightM + (i + 1) * layerGapM);
}

/** The tours of one depot take the layers in turn, the longest first and lowest. `rank` counts from 0. */
export function layerOfRankM(layersM: readonly number[], rank: number): number {
  return layersM[rank % layersM.length]!;
}
