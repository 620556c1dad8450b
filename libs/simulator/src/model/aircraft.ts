import { InputError } from '@picket/contracts';
import { destination, type LatLon } from '@picket/geo';
import { common, type Outgoing } from '@picket/mavlink';
import type { Ground } from './ground.js';
import type { Place } from './truth.js';

const { AdsbAltitudeType, AdsbEmitterType, AdsbFlags } = common;

export const AIRCRAFT_REPORT_MS = 1000;
/** It is heard for this long before and after it passes its place. */
const HEARD_FOR_S = 300;
const FOOT_M = 0.3048;
const KNOT_MPS = 1852 / 3600;
const FIRST_ADDRESS = 0xf00001;

/** A crewed aircraft with a transponder. */
export interface SimulatedAircraft {
  readonly address: number;
  readonly callsign: string;
  /** What its pressure altitude reads more than its true one. */
  readonly pressureErrorM?: number;
  /** Undefined while no receiver hears it. */
  at(nowMs: number): (Place & Record<'trackDeg' | 'speedMps' | 'climbMps', number>) | undefined;
}

/** Straight and level, over a place. */
export interface Overflight extends LatLon {
  /** Above the ground at that place. */
  readonly heightM: number;
  readonly trackDeg: number;
  readonly speedMps: number;
  readonly afterS: number;
}

export function parseOverflight(text: string): Overflight {
  const fields = /^([^@]+)@([^@,]+)$/.exec(text)?.slice(1).join().split(',') ?? [];
  const numbers = fields.map((field) => (field.trim() ? Number(field) : NaN));
  if (numbers.length !== 6 || !numbers.every(Number.isFinite)) {
    const form = 'LAT,LON,HEIGHT,TRACK,MPS@S, such as 47.39,8.54,100,270,50@180';
    throw new InputError(`--aircraft takes ${form}, not "${text}".`, '--aircraft');
  }
  const within = (index: number, name: string, least: number, most: number): number => {
    const value = numbers[index]!;
    if (value >= least && value <= most) return value;
    throw new InputError(
      `The ${name} in --aircraft must be from ${least} to ${most}, not ${value}.`,
      '--aircraft',
    );
  };
  return {
    lat: within(0, 'latitude', -90, 90),
    lon: within(1, 'longitude', -180, 180),
    heightM: within(2, 'height', 0, 20_000),
    trackDeg: within(3, 'track', 0, 360),
    speedMps: within(4, 'speed', 0, 400),
    afterS: within(5, 'time', 0, 1e6),
  };
}

export function aircraftOf(
  overflights: readonly Overflight[],
  ground: Ground,
  startMs: number,
): SimulatedAircraft[] {
  return overflights.map(({ heightM, trackDeg, speedMps, afterS, ...place }, index) => {
    const altitudeAmslM = ground(place) + heightM;
    return {
      address: FIRST_ADDRESS + index,
      callsign: `SIM${index + 1}`,
      at(nowMs) {
        const pastS = (nowMs - startMs) / 1000 - afterS;
        if (Math.abs(pastS) > HEARD_FOR_S) return undefined;
        return {
          ...destination(place, trackDeg, pastS * speedMps),
          altitudeAmslM,
          trackDeg,
          speedMps,
          climbMps: 0,
        };
      },
    };
  });
}

/** A transponder gives it in steps of 25 ft. */
const pressureFeet = ({ pressureErrorM = 0 }: SimulatedAircraft, { altitudeAmslM }: Place): number =>
  25 * Math.round((altitudeAmslM + pressureErrorM) / FOOT_M / 25);

export function adsbMessages(all: readonly SimulatedAircraft[], nowMs: number): Outgoing[] {
  return all.flatMap((aircraft): Outgoing[] => {
    const now = aircraft.at(nowMs);
    if (!now) return [];
    const { VALID_COORDS, VALID_ALTITUDE, VALID_HEADING, VALID_VELOCITY, VALID_CALLSIGN, SIMULATED } =
      AdsbFlags;
    return [
      {
        name: 'ADSB_VEHICLE',
        ICAOAddress: aircraft.address,
        callsign: aircraft.callsign,
        emitterType: AdsbEmitterType.ROTOCRAFT,
        lat: now.lat * 1e7,
        lon: now.lon * 1e7,
        altitudeType: AdsbAltitudeType.PRESSURE_QNH,
        altitude: pressureFeet(aircraft, now) * FOOT_M * 1000,
        heading: (now.trackDeg % 360) * 100,
        horVelocity: now.speedMps * 100,
        verVelocity: now.climbMps * 100,
        flags: VALID_COORDS | VALID_ALTITUDE | VALID_HEADING | VALID_VELOCITY | VALID_CALLSIGN | SIMULATED,
      },
    ];
  });
}

/** As dump1090 writes them: the callsign, the position and the velocity each have a line of their own. */
export function sbsLines(all: readonly SimulatedAircraft[], nowMs: number): string {
  const stamp = new Date(nowMs).toISOString().slice(0, -1).replaceAll('-', '/').replace('T', ',');
  const lines = all.flatMap((aircraft) => {
    const now = aircraft.at(nowMs);
    if (!now) return [];
    const id = aircraft.address.toString(16).toUpperCase().padStart(6, '0');
    const line = (type: number, fields: string): string =>
      `MSG,${type},1,1,${id},1,${stamp},${stamp},${fields},,,,,0\r\n`;
    const [knots, feetAMinute] = [
      now.speedMps / KNOT_MPS,
      64 * Math.round((now.climbMps * 60) / FOOT_M / 64),
    ];
    return [
      line(1, `${aircraft.callsign.padEnd(8)},,,,,,`),
      line(3, `,${pressureFeet(aircraft, now)},,,${now.lat.toFixed(5)},${now.lon.toFixed(5)},`),
      line(4, `,,${Math.round(knots)},${Math.round(now.trackDeg) % 360},,,${feetAMinute}`),
    ];
  });
  return lines.join('');
}
