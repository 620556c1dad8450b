export interface FlightPoint {
  readonly lat: number;
  readonly lon: number;
  /** Above the flight's `datum`. */
  readonly altitudeM: number;
  /** Whether the leg that leads to this point is over zones, and so has the camera running. */
  readonly overZones: boolean;
  /** The slope changes so sharply here that a vehicle which passes at speed would leave its path. */
  readonly brakes?: boolean;
}

/** What a vehicle is to fly, before an autopilot's adapter lays it out as mission items. */
export interface Flight {
  readonly datum: 'amsl' | 'home';
  /** From the ground, the vehicle first climbs straight up to the first point. */
  readonly takeOff: boolean;
  /** It lands straight down from the last point, so no flight ends in the air. */
  readonly points: readonly FlightPoint[];
  /** The ground under the last point, above `datum`. */
  readonly landingAltitudeM: number;
  readonly speedMps: number;
  readonly cameraSpacingM?: number | undefined;
}

/** What bounds a vehicle when it acts on its own. */
export interface Safeguards {
  /** A polygon to stay inside. */
  readonly fence: readonly { readonly lat: number; readonly lon: number }[];
  /** Places to return to, nearest to the vehicle's work first. */
  readonly rallyPoints: readonly {
    readonly lat: number;
    readonly lon: number;
    /** Level with home, if absent. */
    readonly groundAmslM?: number;
  }[];
  readonly rallyAboveHomeM: number;
}
