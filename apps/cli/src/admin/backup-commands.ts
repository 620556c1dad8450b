import { existsSync } from 'node:fs';
import { access, constants } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { InputError } from '@picket/contracts';
import { type Contents, loadSiteData, messageOf } from '@picket/server';
import type { Command } from 'commander';
import { withInterrupts } from '../common/interrupts.js';
import { addDataFlags, type DataFlags } from '../common/server-flags.js';
import { say, warn } from '../common/terminal.js';
import { flagsOf } from './data-flags.js';

interface BackupFlags extends DataFlags {
  readonly recordings: boolean;
  readonly json?: boolean;
}

export function registerBackupCommand(program: Command): void {
  addDataFlags(program.command('backup <FILE>'))
    .description('write the database and the recordings to one new file; the server may be running')
    .option('--no-recordings', 'leave out the .tlog files')
    .option('--json', 'print one JSON document')
    .action((file: string, _: unknown, command: Command) => backup(file, command));
}

export function registerRestoreCommand(program: Command): void {
  addDataFlags(program.command('restore <FILE>'))
    .description('put a backup into a new data folder or an empty database')
    .option('--json', 'print one JSON document')
    .action((file: string, _: unknown, command: Command) => restore(file, command));
}

async function backup(file: string, command: Command): Promise<void> {
  const { withSiteData, writeBackup } = await loadSiteData();
  const flags = await flagsOf<BackupFlags>(command);
  if (existsSync(file)) throw new InputError(`${file} exists already. A backup replaces nothing.`, 'FILE');
  await access(dirname(file), constants.W_OK).catch((error: unknown) => {
    throw new InputError(`Cannot write ${file}: ${messageOf(error)}.`, 'FILE');
  });
  if (flags.databaseUrl && flags.recordings && !existsSync(flags.dataDir)) {
    throw new InputError(
      `There is no data folder ${resolve(flags.dataDir)}. Give the server's --data-dir, or --no-recordings.`,
      '--data-dir',
    );
  }
  const contents = await withInterrupts(({ stop: signal }) =>
    withSiteData(flags, (url, dataDir) =>
      writeBackup(file, url, dataDir, { withRecordings: flags.recordings, signal }),
    ),
  );
  tell('Backed up', contents, flags);
}

async function restore(file: string, command: Command): Promise<void> {
  const { readHeader, restoreBackup, withSiteDataAlone } = await loadSiteData();
  const flags = await flagsOf<BackupFlags>(command);
  // Before a data folder is made for it.
  await readHeader(file);
  const restored = await withInterrupts(({ stop }) =>
    withSiteDataAlone(flags, (url, dataDir) => restoreBackup(file, url, dataDir, stop)),
  );
  tell('Restored', restored, flags);
  if (!flags.json) say('Tokens are as they were then. Check with "picket token list" for any revoked since.');
  if (restored?.unended.length) {
    warn(
      `A server on this data will carry on with what was under way then: ${restored.unended.join(', ')}. If that is over, recall it.`,
    );
  }
}

function tell(done: string, contents: Contents | undefined, { json }: BackupFlags): void {
  if (!contents) throw new Error('It was interrupted, and nothing was kept.');
  const count = (amount: number, thing: string): string => `${amount} ${thing}${amount === 1 ? '' : 's'}`;
  const text = `${done} ${count(contents.patrols, 'patrol')} and ${count(contents.recordings, 'recording')}.`;
  console.log(json ? JSON.stringify(contents) : text);
}
