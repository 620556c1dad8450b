import type { Sighting } from '@picket/contracts';
import { common } from 'mavlink-mappings';
import type { Message } from '../wire/messages.js';

const { AdsbAltitudeType, AdsbEmitterType, AdsbFlags } = common;

/** One of these may be the vehicle's own transponder. */
const NOT_CREWED_AIRCRAFT: readonly number[] = [
  AdsbEmitterType.UAV,
  AdsbEmitterType.EMERGENCY_SURFACE,
  AdsbEmitterType.SERVICE_SURFACE,
  AdsbEmitterType.POINT_OBSTACLE,
];
const GEOMETRIC: number = AdsbAltitudeType.GEOMETRIC;
/** Receivers fill a field that they do not know with its largest value, and may flag it valid all the same. */
const [UNKNOWN_I16, UNKNOWN_U16, UNKNOWN_I32] = [0x7fff, 0xffff, 0x7fffffff];

/** Undefined for what is no crewed aircraft. */
export function sightingOf(message: Message<'ADSB_VEHICLE'>): Sighting | undefined {
  if (NOT_CREWED_AIRCRAFT.includes(message.emitterType)) return undefined;
  const has = (flags: number): boolean => (message.flags & flags) !== 0;
  const { altitude, heading, horVelocity, verVelocity } = message;
  const [lat, lon] = [message.lat / 1e7, message.lon / 1e7];
  const isPlace = Math.abs(lat) <= 90 && Math.abs(lon) <= 180 && (lat !== 0 || lon !== 0);
  // MAVLink calls the other type QNH, but receivers pass on the transponder's altitude, which is on 1013.25 hPa.
  const datum = message.altitudeType === GEOMETRIC ? 'gnss' : 'barometric';
  // PX4 passes on the rate of climb without its own flag.
  const hasClimb = has(AdsbFlags.VERTICAL_VELOCITY_VALID | AdsbFlags.VALID_VELOCITY);
  return {
    id: message.ICAOAddress.toString(16).toUpperCase().padStart(6, '0'),
    ageMs: message.tslc * 1000,
    position: has(AdsbFlags.VALID_COORDS) && isPlace ? { lat, lon } : undefined,
    altitude:
      has(AdsbFlags.VALID_ALTITUDE) && altitude !== UNKNOWN_I32
        ? { valueM: altitude / 1000, datum }
        : undefined,
    trackDeg: has(AdsbFlags.VALID_HEADING) && heading <= 36_000 ? heading / 100 : undefined,
    groundSpeedMps:
      has(AdsbFlags.VALID_VELOCITY) && horVelocity !== UNKNOWN_U16 ? horVelocity / 100 : undefined,
    climbMps: hasClimb && verVelocity !== UNKNOWN_I16 ? verVelocity / 100 : undefined,
    callsign: (has(AdsbFlags.VALID_CALLSIGN) && message.callsign.replace(/[^\w-]/g, '')) || undefined,
  };
}
