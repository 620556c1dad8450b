import type { Patrol, PatrolEvent, Vehicle } from '@picket/contracts';
import { startPicket } from '../support/command.js';
import { apiOf } from '../support/served.js';
import { type Api, until } from '../support/server.js';
import type { findFleet } from './fleet.js';

export const FLIGHT_MS = 1_200_000;

type Fleet = Awaited<ReturnType<typeof findFleet>>;

export async function fly({ file, folder, depot, vehicles }: Fleet, ...flags: string[]) {
  const links = [...new Set(vehicles.map(({ link }) => link))].flatMap((link) => ['--link', link]);
  const picket = startPicket([
    ...[
      'fly',
      file,
      '--depot',
      `${depot.lat},${depot.lon},${depot.uavs}`,
      '--zone-length',
      '100',
      '--height',
      '20',
    ],
    ...['--every-uav-flies', '--yes', '--json', '--port', '0', '--record', folder, ...links, ...flags],
  ]);
  const outcome = picket.exited.then(({ code, stdout, stderr }) => {
    console.log(stderr);
    return { code, ...JSON.parse(stdout) };
  });
  return { api: await apiOf(picket), outcome };
}

export async function livePatrol(api: Api): Promise<Patrol | undefined> {
  const [summary] = await api.get('/patrols');
  return summary && api.get(`/patrols/${summary.id}`);
}

export const untilPatrolling = (api: Api, vehicleId: string) =>
  until(
    async () =>
      (await livePatrol(api))?.members.some(
        (member) => member.vehicleId === vehicleId && member.activity === 'patrolling',
      ),
    FLIGHT_MS,
  );

export const dropouts = (events: PatrolEvent[]) =>
  events.flatMap(({ vehicleId, dropout }) => (dropout ? [[vehicleId, dropout.kind]] : []));

/** The vehicle's report, once it is as wanted. */
export async function untilVehicle(api: Api, vehicleId: string, isWanted: (vehicle: Vehicle) => unknown) {
  const look = async () =>
    ((await api.get('/vehicles')) as Vehicle[]).find(
      (vehicle) => vehicle.id === vehicleId && isWanted(vehicle),
    );
  return (await until(look, FLIGHT_MS))!;
}
