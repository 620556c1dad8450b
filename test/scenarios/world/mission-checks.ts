import { common, type MissionItem } from '@picket/mavlink';
import type { PatrolState, Route } from '@picket/patrol';
import type { SimulatedVehicle } from '@picket/simulator';
import type { Dossier, Flag } from './dossier.js';
import { apart, betweenSegments, type Xy } from './ground.js';
import type { World } from './world.js';

const { MavCmd } = common;
const NAVIGATION = new Set<number>([MavCmd.NAV_TAKEOFF, MavCmd.NAV_WAYPOINT]);

/** A route as it was stored, and the vehicles that were silent then. */
interface Sortie {
  route: Route;
  /** What was added to its altitudes for the vehicle's error. Rule 10 shows whether that was right. */
  errorM: number;
  storedAtMs: number;
  silent: Dossier[];
  started: boolean;
}

/** Rules 2, 5 and 6: a mission is the one stored, keeps out of a silent vehicle's way, and fits the battery. */
export class MissionChecks {
  private readonly sorties = new Map<Dossier, Map<string, Sortie>>();

  constructor(
    private readonly world: World,
    private readonly flag: Flag,
  ) {}

  watch(dossier: Dossier) {
    this.sorties.set(dossier, new Map());
    dossier.vehicle.onHappening((happening) => {
      if (happening.type === 'missionStarted')
        this.onStarted(dossier, happening.items, happening.index, happening.whole);
    });
  }

  noteStored(dossier: Dossier, { state, errorM }: PatrolState['members'][number]) {
    const sorties = this.sorties.get(dossier)!;
    const belief = 'believed' in state ? state.believed : state;
    for (const { id, route } of 'outing' in belief ? belief.outing.offered : []) {
      // A server that was killed with commits unstored leaves its last ids to be used again.
      const key = `${id} ${route.points.length} ${route.points[0]!.lat}`;
      if (sorties.has(key)) continue;
      const storedAtMs = this.world.clock.nowMs();
      sorties.set(key, { route, errorM, storedAtMs, silent: this.silentBeside(dossier), started: false });
      if (sorties.size > 6) sorties.delete(sorties.keys().next().value!);
      this.checkRange(dossier, route);
    }
  }

  private silentBeside(except: Dossier) {
    const { clock, brief, upSinceMs } = this.world;
    const limitMs = clock.nowMs() - (brief.settings.silenceS + 2) * 1000;
    return [...this.sorties.keys()].filter(
      (other) =>
        other !== except && Math.max(other.heardAtMs, upSinceMs) < limitMs && other.vehicle.truth.airborne,
    );
  }

  private checkRange({ vehicle }: Dossier, route: Route) {
    if (route.passes.length === 0) return;
    const { ground } = this.world;
    const { position, altitudeAmslM } = vehicle.truth;
    const way = [{ ...position, altitudeAmslM }, ...route.points, route.pad];
    const neededM = way
      .slice(1)
      .reduce(
        (sum, to, i) =>
          sum +
          Math.hypot(apart(ground.xy(way[i]!), ground.xy(to)), to.altitudeAmslM - way[i]!.altitudeAmslM),
        0,
      );
    const usableM = this.world.usableM(vehicle);
    if (neededM > usableM + 150)
      this.flag(
        6,
        `UAV ${vehicle.systemId} is given ${neededM.toFixed(0)} m with ${usableM.toFixed(0)} m to use`,
      );
  }

  private onStarted(dossier: Dossier, items: readonly MissionItem[], index: number, whole: boolean) {
    const { vehicle } = dossier;
    const uav = vehicle.systemId;
    const points = waypointsOf(vehicle, items);
    const matches = ({ route: { points: stored }, errorM }: Sortie) =>
      stored.length === points.length &&
      stored.every(
        ({ lat, lon, altitudeAmslM }, i) =>
          Math.round(lat * 1e7) === points[i]!.x &&
          Math.round(lon * 1e7) === points[i]!.y &&
          Math.abs(altitudeAmslM + errorM - points[i]!.z) < 0.05,
      );
    const sortie = [...this.sorties.get(dossier)!.values()].findLast(matches);
    if (!whole || !sortie)
      return this.flag(2, `UAV ${uav} flies a mission that is not whole, or not one that was stored`);
    const last = items.at(-1)!;
    const endsAtDepot = this.world.isAtDepot(this.xyOf(last), dossier.depotReachM);
    // Whether a forced landing had a cause, and where it is, is judged at the touchdown.
    const isForced = sortie.route.passes.length === 0 && vehicle.truth.airborne;
    if (last.command !== MavCmd.NAV_LAND || !(endsAtDepot || isForced))
      this.flag(6, `the mission of UAV ${uav} does not end landing at a depot`);
    if (sortie.started) return;
    sortie.started = true;
    if (index > items.indexOf(points[0]!)) this.flag(2, `UAV ${uav} starts a new mission at item ${index}`);
    if (sortie.route.passes.length === 0) return;
    for (const other of sortie.silent) {
      const { vehicle: silent, heardAtMs } = other;
      const { airborne, mode, currentItem, items: theirs, wrecked } = silent.truth;
      if (heardAtMs > sortie.storedAtMs || !airborne || wrecked || mode !== 'mission') continue;
      const ahead = waypointsOf(silent, theirs).filter(
        (item, i, all) => theirs.indexOf(all[i + 1] ?? item) >= currentItem,
      );
      const theirErrorM = [...this.sorties.get(other)!.values()].at(-1)?.errorM ?? 0;
      if (this.shareAir(points, ahead, sortie.errorM - theirErrorM))
        this.flag(5, `UAV ${uav} is sent into the airspace of silent UAV ${silent.systemId}`);
    }
  }

  private shareAir(ours: MissionItem[], theirs: MissionItem[], oursHigherM: number) {
    const levelLegs = (way: MissionItem[]) =>
      way
        .slice(1)
        .flatMap((to, i) =>
          Math.abs(to.z - way[i]!.z) < 0.5 ? [{ z: to.z, a: this.xyOf(way[i]!), b: this.xyOf(to) }] : [],
        );
    const theirLegs = levelLegs(theirs);
    const limitM = this.world.brief.settings.separationM - 2;
    return levelLegs(ours).some((leg) =>
      theirLegs.some(
        ({ z, a, b }) =>
          Math.abs(z + oursHigherM - leg.z) < 4 && betweenSegments(leg.a, leg.b, a, b) < limitM,
      ),
    );
  }

  private xyOf({ x, y }: MissionItem): Xy {
    return this.world.ground.xy({ lat: x / 1e7, lon: y / 1e7 });
  }
}

function waypointsOf({ autopilot }: SimulatedVehicle, items: readonly MissionItem[]) {
  return items.slice(autopilot === 'ardupilot' ? 1 : 0).filter(({ command }) => NAVIGATION.has(command));
}
