import { Inject, Injectable } from '@nestjs/common';
import { hasEnded, patrolStatusSchema, storageStateSchema } from '@picket/contracts';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { Database } from '../storage/database.js';
import { Disk } from '../storage/disk.js';
import { StorageWatch } from '../telemetry/storage-watch.js';
import { Supervision } from '../telemetry/supervision.js';
import { TelemetryGateway } from '../telemetry/telemetry.gateway.js';

const HEARD_WITHIN_MS = 5000;

type Sample = readonly [labels: Record<string, string>, value: number];

/** Its monitors cannot be stopped, so a process has one, and only from the first time that it is asked. */
let processRegistry: Registry | undefined;

/** This node's figures for Prometheus. No label names a vehicle or a patrol, so the number of series stays small. */
@Injectable()
export class Metrics {
  private readonly registry = new Registry();
  readonly requestSeconds = new Histogram({
    name: 'picket_http_request_duration_seconds',
    help: 'Time to answer a request',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.01, 0.1, 1, 10],
    registers: [this.registry],
  });
  readonly events = new Counter({
    name: 'picket_events_total',
    help: "Patrols' events",
    labelNames: ['kind', 'severity'],
    registers: [this.registry],
  });

  constructor(
    @Inject(SERVER_OPTIONS) { clock, node }: ServerContext,
    @Inject(Supervision) { supervisor }: Supervision,
    @Inject(Database) database: Database,
    @Inject(Disk) disk: Disk,
    @Inject(StorageWatch) storage: StorageWatch,
    @Inject(TelemetryGateway) hub: TelemetryGateway,
  ) {
    const one = (value: number | boolean): Sample[] => [[{}, Number(value)]];
    this.read('database_up', 'Whether the database answers', [], () => one(database.isUp));
    this.read('storage', 'Which state storage is in', ['state'], () =>
      tally('state', ['ok', ...storageStateSchema.options], [storage.trouble?.state ?? 'ok']),
    );
    this.read('disk_room_bytes', "Free on the data folder's disk, less the reserve", [], () =>
      one(disk.roomBytes),
    );
    this.read('site_owner', 'Whether this node flies the vehicles', [], () => one(node?.role !== 'standby'));
    this.read('socket_clients', 'Open sockets', [], () => one(hub.clientCount));
    this.read('shedding', 'Whether telemetry is being thinned', [], () => one(supervisor.load().isShedding));
    this.read('shed_frames_total', 'Frames left unread under load', [], () =>
      one(supervisor.load().shedFrames),
    );
    this.read('vehicles', 'Vehicles heard since the start', ['state'], () => {
      const states = supervisor.vehicles().map(({ heardAtMs, airborne }) => {
        if (clock.nowMs() - heardAtMs > HEARD_WITHIN_MS) return 'silent';
        return airborne ? 'airborne' : 'on_ground';
      });
      return tally('state', ['airborne', 'on_ground', 'silent'], states);
    });
    this.read('patrols', 'Patrols that have not ended', ['status'], () =>
      tally(
        'status',
        patrolStatusSchema.options.filter((status) => !hasEnded(status)),
        supervisor.patrols().map(({ status }) => status),
      ),
    );
    this.read('link_up', 'Whether a link is open', ['link'], () =>
      supervisor.linkStatus().map(({ name, fault }) => [{ link: name }, Number(fault === undefined)]),
    );
    this.read('link_frames_total', 'Frames received', ['link'], () =>
      supervisor.linkStatus().map(({ name, frames }) => [{ link: name }, frames]),
    );
    this.read('link_refused_frames_total', 'Frames dropped for their signature', ['link', 'reason'], () =>
      supervisor.linkStatus().flatMap(({ name: link, dropped }): Sample[] => [
        [{ link, reason: 'unsigned' }, dropped.unsigned],
        [{ link, reason: 'wrong_key' }, dropped.wrongKey],
        [{ link, reason: 'replayed' }, dropped.replayed],
      ]),
    );
  }

  async text(): Promise<string> {
    if (!processRegistry) collectDefaultMetrics({ register: (processRegistry = new Registry()) });
    return `${await this.registry.metrics()}\n${await processRegistry.metrics()}`;
  }

  /** A figure that is kept elsewhere, and read when Prometheus asks. */
  private read(name: string, help: string, labelNames: string[], samples: () => Sample[]): void {
    const Kind = name.endsWith('_total') ? Counter : Gauge;
    const metric: Counter | Gauge = new Kind({
      name: `picket_${name}`,
      help,
      labelNames,
      registers: [this.registry],
      collect() {
        metric.reset();
        for (const [labels, value] of samples()) metric.inc(labels, value);
      },
    });
  }
}

function tally(label: string, kinds: readonly string[], seen: readonly string[]): Sample[] {
  return kinds.map((kind) => [{ [label]: kind }, seen.filter((each) => each === kind).length]);
}
