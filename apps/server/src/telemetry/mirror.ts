import { hasEnded } from '@picket/contracts';
import type { Changes, Whole } from './feed.js';

/** A standby's copy of the owner's picture, kept as any client keeps its own. */
export class Mirror {
  private readonly vehicles;
  private readonly links;
  private readonly patrols;
  private storage;
  private traffic;

  constructor({ vehicles, links, patrols, storage, traffic }: Whole) {
    this.traffic = traffic;
    this.storage = storage;
    this.vehicles = new Map(vehicles.map((vehicle) => [vehicle.id, vehicle]));
    this.links = new Map(links.map((link) => [link.url, link]));
    this.patrols = new Map(patrols.map((live) => [live.patrol.id, live]));
  }

  whole(): Whole {
    return {
      vehicles: [...this.vehicles.values()],
      links: [...this.links.values()],
      patrols: [...this.patrols.values()],
      storage: this.storage,
      traffic: this.traffic,
    };
  }

  apply(changes: Changes): void {
    this.storage = changes.storage;
    this.traffic = changes.traffic ?? this.traffic;
    for (const vehicle of changes.vehicles) this.vehicles.set(vehicle.id, vehicle);
    for (const link of changes.links) this.links.set(link.url, link);
    for (const { patrol, routes, zones: changed } of changes.patrols) {
      const before = this.patrols.get(patrol.id);
      const zones = before?.zones ?? {
        lastFlownAtMs: new Array<null>(patrol.zoneCount).fill(null),
        lastFlownInRound: new Array<number>(patrol.zoneCount).fill(0),
      };
      for (const { zone, lastFlownAtMs, lastFlownInRound } of changed) {
        zones.lastFlownAtMs[zone - 1] = lastFlownAtMs;
        zones.lastFlownInRound[zone - 1] = lastFlownInRound;
      }
      const standing = new Set(patrol.members.map(({ routeId }) => routeId));
      const all = [...(before?.routes ?? []), ...routes].filter(({ routeId }) => standing.has(routeId));
      if (hasEnded(patrol.status)) this.patrols.delete(patrol.id);
      else this.patrols.set(patrol.id, { patrol, zones, routes: all });
    }
  }
}
