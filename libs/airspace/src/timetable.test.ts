import { airframeOf } from '@picket/flight';
import { chordM, destination, interpolate, seededRandom } from '@picket/geo';
import { expect, it } from 'vitest';
import { LEAST_RADIUS_M, timetable, Track, VERTICAL_M } from './index.js';

const RATES = { maxClimbMps: 3, maxDescentMps: 1.5 };

function placeAt(track: Track, seconds: number) {
  const { timesS } = track;
  const i = timesS.findLastIndex((startS) => startS <= seconds);
  const [piece] = i >= 0 && i < track.lengthsM.length ? track.pieces(i, i + 1) : [];
  if (!piece) return undefined;
  const at = interpolate(piece.from, piece.to, (seconds - timesS[i]!) / (timesS[i + 1]! - timesS[i]!));
  return { at, altitudeM: (piece.lowM + piece.highM) / 2 };
}

it.each([1, 2, 3, 4, 5, 6])(
  'keeps flights from one depot apart when they run 3 s early or late (seed %i)',
  (seed) => {
    const random = seededRandom(seed);
    // The index has no trouble with the antimeridian or a pole.
    const depot = [
      { lat: 47, lon: 8 },
      { lat: -17, lon: 180 },
      { lat: 89.999, lon: 0 },
    ][seed % 3]!;
    const departures = Array.from({ length: 6 }, (_, uav) => {
      const pad = { ...destination(depot, 60 * uav, 12), altitudeAmslM: 400 };
      const turns = [0, 1].map(() => destination(depot, 90 * random(), 200 + 400 * random()));
      const points = [pad, ...turns, pad].map((point) => ({ ...point, altitudeAmslM: 430 + 30 * random() }));
      const flying = { airframe: airframeOf(8 + 8 * random(), RATES) };
      const track = Track.of({ points, pad, takeOff: true }, flying, LEAST_RADIUS_M);
      return { vehicleId: `${uav}`, options: [{ track, spareS: Infinity, lateS: 6 * random() - 3 }] };
    });
    const flights = timetable(departures, 60);

    let closestM = Infinity;
    for (let seconds = 0; seconds < 1200; seconds += 0.5) {
      const aloft = flights
        .flatMap(({ track, launchS, lateS }) => placeAt(track, seconds - launchS - lateS) ?? [])
        .filter(({ altitudeM }) => altitudeM > 401);
      for (const [i, a] of aloft.entries())
        for (const b of aloft.slice(0, i))
          closestM = Math.min(closestM, Math.hypot(chordM(a.at, b.at), a.altitudeM - b.altitudeM));
    }
    expect(closestM).toBeGreaterThan(VERTICAL_M);
    expect(closestM).toBeLessThan(200);
  },
);
