import { transitLayersM } from '@picket/airspace';
import type {
  Position,
  Preflight,
  PreflightCheck,
  Refusal,
  Vehicle,
  VehicleSetting,
} from '@picket/contracts';
import { chargePercent, kilometres, newBattery, usableRangeM, VERTICAL_WEIGHT } from '@picket/flight';
import { nearDistanceM, TerrainGapError } from '@picket/geo';
import { rangeUsedM } from '@picket/planning';
import { depotAt, fenceOf, nearestDepot, type PatrolSetup, performanceOf } from '../record/setup.js';

type Setup = Omit<PatrolSetup, 'id' | 'planId'>;
type Entry = Preflight['vehicles'][number];

export interface Candidate {
  readonly report: Vehicle;
  /** The patrol that has the vehicle already. */
  readonly busyIn?: string | undefined;
  /** Absent if they were not read. */
  readonly settings?: readonly VehicleSetting[] | undefined;
}

const HEARD_WITHIN_MS = 5000;
const SAME_PAD_M = 3;

/** Checks each vehicle, and gives the fit ones the plan's UAV numbers, depot by depot. */
export function checkFleet(setup: Setup, candidates: readonly Candidate[], nowMs: number): Preflight {
  const { plan } = setup;
  const sorted = candidates.toSorted(
    (a, b) =>
      a.report.link.localeCompare(b.report.link, 'en', { numeric: true }) ||
      a.report.systemId - b.report.systemId,
  );
  const vehicles = sorted.map((candidate) => checkVehicle(setup, candidate, nowMs));
  const refusals: Refusal[] = [];
  for (const { id, uavs, firstUav } of plan.depots) {
    const fit = vehicles.filter((vehicle) => vehicle.fit && vehicle.depot === id);
    const numbers = Array.from({ length: uavs }, (_, i) => firstUav + i);
    const flying = numbers.filter((uav) => plan.tours.some((tour) => tour.uav === uav));
    // When some are missing, the tours are filled before the spares.
    const toFill = fit.length >= uavs ? numbers : [...new Set([...flying, ...numbers])];
    for (const [i, vehicle] of fit.entries()) vehicle.uav = toFill[i];
    const text = `Depot ${id} needs ${flying.length} for its tours, and has ${fit.length} fit to fly.`;
    if (fit.length < flying.length) refusals.push({ kind: 'short-fleet', text });
  }
  for (const [i, vehicle] of vehicles.entries())
    vehicle.checks.push(...checkBattery(setup, sorted[i]!.report, vehicle));
  if (setup.settings.geofence && !fenceOf(setup))
    refusals.push({ kind: 'no-fence', text: 'No geofence can be drawn across the antimeridian or a pole.' });
  if (setup.options.heightM > setup.settings.ceilingM) {
    const text = `The height of ${setup.options.heightM} m is above the ceiling of ${setup.settings.ceilingM} m.`;
    refusals.push({ kind: 'above-ceiling', text });
  }
  const takingPart = sorted.filter((_, i) => vehicles[i]!.uav !== undefined).map(({ report }) => report);
  const [problems, warnings] = [refusals.map(({ text }) => text), fleetWarnings(setup, takingPart)];
  return { ready: refusals.length === 0, refusals, problems, warnings, vehicles };
}

function checkVehicle(setup: Setup, { report, busyIn, settings = [] }: Candidate, nowMs: number): Entry {
  const checks: PreflightCheck[] = [];
  const check = (name: PreflightCheck['check'], failure: string | false | undefined, pass: string): void => {
    checks.push({ check: name, verdict: failure ? 'fail' : 'pass', text: failure || pass });
  };
  const { position, warning } = report;
  const unheardS = Math.round((nowMs - report.heardAtMs) / 1000);
  const roundTrip = report.roundTripMs === undefined ? '' : `, round trip ${report.roundTripMs} ms`;
  check(
    'link',
    nowMs - report.heardAtMs > HEARD_WITHIN_MS && `not heard for ${unheardS} s`,
    `heard${roundTrip}`,
  );
  if (report.roundTripMs === undefined) {
    checks.push({
      check: 'link',
      verdict: 'warning',
      text: 'it has not answered Picket yet: it may be booting, or answering another station',
    });
  }
  check(
    'vehicle',
    report.unusable,
    [report.autopilot, report.firmware, report.airframe].filter(Boolean).join(' '),
  );
  check(
    'free',
    busyIn ? `part of patrol ${busyIn}` : report.armed && 'already armed',
    'disarmed and in no patrol',
  );
  check('fix', !report.hasFix && 'no position fix', 'has a position fix');
  const unready = report.awaiting && report.hasFix ? `waiting for ${report.awaiting}` : 'its own checks fail';
  const ownFailure = report.failsafe ? 'in a failsafe' : !report.readyToArm && !report.armed && unready;
  check('autopilot', ownFailure && `${ownFailure}${warning ? `: ${warning}` : ''}`, 'its own checks pass');
  if (report.badRallyPoints) {
    const text = `it would fly away from ${report.badRallyPoints} of its rally points on a return; the launch replaces them`;
    checks.push({ check: 'autopilot', verdict: 'warning', text });
  }

  const depot = position && depotAt(setup, position);
  if (position) {
    const nearest = nearestDepot(setup.depots, position);
    const where = `${Math.round(nearDistanceM(nearest, position))} m from depot ${nearest.id}`;
    check(
      'depot',
      depot ? altitudeProblem(setup, position) : `${where}; the limit is ${setup.settings.depotRadiusM} m`,
      where,
    );
  }
  const { reservePercent } = setup.settings;
  if ((report.batteryPercent ?? 100) <= reservePercent + 1) {
    check('battery', `${report.batteryPercent!} % is no more than the reserve of ${reservePercent} %`, '');
  } else if (report.batteryLow) check('battery', 'it says that its battery is low', '');
  // A fence that is switched on matters even when Picket uploads none.
  const hasFence =
    setup.settings.geofence || settings.some(({ parameter, value }) => parameter === 'FENCE_ENABLE' && value);
  for (const setting of settings) {
    if (setting.concern === 'fence' && !hasFence) continue;
    const name = setting.value === undefined ? setting.parameter : `${setting.parameter} is ${setting.value}`;
    const verdict = setting.warning ? 'warning' : 'pass';
    checks.push({
      check: 'setting',
      verdict,
      text: setting.warning ? `${name}: ${setting.warning}` : name,
      setting,
    });
  }
  return {
    vehicleId: report.id,
    depot: depot?.id,
    fit: checks.every(({ verdict }) => verdict !== 'fail'),
    checks,
  };
}

