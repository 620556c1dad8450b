import type { Pass } from '@picket/geo';
import type { Replan, ReplanProblem, ReplanSetting, ReplanVehicle } from '../problem.js';

/** A route's length straight from its definition. */
export function routeLengthM(
  { start, home, airborne }: ReplanVehicle,
  passes: readonly Pass[],
  { zones, landscape }: ReplanSetting,
): number {
  if (passes.length === 0 && !airborne) return 0;
  let [at, lengthM] = [start, 0];
  for (const pass of passes) {
    lengthM += landscape.transitLengthM(at, zones.entry(pass)) + zones.lengthM(pass.zone);
    at = zones.exit(pass);
  }
  return lengthM + landscape.transitLengthM(at, home);
}

export function finishOfS(vehicle: ReplanVehicle, passes: readonly Pass[], setting: ReplanSetting): number {
  if (passes.length === 0 && !vehicle.airborne) return 0;
  return vehicle.readyInS + routeLengthM(vehicle, passes, setting) / vehicle.speedMps;
}

export function heldZones({ routes }: Replan): number[] {
  return routes.flatMap(({ passes }) => passes.map(({ zone }) => zone));
}

export function coverM(zones: readonly number[], setting: ReplanSetting): number {
  return zones.reduce((sumM, zone) => sumM + setting.zones.lengthM(zone), 0);
}

/** What is wrong with a result, judged without any of the replanner's own code. */
export function brokenRules(problem: ReplanProblem, setting: ReplanSetting, result: Replan): string[] {
  const broken: string[] = [];
  const differs = (a: number, b: number) => a !== b && !(Math.abs(a - b) < 1e-3);
  const open = new Set(problem.openZones);
  const held = heldZones(result);
  const heldOnce = new Set(held);
  if (heldOnce.size < held.length) broken.push('a zone is flown twice');
  if (held.some((zone) => !open.has(zone))) broken.push('a zone that is not open is flown');
  const rest = [...open].filter((zone) => !heldOnce.has(zone)).sort((a, b) => a - b);
  if (rest.join() !== result.unassignedZones.join()) broken.push('the unassigned zones are misreported');
  if (result.routes.length !== problem.vehicles.length) return [...broken, 'not one route for each vehicle'];

  let finishS = 0;
  problem.vehicles.forEach((vehicle, index) => {
    const { vehicleId, passes, lengthM, changed } = result.routes[index]!;
    const fault = (text: string) => broken.push(`${vehicle.id}: ${text}`);
    const fits = (metres: number) => metres < Infinity && metres <= vehicle.rangeM;
    const current = vehicle.current.filter(({ zone }) => open.has(zone));
    const getsHome = fits(setting.landscape.transitLengthM(vehicle.start, vehicle.home));
    const canFly = (zone: number) =>
      [false, true].some((reversed) => fits(routeLengthM(vehicle, [{ zone, reversed }], setting) + 1e-3));
    if (vehicleId !== vehicle.id) fault('out of order');
    if (differs(lengthM, routeLengthM(vehicle, passes, setting))) fault('wrong length');
    if (passes.length > 0 && !(fits(lengthM) && getsHome)) fault('beyond its range');
    if (changed !== (JSON.stringify(passes) !== JSON.stringify(current))) fault('wrong `changed`');
    if (passes.length === 0 && getsHome && rest.some(canFly)) fault('idle beside a zone that it could fly');
    finishS = Math.max(finishS, finishOfS(vehicle, passes, setting));
  });
  if (differs(finishS, result.finishS)) broken.push('wrong finish time');
  if (!(result.lowerBoundS <= result.finishS)) broken.push('the lower bound is above the finish time');
  return broken;
}
