import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createLink, PacedClock, Station } from '@picket/mavlink';
import { SimulatedVehicle } from '@picket/simulator';
import { expect, it, onTestFinished } from 'vitest';
import { flightOf, HOME } from '../scenarios/gateway/rig.js';
import { scratchFolder, until } from '../support/server.js';

/** Two pseudo-terminals joined like a pair of radios. Needs socat. */
async function plugIn(ends: string[]) {
  const socat = spawn(
    'socat',
    ends.map((end) => `pty,raw,echo=0,link=${end}`),
  );
  onTestFinished(() => void socat.kill());
  await once(socat, 'spawn');
  await until(() => ends.every((end) => existsSync(end)));
  return socat;
}

it('launches a mixed fleet over one serial port, and carries on when the radio is plugged in again', async () => {
  const folder = await scratchFolder();
  const [groundEnd, airEnd] = [join(folder, 'ground'), join(folder, 'air')];
  const socat = await plugIn([groundEnd, airEnd]);
  const clock = new PacedClock(5);
  const air = createLink(`serial:${airEnd}:57600`);
  const vehicles = (['px4', 'ardupilot', 'px4'] as const).map(
    (autopilot, i) =>
      new SimulatedVehicle({
        clock,
        autopilot,
        systemId: i + 1,
        home: HOME,
        rangeM: 50_000,
        send: (bytes) => air.remote!.send(bytes),
      }),
  );
  await air.open((bytes) => vehicles.forEach((vehicle) => vehicle.receive(bytes)));
  const station = new Station({ clock, links: [createLink(`serial:${groundEnd}:57600`)] });
  await station.open();
  onTestFinished(async () => void (await Promise.all([station.close(), air.close(), clock.stop()])));

  const remotes = () => [...station.vehicles.values()];
  await until(() => remotes().filter((remote) => remote.report().readyToArm).length === 3);
  const flight = flightOf(40, { stepM: 200 });
  expect(await Promise.all(remotes().map((remote) => remote.execute({ kind: 'launch', flight })))).toEqual(
    Array(3).fill({ ok: true }),
  );

  socat.kill();
  await until(() => station.linkStatus()[0]!.fault);
  const cutAtMs = clock.nowMs();
  await plugIn([groundEnd, airEnd]);
  await until(() => remotes().every(({ heardAtMs }) => heardAtMs > cutAtMs));
  expect(
    await Promise.all(remotes().map((remote) => remote.execute({ kind: 'hold', byOperator: false }))),
  ).toEqual(Array(3).fill({ ok: true }));
  expect(vehicles.map(({ truth }) => truth.mode)).toEqual(['hold', 'hold', 'hold']);
});
