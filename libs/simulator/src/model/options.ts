import { InputError } from '@picket/contracts';
import type { LatLon } from '@picket/geo';
import type { Clock } from '@picket/mavlink';
import type { Wind } from './aerodynamics.js';
import type { SimulatedAircraft } from './aircraft.js';
import type { Ground } from './ground.js';
import type { Happening, Place } from './truth.js';

export type AutopilotKind = 'px4' | 'ardupilot';

export interface VehicleOptions {
  readonly clock: Clock;
  readonly autopilot: AutopilotKind;
  readonly systemId: number;
  /** Where it stands at first. */
  readonly home: Place;
  /** How far a full battery carries it in level flight, at the cruise speed and in still air. */
  readonly rangeM: number;
  /** The speed when no mission sets one: 5 on PX4 and 10 on ArduCopter unless given. */
  readonly cruiseSpeedMps?: number;
  readonly batteryPercent?: number;
  /** The most that it can make through the air: 12, or the cruise speed if that is more, unless given. */
  readonly topAirspeedMps?: number;
  /** It holds its track, and its speed over the ground as far as its top airspeed allows. */
  readonly wind?: Wind | undefined;
  /** It reports the wind while it flies, as real ones do only once they are given their drag. */
  readonly estimatesWind?: boolean;
  /** Its position is wrong by up to this much, in a way that wanders over minutes. */
  readonly positionErrorM?: number;
  /** It believes itself this much higher than it is, and so flies this much too low. */
  readonly altitudeErrorM?: number;
  /** In place of `altitudeErrorM` from the first battery swap on. */
  readonly altitudeErrorAfterSwapM?: number;
  /** A `battery` fault only drains faster, without the loss of charge that gives it away at once. */
  readonly batteryFailsSlowly?: boolean;
  /** 500 on PX4 and 650 on ArduCopter unless given. */
  readonly maxMissionItems?: number;
  /** For this long after an upload, PX4 judges MISSION_START on the previous mission. 50 unless given. */
  readonly startRaceMs?: number;
  readonly mavlinkVersion?: 1 | 2;
  /** With a key it signs its frames, and drops those that are unsigned, wrongly keyed or replayed. */
  readonly signingKey?: Buffer;
  /** Values in place of the autopilot's defaults, by name. */
  readonly parameters?: Readonly<Record<string, number>>;
  /** A crew puts in a fresh battery this long after it has disarmed near home or one of `crewsAt`. */
  readonly swapBatteryAfterS?: number;
  readonly crewsAt?: readonly LatLon[];
  /** What it lands on, and can fly into. Level with home unless given. */
  readonly groundAmslM?: Ground;
  /** Begins by booting, unfit to arm, as after `reboot()`. Otherwise it has been switched on for a while. */
  readonly coldStart?: boolean;
  /** A battery swap switches it off, so that it boots again. */
  readonly rebootsOnSwap?: boolean;
  /** The hardware id in AUTOPILOT_VERSION. Made from the seed, system id and home unless given. */
  readonly uid?: bigint;
  /** It has an ADS-B receiver, and reports these once a second. */
  readonly hearsAircraft?: readonly SimulatedAircraft[];
  readonly seed?: number;
  readonly send: (bytes: Buffer) => void;
  readonly onMove?: (from: Place, to: Place) => void;
  readonly onHappening?: (happening: Happening) => void;
}

export function checkBetween(value: number | undefined, least: number, most: number, field: string): void {
  if (value === undefined || (value >= least && value <= most)) return;
  const range = most === Infinity ? `at least ${least}` : `from ${least} to ${most}`;
  throw new InputError(`${field} must be ${range}, not ${value}.`, field);
}

export function checkVehicleOptions(options: VehicleOptions): void {
  checkBetween(options.systemId, 1, 255, 'systemId');
  checkBetween(options.home.lat, -90, 90, 'home.lat');
  checkBetween(options.home.lon, -180, 180, 'home.lon');
  checkBetween(options.home.altitudeAmslM, -1000, 10_000, 'home.altitudeAmslM');
  checkBetween(options.rangeM, 1, 1e9, 'rangeM');
  checkBetween(options.cruiseSpeedMps, 0.1, 300, 'cruiseSpeedMps');
  checkBetween(options.topAirspeedMps, 0.1, 300, 'topAirspeedMps');
  checkBetween(options.wind?.speedMps, 0, 300, 'wind.speedMps');
  checkBetween(options.wind?.fromDeg, -360, 360, 'wind.fromDeg');
  checkBetween(options.positionErrorM, 0, 1000, 'positionErrorM');
  checkBetween(options.altitudeErrorM, -1000, 1000, 'altitudeErrorM');
  checkBetween(options.altitudeErrorAfterSwapM, -1000, 1000, 'altitudeErrorAfterSwapM');
  checkBetween(options.batteryPercent, 0, 100, 'batteryPercent');
  checkBetween(options.swapBatteryAfterS, 0, Infinity, 'swapBatteryAfterS');
  if (options.signingKey && options.mavlinkVersion === 1)
    throw new InputError('MAVLink 1 cannot be signed.', 'signingKey');
}
