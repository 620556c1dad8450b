import type { Airspace } from '@picket/airspace';
import type { Caution, Schedule, Vehicle, WayHome } from '@picket/contracts';
import {
  clearAboveHomeM,
  departuresOf,
  freshRangeM,
  isOpenGround,
  newBattery,
  performanceOf,
  airframeOf,
  straysOf,
  usableRangeM,
} from '@picket/flight';
import { nearDistanceM, type Waypoint } from '@picket/geo';
import { describeZones, toZoneRanges } from '@picket/planning';
import { toRuns } from '../parts/ledger.js';
import type { Recruit } from '../parts/roster.js';
import { layersOf, type Site } from '../record/setup.js';
import { type PlannedSortie, type RoundSchedule, scheduleRound } from '../rounds/schedule.js';
import { ceilingBreach, failsafeHazard } from '../scene/route-hazards.js';

const MAX_NAMES = 5;
const MAX_DEPARTURES = 1000;
/** A vehicle that strays unheard goes on for this long before its link-loss failsafe has turned it. */
const UNTIL_FAILSAFE_S = 20;
/** In a fleet of more than a few, neighbouring pads share their advice. Each mission is still checked from its own. */
const FEW = 20;
const SAME_HOME_M = 60;

/** What the operator is shown of a round before anything arms. */
export interface Briefing {
  readonly schedule: Schedule;
  readonly cautions: Caution[];
  /** By vehicle, for the advice on its failsafes. */
  readonly waysHome: ReadonlyMap<string, WayHome>;
}

export function briefRound(
  site: Site,
  recruits: readonly Recruit[],
  reports: ReadonlyMap<string, Vehicle>,
  airspace: Airspace,
): Briefing {
  const { options, settings } = site;
  const fleet = recruits.map((recruit) => {
    const [report, { speedMps, fullRangeM }] = [
      reports.get(recruit.vehicleId),
      performanceOf(options, recruit.uav),
    ];
    const battery = newBattery(fullRangeM);
    return {
      ...recruit,
      flying: { airframe: airframeOf(speedMps, options, report), wind: options.wind },
      firstRangeM: usableRangeM(battery, report, settings),
      freshRangeM: freshRangeM(battery, settings),
    };
  });
  const round = scheduleRound(site, fleet);
  const sorties = round.sorties.map(({ aircraft: { vehicleId }, sortie, work, timeS, rangeM }) => ({
    vehicleId,
    sortie,
    runs: toRuns(work),
    durationS: Math.round(timeS),
    rangeUsedM: Math.round(rangeM),
  }));

  const waysHome = waysHomeOf(site, fleet, round.sorties);
  const cautions = [
    ...reachCautions(site, round),
    ...ceilingCautions(site, round.sorties),
    ...failsafeCautions(site, round.sorties, reports),
    ...periodCautions(site, round.roundS),
    ...trafficCautions(round, airspace),
  ];
  return { schedule: { roundS: Math.round(round.roundS), sorties }, cautions, waysHome };
}

/** A replan may send any vehicle anywhere, and on any layer, so its failsafes are advised for all the tours and beside them. */
function waysHomeOf(
  site: Site,
  fleet: readonly Recruit[],
  sorties: readonly PlannedSortie[],
): Map<string, WayHome> {
  const { landscape, options, settings } = site;
  const all = isOpenGround(landscape) ? [] : sorties.flatMap(({ route }) => departuresOf(route.points));
  const planned = all.filter((_, i) => i % Math.ceil(all.length / MAX_DEPARTURES) === 0);
  const topM = layersOf(site, fleet).at(-1)! + (landscape.excessM ?? 0);
  const raised = (landscape.hasTerrain ? planned : []).map((from) => ({
    ...from,
    altitudeAmslM: landscape.groundAmslM(from) + topM,
  }));
  const limits = { landscape, ceilingM: settings.ceilingM };
  const speedMps = Math.max(0, ...fleet.map(({ uav }) => performanceOf(options, uav).speedMps));
  const strayM = settings.offRouteM + UNTIL_FAILSAFE_S * speedMps;
  const departures = [...raised, ...planned, ...straysOf(planned, strayM, limits)];
  // With a geofence come rally points, and a return goes to whichever is nearest.
  const isKnown = isOpenGround(landscape) || !settings.geofence;
  const homes: { pad: Waypoint; way: WayHome }[] = [];
  const wayFrom = (pad: Waypoint): WayHome => {
    const isAlike = (other: Waypoint): boolean =>
      nearDistanceM(other, pad) < SAME_HOME_M && Math.abs(other.altitudeAmslM - pad.altitudeAmslM) < 1;
    const known = fleet.length > FEW ? homes.find((home) => isAlike(home.pad)) : undefined;
    if (known) return known.way;
    const way = {
      clearAboveHomeM: isKnown ? clearAboveHomeM([pad, ...departures], pad, limits, strayM) : undefined,
    };
    homes.push({ pad, way });
    return way;
  };
  return new Map(fleet.map(({ vehicleId, pad }) => [vehicleId, wayFrom(pad)]));
}

