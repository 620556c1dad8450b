import { airframeOf } from '@picket/flight';
import { destination, seededRandom, towards } from '@picket/geo';
import { describe, expect, it } from 'vitest';
import { Airspace, LEAST_RADIUS_M, Track } from './index.js';

const ORIGIN = { lat: 47, lon: 8 };
const flying = { airframe: airframeOf(10, { maxClimbMps: 3, maxDescentMps: 1.5 }) };
const at = (eastM: number, northM: number) => destination(destination(ORIGIN, 90, eastM), 0, northM);

/** A vehicle on its way through these metres east and north, at 10 m/s. */
function flyer(vehicleId: string, line: number[][], spareS = Infinity) {
  const [from, ...points] = line.map(([eastM, northM]) => ({ ...at(eastM!, northM!), altitudeAmslM: 450 }));
  const pad = { ...points.at(-1)!, altitudeAmslM: 400 };
  const track = Track.of({ points, pad, takeOff: false }, flying, LEAST_RADIUS_M, from);
  const headingDeg = (Math.atan2(line[1]![0]! - line[0]![0]!, line[1]![1]! - line[0]![1]!) * 180) / Math.PI;
  const moving = { altitudeAmslM: 450, aboveHomeM: 50, groundSpeedMps: 10, climbMps: 0, headingDeg };
  return (seconds: number) => ({
    vehicleId,
    position: { ...towards(from!, points[0]!, 10 * seconds), ...moving, bootMs: 0, atMs: 1000 * seconds },
    ways: [{ track, point: 0 }],
    conduct: 'obeys' as const,
    spareS,
  });
}

/** Who first has to wait for whom, and when. */
function firstWait(flyers: ReturnType<typeof flyer>[], limitS: number) {
  const airspace = new Airspace();
  for (let seconds = 0; seconds < limitS; seconds += 0.5) {
    const now = flyers.map((one) => one(seconds));
    for (const one of now) airspace.file(one, 1000 * seconds);
    for (const { vehicleId } of now) {
      const wait = airspace.askToGoOn(vehicleId);
      if (wait) return { vehicleId, ...wait, seconds };
    }
  }
  return undefined;
}

describe('where two fly one line head on', () => {
  // prettier-ignore
  const [EARLY, LATE] = [
    [[0, -300], [0, 0], [800, 0], [800, 300]],
    [[800, -550], [800, 0], [0, 0], [0, 300]],
  ];

  it.each([
    ['the later one waits', Infinity, Infinity, 'late'],
    ['the earlier one waits, if the later has not the battery for that', Infinity, 100, 'early'],
    ['the later one waits, if the earlier has even less', 60, 100, 'late'],
  ])('%s', (_, earlyS, lateS, waits) => {
    const [early, late] = [flyer('early', EARLY, earlyS), flyer('late', LATE, lateS)];
    // The earlier one is left at the corner, where it has entered the line.
    const wait = firstWait([(seconds) => early(Math.min(seconds, 30)), late], 55);
    expect(wait).toMatchObject({ vehicleId: waits, isStuck: false });
  });
});

it('stops one of two that would meet in good time, from wherever they come', () => {
  const random = seededRandom(1);
  for (let run = 0; run < 40; run++) {
    const [eastM, northM, awayM] = [5000 * random(), 5000 * random(), 300 + 2500 * random()];
    const turn = 2 * Math.PI * random();
    const flyers = [turn, turn + 0.6 + 5 * random()].map((angle, i) =>
      flyer(
        `${i}`,
        [awayM, -500].map((offM) => [eastM + offM * Math.sin(angle), northM + offM * Math.cos(angle)]),
      ),
    );
    expect(firstWait(flyers, awayM / 10)!.seconds).toBeLessThan(awayM / 10 - 8);
  }
});

it('keeps a vehicle that has been silent for a day to its last place, and its way', () => {
  // prettier-ignore
  const silent = { ...flyer('silent', [[0, 0], [800, 0]])(0), conduct: 'flies-on' as const };
  const airspace = new Airspace();
  airspace.file(silent, 24 * 3600_000);
  expect(airspace.sharersOf(silent.ways[0]!.track)).toEqual(['silent']);
});
