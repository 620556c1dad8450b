import { open, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf } from '../common/errors.js';
import type { Disk } from './disk.js';

/** Their names in the data folder. */
export const COMMIT_JOURNAL = 'journal.jsonl';
export const AUDIT_JOURNAL = 'audit.jsonl';

/** A file of JSON lines, each on the disk before `append` resolves. */
export class Journal<Entry> {
  private isListed = false;

  constructor(
    private readonly disk: Disk,
    private readonly path: string,
  ) {}

  append(entry: Entry): Promise<void> {
    return this.disk.run(() => this.write(entry));
  }

  async *read(): AsyncGenerator<Entry> {
    const file = await open(this.path).catch((error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
    });
    for await (const line of file?.readLines() ?? []) {
      let entry: Entry;
      try {
        entry = JSON.parse(line) as Entry;
      } catch {
        // It was never acknowledged.
        continue;
      }
      yield entry;
    }
  }

  /** If it cannot be, the entries are read again at the next start, and storing them twice changes nothing. */
  async clear(): Promise<void> {
    await this.disk
      .run(() => {
        this.isListed = false;
        return rm(this.path, { force: true });
      })
      .catch(() => undefined);
  }

  private async write(entry: Entry): Promise<void> {
    const file = await open(this.path, 'a', 0o600);
    try {
      // The first line break ends a line that a crash or a full disk cut short.
      await file.appendFile(`\n${JSON.stringify(entry)}\n`);
      await file.datasync();
    } finally {
      await file.close();
    }
    if (!this.isListed && process.platform !== 'win32') {
      const folder = await open(dirname(this.path));
      await folder.sync().finally(() => folder.close());
    }
    this.isListed = true;
  }
}
