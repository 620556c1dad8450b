import type { SimulatedVehicle } from '@picket/simulator';
import { apart } from './ground.js';
import type { World } from './world.js';

/** Take-off, the climbs to and from a layer, corners and the landing. */
const UP_AND_DOWN_S = 150;

/** Whether a vehicle's true charge would take it over a zone and back, with room to spare. */
export function couldEasilyFly(world: World, vehicle: SimulatedVehicle, zone: number) {
  const { ground, land, zones, brief } = world;
  const [pad, start, end] = [vehicle.truth.position, zones.start(zone), zones.end(zone)].map((point) =>
    ground.xy(point),
  );
  const { speedMps, noFlyAreas } = brief.options;
  const windMps = Math.max(brief.options.wind?.speedMps ?? 0, world.optionsOf(vehicle).wind?.speedMps ?? 0);
  const levelM = apart(pad!, start!) + zones.lengthM(zone) + apart(end!, pad!);
  const upAndDownM =
    land.upAndDownM(pad!, start!) + land.upAndDownM(start!, end!) + land.upAndDownM(end!, pad!);
  const neededM = speedMps * (levelM / (speedMps - windMps) + upAndDownM / 1.5);
  return noFlyAreas.length === 0 && neededM + UP_AND_DOWN_S * speedMps < world.usableM(vehicle) * 0.8;
}
