import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { readFile, readlink, realpath, rm } from 'node:fs/promises';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const STOP_WAIT_MS = 30_000;

/** Stops `child` if this process dies first, even by `kill -9`: a shell waits for its input to close. */
export function tieToThisProcess(child: ChildProcess, copyToRemove = ''): void {
  if (process.platform === 'win32' || child.pid === undefined) return;
  const script = 'read -r _ || { kill -INT "$0"; [ -z "$1" ] || rm -rf "$1"; }';
  const keeper = spawn('/bin/sh', ['-c', script, String(child.pid), copyToRemove], {
    cwd: '/',
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // It does its work when this process ends, so it must not keep that from ending.
  keeper.unref();
  if (keeper.stdin instanceof Socket) keeper.stdin.unref();
  keeper.on('error', () => undefined);
  keeper.stdin.on('error', () => undefined);
  child.once('exit', () => keeper.stdin.end('\n'));
}

/** Ends a PostgreSQL that an earlier server left running on this cluster. The caller holds the data folder. */
export async function clearOrphan(cluster: string, binFolder: string): Promise<void> {
  const pidFile = join(cluster, 'postmaster.pid');
  const text = await readFile(pidFile, 'utf8').catch(() => undefined);
  if (text === undefined) return;
  if (process.platform !== 'linux') {
    await promisify(execFile)(join(binFolder, 'pg_ctl'), ['stop', '-D', cluster, '-m', 'fast']).catch(
      () => undefined,
    );
    return;
  }

  // After a reboot the number may be another program's. PostgreSQL is the one that works in the cluster.
  const pid = parseInt(text, 10);
  const folder = await realpath(cluster);
  const isRunning = async (): Promise<boolean> =>
    (await readlink(`/proc/${pid}/cwd`).catch(() => '')) === folder;
  for (let waitedMs = 0; await isRunning(); waitedMs += 50) {
    if (waitedMs >= STOP_WAIT_MS) throw new Error(`An earlier PostgreSQL (process ${pid}) does not stop.`);
    try {
      if (waitedMs === 0) process.kill(pid, 'SIGINT');
    } catch {
      // It has just gone.
    }
    await sleep(50);
  }
  await rm(pidFile, { force: true });
}
