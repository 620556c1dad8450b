import type { Aircraft, Sighting } from '@picket/contracts';
import { courseOf, type LatLon } from '@picket/geo';

export const STALE_MS = 10_000;
/** Low aircraft drop out of a receiver's sight. This outlasts the warning that one gets of them. */
const KEPT_MS = 180_000;
const UNPLACED_KEPT_MS = 60_000;
/** An aircraft may report its position and no longer its height or its speed. */
const FIELD_LASTS_MS = 30_000;
/** Two positions give a speed if they are this far apart in time. */
const BASELINE_MS = 3000;
const MOVING_MPS = 2;
const MAX_AIRCRAFT = 10_000;

interface Fix extends LatLon {
  readonly atMs: number;
}

interface Track extends Pick<Sighting, 'callsign' | 'altitude' | 'groundSpeedMps' | 'trackDeg' | 'climbMps'> {
  fix?: Fix & { readonly source: string };
  baseline?: Fix;
  heardAtMs: number;
  altitudeAtMs: number;
  velocityAtMs: number;
  onGroundAtMs: number;
}

/** The crewed aircraft round a site, put together from all sources. */
export class TrafficPicture {
  /** The one that was heard longest ago is first. */
  private readonly tracks = new Map<string, Track>();

  hear(sighting: Sighting, source: string, nowMs: number): void {
    const { id, position, altitude, groundSpeedMps, trackDeg, onGround } = sighting;
    const atMs = nowMs - (sighting.ageMs ?? 0);
    const never = { altitudeAtMs: -Infinity, velocityAtMs: -Infinity, onGroundAtMs: -Infinity };
    const track = this.tracks.get(id) ?? { heardAtMs: atMs, ...never };
    this.tracks.delete(id);
    this.tracks.set(id, track);
    if (this.tracks.size > MAX_AIRCRAFT) this.tracks.delete(this.tracks.keys().next().value!);
    if (atMs < (track.fix?.atMs ?? -Infinity)) return;

    track.heardAtMs = Math.max(track.heardAtMs, atMs);
    track.callsign = sighting.callsign ?? track.callsign;
    track.climbMps = sighting.climbMps ?? track.climbMps;
    if (altitude) Object.assign(track, { altitude, altitudeAtMs: atMs });
    if (groundSpeedMps !== undefined && (trackDeg !== undefined || groundSpeedMps < MOVING_MPS))
      Object.assign(track, { groundSpeedMps, trackDeg, velocityAtMs: atMs });
    // Many receivers leave the flag empty in the air, but only there does a position come with an altitude.
    if (onGround) track.onGroundAtMs = atMs;
    else if (onGround === false || (position && altitude)) track.onGroundAtMs = -Infinity;
    if (position) place(track, { ...position, atMs, source });
  }

  look(nowMs: number): { aircraft: Aircraft[]; unplaced: number } {
    const aircraft: Aircraft[] = [];
    let unplaced = 0;
    for (const [id, track] of this.tracks) {
      const { fix, callsign, groundSpeedMps, trackDeg } = track;
      if (!fix || nowMs - fix.atMs > KEPT_MS) {
        if (nowMs - track.heardAtMs > UNPLACED_KEPT_MS) this.tracks.delete(id);
        else unplaced++;
        continue;
      }
      const { lat, lon, atMs: positionAtMs, source } = fix;
      const holds = (atMs: number): boolean => positionAtMs - atMs <= FIELD_LASTS_MS;
      const { altitude, climbMps } = holds(track.altitudeAtMs) ? track : ({} as Partial<Track>);
      const [isStale, onGround] = [nowMs - positionAtMs > STALE_MS, holds(track.onGroundAtMs)];
      const motion = { groundSpeedMps, trackDeg, climbMps };
      aircraft.push({ id, callsign, lat, lon, positionAtMs, isStale, altitude, ...motion, onGround, source });
    }
    return { aircraft, unplaced };
  }
}

function place(track: Track, fix: NonNullable<Track['fix']>): void {
  const isRepeat = fix.lat === track.fix?.lat && fix.lon === track.fix.lon;
  const hasVelocity = fix.atMs - track.velocityAtMs <= STALE_MS;
  // ArduPilot goes on sending its last report, with the age that it had at first.
  if (isRepeat && hasVelocity && track.groundSpeedMps! >= MOVING_MPS) return;
  track.fix = fix;
  const from = (track.baseline ??= fix);
  if (fix.atMs - from.atMs < BASELINE_MS) return;
  track.baseline = fix;
  if (hasVelocity) return;
  const { lengthM, headingDeg } = courseOf(from, fix);
  [track.groundSpeedMps, track.trackDeg] = [(1000 * lengthM) / (fix.atMs - from.atMs), headingDeg];
}
