import { InputError, type PlanOptions } from '@picket/contracts';
import {
  type Depot,
  flownLengthM,
  type Landscape,
  type LatLon,
  pathLengthM,
  TerrainGapError,
  type Zones,
} from '@picket/geo';
import { airShare } from './air-share.js';
import type { PlanHooks } from './hooks.js';
import { type Chain, chainOf, TableCosts, type TourCosts } from './costs.js';

export interface SurveyInput {
  readonly zones: Zones;
  /** The numbers of the zones that may be flown. */
  readonly flyable: ArrayLike<number>;
  /** 2 for a ring. */
  readonly laps: number;
  readonly depots: readonly Depot[];
  readonly landscape: Landscape;
  readonly options: PlanOptions;
}

/** A piece of a tour. Without a path, there is no permitted way. */
interface Piece {
  readonly path: readonly LatLon[] | undefined;
  readonly lengthM: number;
  /** Straight up from the depot, or down to it. */
  readonly verticalM: number;
}

const STANDSTILL: Piece = { path: [], lengthM: 0, verticalM: 0 };
const NO_WAY: Piece = { path: undefined, lengthM: Infinity, verticalM: 0 };

/** Measures every zone and every transit, for when wind, terrain or detours leave no shortcut. */
export class Survey {
  /** Unknown ground under transits, which the plan then does without. */
  readonly terrainGaps = new Map<string, TerrainGapError>();
  private readonly lines: Piece[];
  private readonly gaps: Piece[];
  private readonly transits: { out: Piece[]; back: Piece[] }[];
  private readonly bySpeed = new Map<number | undefined, TourCosts[]>();

  constructor(
    private readonly input: SurveyInput,
    hooks: PlanHooks,
  ) {
    const { zones, depots } = input;
    const flyable = Array.from(input.flyable);
    const [starts, ends] = [flyable.map((zone) => zones.start(zone)), flyable.map((zone) => zones.end(zone))];
    this.lines = flyable.map((zone) => this.measure(zones.path(zone)));
    this.gaps = flyable.map((zone, i) => {
      const before = flyable.at(i - 1)!;
      if (i === 0 && input.laps === 1) return STANDSTILL;
      if (before === zone - 1 && zones.gapBeforeM(zone) === 0) return STANDSTILL;
      const gap = this.measure(input.landscape.transit(ends.at(i - 1)!, starts[i]!));
      if (gap.path) return gap;
      throw new InputError(
        `No-fly areas leave no way from zone ${before} to zone ${zone}. Plan the two sides apart.`,
        'noFlyAreas',
      );
    });
    this.transits = depots.map((depot, k) => {
      const [out, back]: [Piece[], Piece[]] = [[], []];
      for (let i = 0; i < flyable.length; i++) {
        if (i % 256 === 0)
          hooks.onProgress?.({ stage: 'measuring', share: (k + i / flyable.length) / depots.length });
        out.push(this.transit(depot, starts[i]!, 0));
        back.push(this.transit(ends[i]!, depot, -1));
      }
      return { out, back };
    });
  }

  costs(depot: number, speedMps?: number): TourCosts {
    const key = this.input.options.wind ? speedMps : undefined;
    let costs = this.bySpeed.get(key);
    if (!costs) this.bySpeed.set(key, (costs = this.tabulate(key)));
    return costs[depot]!;
  }

  private tabulate(speedMps: number | undefined): TourCosts[] {
    const { wind } = this.input.options;
    const row = (pieces: readonly Piece[]): number[] => {
      const lap = pieces.map(
        ({ path, lengthM, verticalM }) =>
          verticalM + lengthM * (path && wind && speedMps ? airShare(path, speedMps, wind) : 1),
      );
      return this.input.laps === 1 ? lap : lap.concat(lap);
    };
    const [linesM, gapsM] = [row(this.lines), row(this.gaps)];
    const chain: Chain = chainOf(
      linesM.length,
      (zone) => linesM[zone]!,
      (zone) => gapsM[zone]!,
    );
    return this.transits.map(({ out, back }) => new TableCosts(chain, row(out), row(back)));
  }

  private transit(from: LatLon, to: LatLon, depotAt: 0 | -1): Piece {
    try {
      return this.measure(this.input.landscape.transit(from, to), depotAt);
    } catch (error) {
      if (!(error instanceof TerrainGapError)) throw error;
      if (!this.terrainGaps.has(error.gap)) this.terrainGaps.set(error.gap, error);
      return NO_WAY;
    }
  }

  private measure(path: readonly LatLon[] | undefined, depotAt?: 0 | -1): Piece {
    const { landscape, options } = this.input;
    if (!path) return NO_WAY;
    if (!landscape.hasTerrain) return { path, lengthM: pathLengthM(path), verticalM: 0 };
    const waypoints = landscape.drape(path, options.heightM);
    const overDepot = depotAt === undefined ? undefined : waypoints.at(depotAt);
    const verticalM = overDepot ? overDepot.altitudeAmslM - landscape.groundAmslM(overDepot) : 0;
    return { path, lengthM: flownLengthM(waypoints), verticalM };
  }
}
