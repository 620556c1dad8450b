import { destination, type LatLon, nearDistanceM } from '@picket/geo';
import { UPRIGHT_RADIUS_M } from './minimum.js';

/** Two may land at once this far apart. */
const SPACING_M = 2 * UPRIGHT_RADIUS_M + 4;
const GOLDEN_ANGLE_DEG = 137.5;
const MAX_TRIES = 400;

interface Places {
  pad?: LatLon;
  rallyPoints: readonly LatLon[];
  /** By depot. */
  readonly spots: Map<string, LatLon>;
}

/** Where the site's vehicles land: each on its own pad, and on a spot of its own at any depot that it is sent to. */
export class Pads {
  private readonly byVehicle = new Map<string, Places>();

  set(vehicleId: string, pad: LatLon, rallyPoints: readonly LatLon[] = []): void {
    const own = this.of(vehicleId);
    [own.pad, own.rallyPoints] = [pad, rallyPoints];
  }

  /** It stands here and is in no patrol, so it needs no other place. */
  park(vehicleId: string, pad: LatLon): void {
    this.set(vehicleId, pad);
    this.of(vehicleId).spots.clear();
  }

  /** The same for one vehicle each time, for as long as it `isSound`. Undefined if no spot is. */
  spotAt(depot: LatLon, vehicleId: string, isSound: (spot: LatLon) => boolean): LatLon | undefined {
    const [{ spots }, key] = [this.of(vehicleId), `${depot.lat},${depot.lon}`];
    const own = spots.get(key);
    const taken = [...this.byVehicle].flatMap(([id, { pad, rallyPoints, spots: theirs }]) =>
      id === vehicleId ? [] : [...theirs.values(), ...rallyPoints, ...(pad ? [pad] : [])],
    );
    const isFree = (spot: LatLon): boolean =>
      taken.every((other) => nearDistanceM(other, spot) >= SPACING_M) && isSound(spot);
    if (own && isFree(own)) return own;
    for (let turn = 0; turn < MAX_TRIES; turn++) {
      const spot = destination(depot, turn * GOLDEN_ANGLE_DEG, SPACING_M * Math.sqrt(1 + turn / 4));
      if (!isFree(spot)) continue;
      spots.set(key, spot);
      return spot;
    }
    return undefined;
  }

  private of(vehicleId: string): Places {
    const own = this.byVehicle.get(vehicleId) ?? { rallyPoints: [], spots: new Map<string, LatLon>() };
    this.byVehicle.set(vehicleId, own);
    return own;
  }
}
