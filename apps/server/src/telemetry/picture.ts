import { isDeepStrictEqual } from 'node:util';
import {
  type Batch,
  type CrewedTraffic,
  hasEnded,
  type Patrol,
  type Snapshot,
  type Vehicle,
  type ZoneChange,
  type ZoneStates,
} from '@picket/contracts';
import type { PatrolCommit, Supervisor } from '@picket/supervisor';

type Parts = 'vehicles' | 'links' | 'patrols' | 'traffic';
type LivePatrol = Snapshot['patrols'][number];

/** Things by key, as they were last sent. */
class Sent<Thing> {
  private byKey = new Map<string, Thing>();

  constructor(
    private readonly keyOf: (thing: Thing) => string,
    private readonly isSame: (a: Thing, b: Thing) => boolean = isDeepStrictEqual,
  ) {}

  get all(): Thing[] {
    return [...this.byKey.values()];
  }

  /** Takes `things` as the whole, and gives those that differ from before. */
  replace(things: readonly Thing[]): Thing[] {
    const changed = things.filter((thing) => {
      const before = this.byKey.get(this.keyOf(thing));
      this.byKey.set(this.keyOf(thing), thing);
      return !before || !this.isSame(before, thing);
    });
    if (this.byKey.size > things.length)
      this.byKey = new Map(things.map((thing) => [this.keyOf(thing), thing]));
    return changed;
  }
}

/** A report's position and upload are new objects whenever they change. */
function isSameReport(a: Vehicle, b: Vehicle): boolean {
  if (a === b || a.heardAtMs !== b.heardAtMs) return a === b;
  for (const field in a) if (a[field as keyof Vehicle] !== b[field as keyof Vehicle]) return false;
  return true;
}

function zoneChanges(before: ZoneStates | undefined, now: ZoneStates): ZoneChange[] {
  const changes: ZoneChange[] = [];
  now.lastFlownAtMs.forEach((lastFlownAtMs, index) => {
    const lastFlownInRound = now.lastFlownInRound[index]!;
    const isSame =
      lastFlownAtMs === (before?.lastFlownAtMs[index] ?? null) &&
      lastFlownInRound === (before?.lastFlownInRound[index] ?? 0);
    if (!isSame) changes.push({ zone: index + 1, lastFlownAtMs, lastFlownInRound });
  });
  return changes;
}

const routeIds = (patrol: Patrol): string => patrol.members.map(({ routeId }) => routeId).join();

/** The fleet as of the last tick. A snapshot is of this, so that the next batch follows from it exactly. */
export class Picture {
  private readonly vehicles = new Sent<Vehicle>(({ id }) => id, isSameReport);
  private readonly links = new Sent<Snapshot['links'][number]>(({ url }) => url);
  private readonly views = new Sent<Patrol>(({ id }) => id);
  private readonly traffic = new Sent<CrewedTraffic>(() => 'all');
  private patrols = new Map<string, LivePatrol>();

  constructor(private readonly supervisor: Supervisor) {}

  whole(): Pick<Snapshot, Parts> {
    return {
      vehicles: this.vehicles.all,
      links: this.links.all,
      patrols: [...this.patrols.values()],
      traffic: this.traffic.all[0],
    };
  }

  /** Brings the picture up to date, and gives what changed. `endings` are the last commits of patrols. */
  advance(endings: readonly PatrolCommit[]): Pick<Batch, Parts> {
    const before = this.patrols;
    // An ending is shown once it is stored. Until then the patrol stays as it was.
    const views = this.supervisor.patrols().flatMap((patrol) => {
      const isOver = hasEnded(patrol.status) || endings.some((ending) => ending.patrol.id === patrol.id);
      return isOver ? [] : [patrol];
    });
    const changedViews = new Set(this.views.replace(views));
    this.patrols = new Map(before);
    const patrols = views.flatMap((patrol) => {
      const earlier = before.get(patrol.id);
      const states = this.supervisor.zoneStates(patrol.id)!;
      const zones = zoneChanges(earlier?.zones, states);
      const all =
        earlier && (earlier.patrol === patrol || routeIds(earlier.patrol) === routeIds(patrol))
          ? earlier.routes
          : this.supervisor.routes(patrol.id);
      const known = new Map(earlier?.routes.map(({ vehicleId, routeId }) => [vehicleId, routeId]));
      const routes = all.filter(({ vehicleId, routeId }) => known.get(vehicleId) !== routeId);
      const kept = earlier && zones.length === 0 ? earlier.zones : states;
      this.patrols.set(patrol.id, { patrol, routes: all, zones: kept });
      return changedViews.has(patrol) || zones.length + routes.length > 0 ? [{ patrol, routes, zones }] : [];
    });
    for (const { patrol, zones } of endings) {
      patrols.push({ patrol, routes: [], zones: zoneChanges(before.get(patrol.id)?.zones, zones) });
      this.patrols.delete(patrol.id);
    }
    const traffic = this.supervisor.traffic.view();
    return {
      traffic: this.traffic.replace(traffic.status === 'none' ? [] : [traffic])[0],
      vehicles: this.vehicles.replace(this.supervisor.vehicles()),
      links: this.links.replace(this.supervisor.linkStatus()),
      patrols,
    };
  }
}
