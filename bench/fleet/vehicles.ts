/** The simulated fleet's process. It takes the number of patrols and the links' addresses, and answers each message. */
import { type Clock, systemClock } from '@picket/mavlink';
import { GPS_ERROR_M, startSimulatedFleet } from '@picket/simulator';
import { OPTIONS, siteOf } from './site.js';

export type Request = 'count' | 'crash';

/** Simulated vehicles report on their clock's half seconds, and real ones do not all speak at once. */
const PHASES = 20;
const clocks = Array.from({ length: PHASES }, (_, phase): Clock => ({
  nowMs: () => systemClock.nowMs() + (phase * 1000) / PHASES,
  after: (delayMs, action) => systemClock.after(delayMs, action),
}));

const [patrols, ...targets] = process.argv.slice(2);
const { vehicles } = await startSimulatedFleet({
  clock: systemClock,
  vehicle: (uav) => ({ clock: clocks[uav % PHASES]! }),
  depots: Array.from({ length: Number(patrols) }, (_, patrol) => siteOf(patrol).depots).flat(),
  targets,
  autopilot: 'mixed',
  rangeM: OPTIONS.rangeM,
  cruiseSpeedMps: OPTIONS.speedMps,
  positionErrorM: GPS_ERROR_M,
  groundAmslM: () => 0,
});

process.on('message', (request: Request) => {
  if (request === 'crash') vehicles[0]!.fail('crash');
  process.send!(vehicles.filter(({ truth }) => truth.airborne).length);
});
process.on('disconnect', () => process.exit());
process.send!(0);
