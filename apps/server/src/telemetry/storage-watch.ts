import { Inject, Injectable } from '@nestjs/common';
import {
  type PatrolEvent,
  type StorageTrouble,
  storageTroubleSchema,
  UnavailableError,
} from '@picket/contracts';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { Recorder } from '../gateway/recorder.js';
import { CommitStore } from '../storage/commit-store.js';
import { Database } from '../storage/database.js';
import { Disk } from '../storage/disk.js';
import { Supervision } from './supervision.js';

const UNSTORED_EVENTS_SHOWN = 50;

const STILL_FLOWN =
  'Vehicles in the air are still supervised and commanded, but nothing is dispatched. A restart now would forget a hold or recall.';
const ORDERS_ONLY =
  'Patrols are not supervised, and no hold ends when a battery runs low. Hold, recall, return and land still go out; a recall is then each autopilot’s own return, in a straight line.';
const MAYBE_LOST =
  'The last server did not stop in order. If its storage had failed, the events, commands and flown zones since this patrol was last stored are lost: give a hold or recall again.';

/** The one verdict on the disk and the database, for clients, probes, dispatch and the patrols' records. */
@Injectable()
export class StorageWatch {
  private unstored: PatrolEvent[] = [];

  constructor(
    @Inject(Supervision) private readonly supervision: Supervision,
    @Inject(Disk) private readonly disk: Disk,
    @Inject(Database) private readonly database: Database,
    @Inject(CommitStore) private readonly store: CommitStore,
    @Inject(Recorder) private readonly recorder: Recorder,
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
  ) {
    supervision.commits.subscribe(({ number, events }) => {
      if (this.supervision.supervisor.storeFault !== undefined)
        this.unstored = [...this.unstored, ...events].slice(-UNSTORED_EVENTS_SHOWN);
      if (number === 1 && disk.condition !== 'ok') queueMicrotask(() => this.tellOfDisk());
    });
    supervision.stored.subscribe(({ events }) => {
      const last = events.at(-1)?.sequence ?? 0;
      this.unstored = this.unstored.filter(({ sequence }) => sequence > last);
    });
  }

  /** Undefined while all is well. */
  get trouble(): StorageTrouble | undefined {
    const { fault, disk } = this;
    // This leaves their numbers out: after a crash, other events would get them.
    const unstored = storageTroubleSchema.shape.unstored.parse(this.unstored);
    const effect = this.options.node && !this.database.isUp ? ORDERS_ONLY : STILL_FLOWN;
    if (fault) return { state: 'failing', message: `${fault}. ${effect}`, unstored };
    return disk.condition === 'ok' ? undefined : { state: 'low', message: this.diskNews(), unstored };
  }

  /** Call it once the unended patrols are restored. */
  start(): void {
    const { disk, recorder, supervision, options } = this;
    const mayHaveLost =
      options.node?.role === 'owner' ? options.node.lease.mayHaveLostRecords : disk.wasLeftUndone;
    if (mayHaveLost) supervision.supervisor.note('warning', MAYBE_LOST);
    disk.onChange = () => this.tellOfDisk();
    if (disk.condition !== 'ok') this.tellOfDisk();
    recorder.news.subscribe(({ severity, text }) => this.tell(severity, text));
  }

  refuseDispatchIfFailing(): void {
    if (this.fault) throw new UnavailableError(`${this.fault}, so nothing is dispatched.`);
  }

  /** It names no path, since /ready gives it to anyone. */
  private get fault(): string | undefined {
    if (this.disk.hasFailed) return this.disk.description;
    if (!this.database.isUp) return 'The database is away';
    const isRefusing = this.store.isRefused || this.supervision.supervisor.storeFault !== undefined;
    return isRefusing ? 'The database takes no writes' : undefined;
  }

  private diskNews(): string {
    const { description, condition, hasFailed, roomBytes } = this.disk;
    if (condition === 'ok') return `${description}.`;
    if (hasFailed) return `${description}. ${STILL_FLOWN}`;
    const next =
      condition === 'low'
        ? 'Make room, or recordings will stop, and then dispatches.'
        : 'Recordings have stopped. Make room, or dispatches will be refused.';
    return `${description}: ${Math.round(roomBytes / 1e6)} MB are left. ${next}`;
  }

  private tellOfDisk(): void {
    const { condition, hasFailed } = this.disk;
    this.tell(condition === 'ok' ? 'info' : hasFailed ? 'alert' : 'warning', this.diskNews());
  }

  /** A patrol's events reach the log and the terminal by themselves. */
  private tell(severity: PatrolEvent['severity'], text: string): void {
    if (this.supervision.isFlyingPatrols) this.supervision.supervisor.note(severity, text);
    else this.options.warn(text);
  }
}