/** Missions are in altitudes above sea level, so a vehicle that disagrees with the ground would fly that far off. */
export function altitudeProblem({ landscape, options }: Setup, position: Position): string | undefined {
  try {
    const aboveM = position.altitudeAmslM - landscape.groundAmslM(position);
    // Without terrain the ground is the highest depot, and lower ones are rightly below it.
    if ((landscape.hasTerrain ? Math.abs(aboveM) : aboveM) <= options.heightM / 2) return undefined;
    return `it reports ${Math.round(position.altitudeAmslM)} m above sea level, ${Math.round(Math.abs(aboveM))} m ${aboveM > 0 ? 'above' : 'below'} the ground that the plan assumes`;
  } catch (error) {
    if (error instanceof TerrainGapError) return error.message;
    throw error;
  }
}

function checkBattery(
  { plan, options, settings }: Setup,
  report: Vehicle,
  { uav, fit }: Entry,
): PreflightCheck[] {
  if (!fit) return [];
  const { speedMps, fullRangeM } = performanceOf(options, uav);
  const battery = newBattery(fullRangeM);
  const tour = plan.tours.find((candidate) => candidate.uav === uav && candidate.sortie === 1);
  const neededM = tour
    ? (tour.rangeUsedM ??
      rangeUsedM(tour, speedMps, options) + 2 * VERTICAL_WEIGHT * (options.heightM + settings.layerGapM))
    : 0;
  const usableM = usableRangeM(battery, report, settings);
  const charge =
    report.batteryPercent === undefined
      ? 'no charge reported, taken as full'
      : `${chargePercent(battery, report)} %`;
  if (fullRangeM === undefined) {
    const text = `${charge}; with no range given, the tour is only held to the drain measured in flight`;
    return [{ check: 'battery', verdict: 'warning', text }];
  }
  const text = `${charge}, good for ${kilometres(usableM)} before the reserve${tour ? `; its tour needs ${kilometres(neededM)}` : ''}`;
  if (neededM > usableM)
    return [{ check: 'battery', verdict: 'warning', text: `${text}, so it will fly only part` }];
  return [{ check: 'battery', verdict: report.batteryPercent === undefined ? 'warning' : 'pass', text }];
}

function fleetWarnings({ plan, options, settings, landscape }: Setup, reports: readonly Vehicle[]): string[] {
  const warnings: string[] = [];
  const layers = transitLayersM(options.heightM, settings).filter(
    (heightM) => heightM > options.heightM,
  ).length;
  const busiest = Math.max(
    ...plan.depots.map(
      ({ id }) => plan.tours.filter((tour) => tour.depot === id && tour.sortie === 1).length,
    ),
  );
  if (busiest > Math.max(1, layers)) {
    warnings.push(
      `Under the ceiling there are ${layers} transit layers for ${busiest} tours from one depot, so some will share a layer.`,
    );
  }
  const positions = reports.flatMap((report) => report.position ?? []);
  const altitudesM = positions.map((position) => position.altitudeAmslM);
  const spreadM = Math.round(Math.max(...altitudesM) - Math.min(...altitudesM));
  if (!landscape.hasTerrain && spreadM > 10) {
    warnings.push(
      `The vehicles stand up to ${spreadM} m apart in height. All fly level with the highest, so from the lowest they climb ${spreadM} m more, which the ceiling does not count.`,
    );
  }
  const crowded = reports.find((a, i) =>
    positions.slice(0, i).some((b) => a.position && nearDistanceM(a.position, b) < SAME_PAD_M),
  );
  if (crowded)
    warnings.push(
      `${crowded.id} stands within ${SAME_PAD_M} m of another vehicle, and each lands where it took off.`,
    );
  const { revisitS } = settings.repeat ?? {};
  if (revisitS !== undefined && revisitS < plan.roundS) {
    warnings.push(
      `A round takes about ${Math.round(plan.roundS)} s, so a revisit interval of ${revisitS} s may not be held.`,
    );
  }
  return warnings;
}
