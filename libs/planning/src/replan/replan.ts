import { InputError } from '@picket/contracts';
import { closing, type LatLon, type Pass } from '@picket/geo';
import { lowerBoundS } from './lower-bound.js';
import { Model } from './model.js';
import type { Replan, ReplanProblem, ReplanSetting, ReplanVehicle } from './problem.js';
import { Routes } from './routes.js';
import { Search } from './search.js';

/** Shares the open zones among the vehicles. docs/replanning.md gives the objective and the method. */
export function replan(problem: ReplanProblem, given: ReplanSetting): Replan {
  const setting = { ...given, landscape: closing(given.landscape, problem.closed) };
  check(problem, setting);
  const open = new Set(problem.openZones);
  const openZones = [...open].sort((a, b) => a - b);
  const currents = problem.vehicles.map(({ current }) => current.filter(({ zone }) => open.has(zone)));

  const model = new Model(problem, openZones, setting);
  const maker = new Routes(model, currents);
  const fullBoundS = lowerBoundS(model, []);
  const draft = new Search(model, maker, problem.minGainS).run(fullBoundS, setting.effort ?? 1);

  let finishS = 0;
  const routes = problem.vehicles.map((vehicle, index) => {
    const route = draft.routes[index]!;
    const passes = maker.passes(route);
    for (const { zone } of passes) open.delete(zone);
    const flies = vehicle.airborne || passes.length > 0;
    if (flies) finishS = Math.max(finishS, route.trueS ?? vehicle.readyInS + route.trueM / vehicle.speedMps);
    const lengthM = problem.flight && flies ? lengthOfM(vehicle, passes, setting) : route.trueM;
    return { vehicleId: vehicle.id, passes, lengthM, changed: !samePasses(passes, currents[index]!) };
  });
  return {
    routes,
    unassignedZones: openZones.filter((zone) => open.has(zone)),
    finishS,
    lowerBoundS: Math.min(finishS, draft.free.length === 0 ? fullBoundS : lowerBoundS(model, draft.free)),
  };
}

/** In the landscape's metres, whatever the search has counted in. */
function lengthOfM(
  { start, home }: ReplanVehicle,
  passes: readonly Pass[],
  { zones, landscape }: ReplanSetting,
): number {
  let [at, lengthM] = [start, 0];
  for (const pass of passes) {
    lengthM += landscape.transitLengthM(at, zones.entry(pass)) + zones.lengthM(pass.zone);
    at = zones.exit(pass);
  }
  return lengthM + landscape.transitLengthM(at, home);
}

function samePasses(passes: readonly Pass[], others: readonly Pass[]): boolean {
  return (
    passes.length === others.length &&
    passes.every(({ zone, reversed }, i) => zone === others[i]!.zone && reversed === others[i]!.reversed)
  );
}

function check(problem: ReplanProblem, { zones, effort = 1 }: ReplanSetting): void {
  const { openZones, vehicles, minGainS } = problem;
  if (!(effort >= 0 && effort < Infinity))
    throw new InputError('The effort must be finite, and 0 or more.', 'effort');
  if (!(minGainS >= 0)) throw new InputError('The least gain must be 0 s or more.', 'minGainS');
  for (const zone of openZones) {
    if (Number.isInteger(zone) && zone >= 1 && zone <= zones.count) continue;
    throw new InputError(`There is no zone ${zone}; the corridor has ${zones.count}.`, 'openZones');
  }
  vehicles.forEach(({ id, start, home, readyInS, rangeM, speedMps, flight }, index) => {
    const refuse = (field: string, need: string): never => {
      throw new InputError(`Vehicle ${id} needs ${need}.`, `vehicles.${index}.${field}`);
    };
    if (!isPosition(start)) refuse('start', 'a position to start from');
    if (!isPosition(home)) refuse('home', 'a position to land at');
    if (!(readyInS >= 0 && readyInS < Infinity)) refuse('readyInS', 'a finite wait of 0 s or more');
    if (Number.isNaN(rangeM)) refuse('rangeM', 'a range');
    if (!(speedMps > 0 && speedMps < Infinity)) refuse('speedMps', 'a finite speed above 0');
    if (!flight !== !problem.flight) refuse('flight', 'a flight exactly if the problem has one');
  });
}

function isPosition({ lat, lon }: LatLon): boolean {
  return Math.abs(lat) <= 90 && Number.isFinite(lon);
}
