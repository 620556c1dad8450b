import { readdir, rm, rmdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { codeOf, messageOf } from '../common/errors.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { within } from '../common/within.js';
import { IDLE_RECORDINGS, PATROL_RECORDINGS } from '../gateway/recorder.js';
import { Database } from '../storage/database.js';
import { Disk } from '../storage/disk.js';

const DAY_MS = 86_400_000;
const SWEEP_EVERY_MS = 3_600_000;
const CLOSE_WITHIN_MS = 2000;

/** Removes the recordings that are older than the operator wants to keep. */
@Injectable()
export class Retention implements OnModuleDestroy {
  private sweeping = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
    @Inject(Database) private readonly database: Database,
    @Inject(Disk) private readonly disk: Disk,
  ) {}

  start(): void {
    const sweep = (): void => {
      this.sweeping = this.sweeping
        .then(() => this.sweep())
        .catch((error: unknown) =>
          this.options.warn(`Old recordings were not removed: ${messageOf(error)}.`),
        );
    };
    sweep();
    this.timer = setInterval(sweep, SWEEP_EVERY_MS);
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    await within(CLOSE_WITHIN_MS, this.sweeping);
  }

  private async sweep(): Promise<void> {
    const { patrols, idle } = this.options.keepRecordingsDays ?? {};
    if (idle !== undefined) await this.removeOld(IDLE_RECORDINGS, idle, []);
    if (patrols === undefined) return;
    const unended = await this.database.prisma.patrol.findMany({
      where: { endedAt: null },
      select: { id: true },
    });
    await this.removeOld(
      PATROL_RECORDINGS,
      patrols,
      unended.map(({ id }) => id),
    );
  }

  /** A folder goes whole, once the last of its files is old enough. */
  private async removeOld(kind: string, days: number, spared: readonly string[]): Promise<void> {
    const { disk } = this;
    const parent = join(this.options.dataDir, kind);
    const entries = await disk
      .run(() => readdir(parent, { withFileTypes: true }))
      .catch((error: unknown) => {
        if (codeOf(error) === 'ENOENT') return [];
        throw error;
      });
    for (const { name } of entries.filter((entry) => entry.isDirectory() && !spared.includes(entry.name))) {
      const folder = join(parent, name);
      const files = (await disk.run(() => readdir(folder))).map((file) => join(folder, file));
      let lastMs = -Infinity;
      for (const file of files) lastMs = Math.max(lastMs, (await disk.run(() => stat(file))).mtimeMs);
      if (lastMs === -Infinity || lastMs > Date.now() - days * DAY_MS) continue;
      for (const file of files) await disk.run(() => rm(file, { recursive: true, force: true }));
      await disk.run(() => rmdir(folder));
      this.options.log?.info(
        { topic: 'retention' },
        `Removed ${kind}/${name}, which was over ${days} days old.`,
      );
    }
  }
}
