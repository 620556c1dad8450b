import type { Batch, Snapshot } from '@picket/contracts';

export type Whole = Pick<Snapshot, 'vehicles' | 'links' | 'patrols' | 'storage' | 'traffic'>;
export type Changes = Omit<Batch, 'tick'>;

/** Where the hub's picture of the fleet comes from: this node's supervisor, or the site's owner. */
export interface Feed {
  /** As of the last changes; undefined while it is not known. */
  whole(): Whole | undefined;
  start(hub: FeedListener): void;
  stop(): void;
}

export interface FeedListener {
  readonly hasClients: boolean;
  onChanges(changes: Changes): void;
  /** The next changes will not follow from the last. */
  onBreak(): void;
}
