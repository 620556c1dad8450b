import { once } from 'node:events';
import { mkdir, mkdtemp, open, rm, stat } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError } from '@picket/contracts';
import { codeOf, messageOf } from '../common/errors.js';
import { Teardown } from '../common/teardown.js';

export interface DataFolder {
  readonly path: string;
  release(): Promise<void>;
}

export class FolderInUseError extends InputError {}

/** Makes the folder if need be, and keeps other servers out of it. Without a path, it is a temporary one. */
export async function claimDataFolder(given: string | undefined): Promise<DataFolder> {
  const path = given === undefined ? await mkdtemp(join(tmpdir(), 'picket-')) : resolve(given);
  const undo = new Teardown();
  if (given === undefined) undo.add(() => rm(path, { recursive: true, force: true, maxRetries: 3 }));
  const release = (): Promise<void> => undo.run();
  try {
    await mkdir(path, { recursive: true, mode: 0o700 });
    const { dev, ino } = await stat(path, { bigint: true });
    const name = `picket-${dev}-${ino}`;
    if (process.platform === 'linux') {
      undo.add(await hold(`\0${name}`));
      // That one is atomic; this one is also seen from another container. Its path may not be long.
      const folder = await open(path);
      undo.add(() => folder.close());
      await hold(`/proc/self/fd/${folder.fd}/server.lock`).then(
        (letGo) => undo.add(letGo),
        (error: unknown) => {
          // Some shared file systems have no sockets.
          if (error instanceof HeldError) throw error;
        },
      );
    } else {
      undo.add(await hold(process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : join(tmpdir(), name)));
    }
    return { path, release };
  } catch (error) {
    await release();
    if (error instanceof HeldError) {
      throw new FolderInUseError(
        `Another Picket server is using the data folder ${path}, or a backup is. Stop it, or choose another with --data-dir.`,
        'dataDir',
      );
    }
    throw new InputError(`Cannot use the data folder ${path}: ${messageOf(error)}.`, 'dataDir');
  }
}

class HeldError extends Error {}

/** A listening socket is a lock that the system frees however its holder dies, which a pid file is not. */
async function hold(address: string): Promise<() => Promise<unknown>> {
  const lock = createServer((caller) => caller.destroy()).unref();
  try {
    await once(lock.listen(address), 'listening');
  } catch (error) {
    if (codeOf(error) !== 'EADDRINUSE') throw error;
    if (address.startsWith('\0') || (await answers(address))) throw new HeldError();
    await rm(address);
    await once(lock.listen(address), 'listening');
  }
  return () => once(lock.close(), 'close');
}

async function answers(address: string): Promise<boolean> {
  const socket = connect(address);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return codeOf(error) !== 'ECONNREFUSED';
  } finally {
    socket.destroy();
  }
}
