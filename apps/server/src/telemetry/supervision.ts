import { Inject, Injectable } from '@nestjs/common';
import { hasEnded } from '@picket/contracts';
import { PacedClock, type RemoteVehicle } from '@picket/mavlink';
import { type PatrolCommit, Supervisor } from '@picket/supervisor';
import { Subject } from 'rxjs';
import { messageOf } from '../common/errors.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { MavlinkGateway } from '../gateway/mavlink-gateway.js';
import { Recorder } from '../gateway/recorder.js';
import { Replanners } from '../planning/replanners.js';
import { CommitStore } from '../storage/commit-store.js';

export const LAST_EVENT_SEQUENCE = Symbol('lastEventSequence');

/** How long a stop waits for vehicles that Picket has in hold, for an upload or to give way. */
const SETTLE_MS = 8000;

/** The supervisor, which holds all flight logic, joined to the gateway, the store and the replanners. */
@Injectable()
export class Supervision {
  readonly supervisor: Supervisor;
  /** Each commit, once it is stored or the store has failed. */
  readonly commits = new Subject<PatrolCommit>();
  /** What the store has taken, in order. No crash takes it back. */
  readonly stored = new Subject<PatrolCommit>();
  private hasStoodDown = false;

  constructor(
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
    @Inject(CommitStore) store: CommitStore,
    @Inject(Recorder) private readonly recorder: Recorder,
    @Inject(MavlinkGateway) gateway: MavlinkGateway,
    @Inject(Replanners) private readonly replanners: Replanners,
    @Inject(LAST_EVENT_SEQUENCE) lastEventSequence: number,
  ) {
    const { clock, warn } = options;
    // No speed-up shortens a write or a replan. At 100 times real time, a write of 30 ms would count as a failed store.
    const paced = <Value>(work: Promise<Value>): Promise<Value> =>
      clock instanceof PacedClock ? clock.atRealRate(work) : work;
    this.supervisor = new Supervisor({
      ...gateway.station,
      trafficFeeds: options.node?.role === 'standby' ? [] : options.trafficFeeds,
      lastEventSequence,
      store: { commit: (commit) => paced(store.commit(commit).then(() => this.stored.next(commit))) },
      replanner: { replan: (job) => paced(this.replanners.run('replans.replan', job)) },
      listener: {
        onCommit: (commit) => {
          recorder.follow(commit.patrol);
          this.commits.next(commit);
        },
        onTraffic: (vehicleId, frame) => recorder.record(vehicleId, frame),
        onFault: (error, doing) => warn(`Trouble while ${doing}: ${messageOf(error)}`),
      },
    });
  }

  get isFlyingPatrols(): boolean {
    return !this.hasStoodDown && this.supervisor.patrols().some(({ status }) => !hasEnded(status));
  }

  /** Call it once the unended patrols are restored. */
  async open(): Promise<void> {
    // A thread that cannot start is reported by the first replan, and the one after it tries again.
    this.replanners.run('replans.warmUp', undefined).catch(() => undefined);
    for (const patrol of this.supervisor.patrols()) this.recorder.follow(patrol);
    await this.supervisor.open();
  }

  /** Stops all patrols for good, and gives the vehicles, which are still heard. */
  standDown(): ReadonlyMap<string, RemoteVehicle> {
    this.hasStoodDown = true;
    return this.supervisor.standDown();
  }

  async close(): Promise<void> {
    const { simulation, node, warn } = this.options;
    try {
      const mayAct =
        !simulation && !this.hasStoodDown && (!node || (node.role === 'owner' && node.lease.isHeld));
      const held = mayAct ? await this.supervisor.settle(SETTLE_MS) : [];
      if (held.length > 0) warn(`Left in hold until a server carries on: ${held.join(', ')}.`);
      await this.supervisor.close();
    } finally {
      await this.recorder.flush();
    }
  }
}
