export interface Wind {
  readonly speedMps: number;
  readonly fromDeg: number;
}

/** Shares of the power to hover, fitted to the current that ArduCopter's SITL quadrotor draws. */
const AT_TOP_AIRSPEED = 0.1;
const PER_MPS_UP = 0.036;
const PER_MPS_DOWN = 0.017;
/** In a wind stronger than itself a real one is blown away. This one all but stands still. */
const LEAST_HEADWAY_MPS = 0.1;

/** What the air lets an airframe do, and at what cost. */
export class Aerodynamics {
  private readonly windNorthMps: number;
  private readonly windEastMps: number;
  private readonly hoverMps: number;

  constructor(
    private readonly topAirspeedMps: number,
    cruiseSpeedMps: number,
    { speedMps, fromDeg }: Wind = { speedMps: 0, fromDeg: 0 },
  ) {
    this.windNorthMps = -speedMps * Math.cos((fromDeg * Math.PI) / 180);
    this.windEastMps = -speedMps * Math.sin((fromDeg * Math.PI) / 180);
    const cruisesAtMps = Math.min(cruiseSpeedMps, topAirspeedMps);
    this.hoverMps = cruisesAtMps / this.power(cruisesAtMps ** 2, 0);
  }

  /** The most that it can make over the ground on a course, which is given as a unit vector. */
  topGroundSpeedMps(north: number, east: number): number {
    const followingMps = this.windNorthMps * north + this.windEastMps * east;
    const acrossMps = this.windNorthMps * east - this.windEastMps * north;
    const spareSquared = this.topAirspeedMps ** 2 - acrossMps ** 2;
    return Math.max(LEAST_HEADWAY_MPS, followingMps + Math.sqrt(Math.max(0, spareSquared)));
  }

  /** The metres of range that a second at this velocity over the ground costs. */
  drainMps(northMps: number, eastMps: number, downMps: number): number {
    const airspeedSquared = (northMps - this.windNorthMps) ** 2 + (eastMps - this.windEastMps) ** 2;
    return this.hoverMps * this.power(airspeedSquared, downMps);
  }

  private power(airspeedSquared: number, downMps: number): number {
    const drag = Math.min(1, airspeedSquared / this.topAirspeedMps ** 2) ** 2;
    return 1 + AT_TOP_AIRSPEED * drag - downMps * (downMps < 0 ? PER_MPS_UP : PER_MPS_DOWN);
  }
}