function reachCautions({ plan, settings }: Site, { sorties, outOfReach }: RoundSchedule): Caution[] {
  const cautions: Caution[] = [];
  const later = sorties.filter(
    ({ sortie, leastRangeM, aircraft }) => sortie > 1 || leastRangeM > aircraft.firstRangeM,
  );
  if (later.length > 0) {
    const zones = zonesOf(later);
    const ids = [...new Set(later.map(({ aircraft }) => aircraft.vehicleId))];
    const text = `One charge is not enough: ${ids.join(', ')} must be given a fresh battery, for ${describeZones(zones)}.`;
    cautions.push({ kind: 'sorties', text, zones });
  }
  if (outOfReach.length > 0) {
    const zones = toZoneRanges(outOfReach);
    const remedy =
      plan.unreachable?.text ??
      `No vehicle can fly them and come back with ${settings.reservePercent} % left. More range, a smaller reserve or a nearer depot would make them fit.`;
    const text = `Not flown: ${describeZones(zones)}. ${remedy}`;
    cautions.push({ kind: 'out-of-reach', text, zones });
  }
  return cautions;
}

function ceilingCautions(site: Site, sorties: readonly PlannedSortie[]): Caution[] {
  return sorties.flatMap(({ aircraft, route }) => {
    const breach = ceilingBreach(site, route);
    return breach
      ? { kind: 'above-ceiling', text: `${aircraft.vehicleId} ${breach.text}.`, zones: breach.zones }
      : [];
  });
}

function failsafeCautions(
  site: Site,
  sorties: readonly PlannedSortie[],
  reports: ReadonlyMap<string, Vehicle>,
): Caution[] {
  const hazards = new Map<string, string>();
  for (const {
    aircraft: { vehicleId },
    route,
  } of sorties) {
    const hazard = hazards.get(vehicleId) ?? failsafeHazard(site, route, route.pad, reports.get(vehicleId));
    if (hazard) hazards.set(vehicleId, hazard);
  }
  return [...hazards].map(([vehicleId, hazard]) => ({
    kind: 'failsafe-return',
    text: `${vehicleId} ${hazard}. Its advised settings prevent that.`,
  }));
}

function periodCautions({ settings: { repeat, turnaroundS } }: Site, roundS: number): Caution[] {
  const [periodS, cycleS] = [
    Math.min(repeat?.everyS ?? Infinity, repeat?.revisitS ?? Infinity),
    roundS + turnaroundS,
  ];
  if (periodS >= cycleS) return [];
  const period =
    periodS === repeat?.revisitS ? `a revisit interval of ${periodS} s` : `a round every ${periodS} s`;
  const text = `A round and the turnaround take about ${Math.round(cycleS)} s, so ${period} may not be held. Each vehicle starts its next tour when it is back and ready.`;
  return [{ kind: 'period', text }];
}

function trafficCautions({ sorties }: RoundSchedule, airspace: Airspace): Caution[] {
  const others = [...new Set(sorties.flatMap(({ track }) => airspace.sharersOf(track)))];
  if (others.length === 0) return [];
  const names = others.length > MAX_NAMES ? `${others.length} other vehicles` : others.join(', ');
  const text = `These tours share air with ${names}. Launches wait until their way is clear, so the round may take longer than shown.`;
  return [{ kind: 'shared-air', text }];
}

function zonesOf(sorties: readonly PlannedSortie[]): ReturnType<typeof toZoneRanges> {
  return toZoneRanges(sorties.flatMap(({ work }) => work.map(({ zone }) => zone)).sort((a, b) => a - b));
}
