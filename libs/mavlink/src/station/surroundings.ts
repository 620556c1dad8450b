import type { Vehicle } from '@picket/contracts';
import type { Message } from '../wire/messages.js';

const WIND_LASTS_MS = 15_000;
/** An estimate that is less sure than 3 m/s is a guess. */
const MAX_WIND_VARIANCE = 9;
/** Home moves with a vehicle that is carried, and another station can move it. */
const HOME_LASTS_MS = 30_000;
const HOME_REQUEST_SPACING_MS = 2000;

/** Where a vehicle takes its home to be, and what it makes of the wind. */
export class Surroundings {
  private home: Vehicle['home'];
  private homeDueAtMs = 0;
  private wind: Vehicle['wind'];
  private windAtMs = -Infinity;

  hearHome({ latitude, longitude }: Message<'HOME_POSITION'>, atMs: number): void {
    const [lat, lon] = [latitude / 1e7, longitude / 1e7];
    if ((lat === 0 && lon === 0) || Math.abs(lat) > 90 || Math.abs(lon) > 180) return;
    this.home = { lat, lon };
    this.homeDueAtMs = atMs + HOME_LASTS_MS;
  }

  /** Both autopilots set their home anew as they boot and arm, and PX4 as it lands. */
  forgetHome(): void {
    this.home = undefined;
    this.homeDueAtMs = 0;
  }

  /** Says whether to ask for it now. */
  mayAskForHome(atMs: number): boolean {
    if (atMs < this.homeDueAtMs) return false;
    this.homeDueAtMs = atMs + HOME_REQUEST_SPACING_MS;
    return true;
  }

  hearWind(message: Message<'WIND' | 'WIND_COV'>, atMs: number): void {
    const [speedMps, fromDeg] =
      message.name === 'WIND'
        ? [message.speed, message.direction]
        : [
            Math.hypot(message.windX, message.windY),
            (Math.atan2(-message.windY, -message.windX) * 180) / Math.PI,
          ];
    const isUnsure = message.name === 'WIND_COV' && message.varHoriz > MAX_WIND_VARIANCE;
    // An estimator never arrives at exactly zero: that is where it starts.
    const isEstimate = speedMps > 0 && Number.isFinite(speedMps + fromDeg) && !isUnsure;
    this.wind = isEstimate ? { speedMps, fromDeg: ((fromDeg % 360) + 360) % 360 } : undefined;
    this.windAtMs = atMs;
  }

  report(airborne: boolean, atMs: number): Pick<Vehicle, 'home' | 'wind'> {
    return {
      home: this.home,
      wind: airborne && atMs - this.windAtMs < WIND_LASTS_MS ? this.wind : undefined,
    };
  }
}
