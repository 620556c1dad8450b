import { distanceM } from '@picket/geo';
import { PacedClock } from '@picket/mavlink';
import { startSimulatedFleet } from '@picket/simulator';
import { expect, it, onTestFinished } from 'vitest';
import { isRunning, postgresPid, startPicket } from '../support/command.js';
import { DEPOT, depotFlag, lineFile } from '../support/fly.js';
import { scratchFolder, until } from '../support/server.js';

it('waits for vehicles on a real link, and on Ctrl-C brings them home and leaves nothing running', async () => {
  const dataDir = await scratchFolder();
  const flight = startPicket([
    ...['fly', await lineFile(5000), depotFlag(DEPOT, 1), '--height', '10', '--data-dir', dataDir],
    ...['--link', 'udpin:127.0.0.1:0', '--yes', '--json'],
  ]);
  const [, target] = await flight.prints(/Waiting for UAVs on udpin:(\S+):\n {2}depot d1 has 0 of its 1/);
  const postgres = postgresPid(dataDir);
  const clock = new PacedClock(4);
  onTestFinished(() => clock.stop());
  const fleet = await startSimulatedFleet({ clock, depots: [DEPOT], rangeM: 50_000, target });
  onTestFinished(() => fleet.close());
  const vehicle = fleet.vehicles[0]!;
  await until(() => distanceM(vehicle.truth.position, DEPOT) > 20);

  flight.ctrlC();
  const { code, stdout, stderr } = await flight.exited;
  expect({ code, status: JSON.parse(stdout).status }, stderr).toEqual({ code: 1, status: 'recalled' });
  expect(vehicle.truth.airborne).toBe(false);
  expect(distanceM(vehicle.truth.position, DEPOT)).toBeLessThan(10);
  expect(isRunning(postgres)).toBe(false);
});

it('says what a vehicle that has just booted is waiting for, and names it when it is left in the air', async () => {
  const flight = startPicket([
    ...['fly', await lineFile(5000), depotFlag(DEPOT, 1), '--height', '10'],
    ...['--link', 'udpin:127.0.0.1:0', '--yes'],
  ]);
  const [, target] = await flight.prints(/Waiting for UAVs on udpin:(\S+):/);
  const clock = new PacedClock(4);
  onTestFinished(() => clock.stop());
  const fleet = await startSimulatedFleet({
    clock,
    depots: [DEPOT],
    rangeM: 50_000,
    target,
    autopilot: 'ardupilot',
    coldStart: true,
  });
  onTestFinished(() => fleet.close());
  await flight.prints(/udp\d+-1: waiting for its \w+/);
  await flight.prints(/has taken off/);
  flight.child.kill('SIGTERM');
  expect((await flight.exited).stderr).toMatch(
    /udp\d+-1 is still in the air, in \w+.*, and Picket no longer supervises it/,
  );
});
