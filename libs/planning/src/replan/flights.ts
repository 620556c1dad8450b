import { flyWork } from '@picket/flight';
import type { Pass } from '@picket/geo';
import type { FleetFlight, Replan, ReplanProblem, ReplanSetting } from './problem.js';

/** Shortens each changed route until the flight model says that it fits, and times the whole by that model. */
export function fitToFlights(
  level: Replan,
  { vehicles, openZones }: ReplanProblem,
  { wind, ...fleet }: FleetFlight,
  { zones, landscape }: ReplanSetting,
): Replan {
  const open = new Set(openZones);
  const currents = vehicles.map(({ current }) => current.filter(({ zone }) => open.has(zone)));
  let finishS = 0;
  const routes = level.routes.map((route, index) => {
    const { flight, rangeM, readyInS, airborne, start, home } = vehicles[index]!;
    const { airframe, inHand, skipM, ...own } = flight!;
    const work = { ...fleet, ...own, zones, landscape, skipM: inHand.length > 0 ? skipM : 0 };
    const fly = (passes: readonly Pass[]) =>
      flyWork({ airframe, wind }, { ...work, passes: [...inHand, ...passes] });
    const fits = (passes: readonly Pass[]): boolean => (fly(passes)?.rangeM ?? NaN) <= rangeM;
    const current = currents[index]!;
    const isCurrent = (passes: readonly Pass[]): boolean =>
      passes.every(
        ({ zone, reversed }, i) => zone === current[i]?.zone && reversed === current[i].reversed,
      ) && passes.length === current.length;
    let { passes } = route;
    while (passes.length > 0 && !isCurrent(passes) && !fits(passes)) passes = passes.slice(0, -1);
    if (airborne || passes.length > 0)
      finishS = Math.max(finishS, readyInS + (fly(passes)?.timeS ?? Infinity));
    let [at, lengthM] = [start, 0];
    for (const pass of passes) {
      open.delete(pass.zone);
      lengthM += landscape.transitLengthM(at, zones.entry(pass)) + zones.lengthM(pass.zone);
      at = zones.exit(pass);
    }
    lengthM += landscape.transitLengthM(at, home);
    return { ...route, passes, lengthM, changed: !isCurrent(passes) };
  });
  return { routes, unassignedZones: [...open].sort((a, b) => a - b), finishS, lowerBoundS: 0 };
}
