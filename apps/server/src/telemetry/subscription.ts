import type { Subscription } from '@picket/contracts';

interface Parts {
  readonly vehicles: readonly { readonly id: string }[];
  readonly patrols: readonly { readonly patrol: { readonly id: string } }[];
}

/** What one subscription lets through. Clients with the same `key` are sent the same bytes. */
export class Selection {
  readonly key: string;
  private readonly vehicleIds: Set<string>;
  private readonly links: Set<string>;
  private readonly patrolIds: Set<string> | undefined;
  private readonly takesAllVehicles: boolean;

  constructor({ vehicleIds, links, patrolIds }: Subscription = {}) {
    this.key = JSON.stringify([vehicleIds, links, patrolIds].map((list) => list?.toSorted()));
    this.vehicleIds = new Set(vehicleIds);
    this.links = new Set(links);
    this.patrolIds = patrolIds && new Set(patrolIds);
    this.takesAllVehicles = !vehicleIds && !links;
  }

  narrow<Whole extends Parts>(whole: Whole): Whole {
    const { vehicleIds, links, patrolIds } = this;
    return {
      ...whole,
      vehicles: this.takesAllVehicles
        ? whole.vehicles
        : whole.vehicles.filter(
            ({ id }) => vehicleIds.has(id) || (links.size > 0 && links.has(linkNameOf(id))),
          ),
      patrols: patrolIds ? whole.patrols.filter(({ patrol }) => patrolIds.has(patrol.id)) : whole.patrols,
    };
  }
}

const linkNames = new Map<string, string>();

/** A vehicle's id is its link's name and its system id. */
function linkNameOf(vehicleId: string): string {
  const name = linkNames.get(vehicleId) ?? vehicleId.slice(0, vehicleId.lastIndexOf('-'));
  linkNames.set(vehicleId, name);
  return name;
}
