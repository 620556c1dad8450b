import type { Preflight, PreflightCheck, Refusal, Vehicle, VehicleSetting } from '@picket/contracts';
import { chargePercent, kilometres, newBattery, performanceOf, usableRangeM } from '@picket/flight';
import { nearDistanceM } from '@picket/geo';
import type { Recruit } from '../parts/roster.js';
import { depotAt, fenceOf, layersOf, nearestDepot, type Site } from '../record/setup.js';
import {
  depotLevels,
  errorText,
  type Footing,
  footingOf,
  NOTABLE_ERROR_M,
  standingPositions,
} from '../scene/altitude.js';

type Entry = Preflight['vehicles'][number];
import { ceilingRefusals } from './area-briefing.js';

export interface Candidate {
  readonly report: Vehicle;
  /** The patrol that has the vehicle already. */
  readonly busyIn?: string | undefined;
  /** Absent if they were not read. */
  readonly settings?: readonly VehicleSetting[] | undefined;
}

const HEARD_WITHIN_MS = 5000;
const SAME_PAD_M = 3;
const LINK_ORDER = new Intl.Collator('en', { numeric: true });

/** Checks each vehicle, and gives the fit ones the plan's UAV numbers, depot by depot. */
export function checkFleet(
  setup: Site,
  candidates: readonly Candidate[],
  nowMs: number,
): { preflight: Preflight; recruits: Recruit[] } {
  const { plan } = setup;
  const sorted = candidates.toSorted(
    (a, b) => LINK_ORDER.compare(a.report.link, b.report.link) || a.report.systemId - b.report.systemId,
  );
  const standing = standingPositions(sorted.map(({ report }) => report));
  const levels = setup.landscape.hasTerrain ? [] : depotLevels(setup.depots, standing);
  const footings = sorted.map(({ report: { position } }) =>
    position && depotAt(setup, position) ? footingOf(setup, position, levels) : undefined,
  );
  const vehicles = sorted.map((candidate, i) => checkVehicle(setup, candidate, footings[i], nowMs));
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
  refusals.push(...ceilingRefusals(setup));
  const recruits = vehicles.flatMap(({ vehicleId, depot, uav }, i) =>
    uav === undefined ? [] : { vehicleId, depot: depot!, uav, ...(footings[i] as Footing) },
  );
  const [problems, warnings] = [refusals.map(({ text }) => text), fleetWarnings(setup, recruits)];
  return { preflight: { ready: refusals.length === 0, refusals, problems, warnings, vehicles }, recruits };
}

function checkVehicle(
  setup: Site,
  { report, busyIn, settings = [] }: Candidate,
  footing: Footing | string | undefined,
  nowMs: number,
): Entry {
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
      depot
        ? typeof footing === 'string' && footing
        : `${where}; the limit is ${setup.settings.depotRadiusM} m`,
      where,
    );
    if (typeof footing === 'object' && Math.abs(footing.errorM) >= NOTABLE_ERROR_M)
      checks.push({ check: 'depot', verdict: 'warning', text: errorText(footing) });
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

function checkBattery(
  { plan, options, settings }: Site,
  report: Vehicle,
  { uav, fit }: Entry,
): PreflightCheck[] {
  if (!fit) return [];
  const { fullRangeM } = performanceOf(options, uav);
  const battery = newBattery(fullRangeM);
  const tour = plan.tours.find((candidate) => candidate.uav === uav && candidate.sortie === 1);
  const neededM = tour?.rangeUsedM ?? tour?.lengthM ?? 0;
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

function fleetWarnings(site: Site, recruits: readonly Recruit[]): string[] {
  const { plan, options, landscape } = site;
  const warnings: string[] = [];
  const layers = layersOf(site, recruits).filter((heightM) => heightM > options.heightM).length;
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
  const positions = recruits.map(({ pad }) => pad);
  const altitudesM = positions.map((position) => position.altitudeAmslM);
  const spreadM = Math.round(Math.max(...altitudesM) - Math.min(...altitudesM));
  if (!landscape.hasTerrain && spreadM > 10) {
    warnings.push(
      `The vehicles stand up to ${spreadM} m apart in height. All fly level with the highest, so from the lowest they climb ${spreadM} m more.`,
    );
  }
  const crowded = recruits.find((a, i) =>
    positions.slice(0, i).some((b) => nearDistanceM(a.pad, b) < SAME_PAD_M),
  );
  if (crowded)
    warnings.push(
      `${crowded.vehicleId} stands within ${SAME_PAD_M} m of another vehicle, and each lands where it took off.`,
    );
  return warnings;
}
