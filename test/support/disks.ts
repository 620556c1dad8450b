import { execFile } from 'node:child_process';
import { mkdir, open, rename, rm, statfs, truncate, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { onTestFinished, type TestContext } from 'vitest';
import { scratchFolder, until } from './server.js';

const run = promisify(execFile);
const SIZE_BYTES = 200 * 2 ** 20;

const succeeds = (program: string, args: string[]) =>
  run(program, args).then(
    () => true,
    () => false,
  );

/** A small file system of the test's own. Only ext4 can be frozen. It skips the test where none can be mounted. */
export async function mountDisk(type: 'tmpfs' | 'ext4', { skip }: Pick<TestContext, 'skip'>) {
  const scratch = await scratchFolder();
  const [path, image] = [join(scratch, 'disk'), join(scratch, 'image')];
  const filler = join(path, 'filler');
  await mkdir(path);
  try {
    if (type === 'tmpfs') await run('mount', ['-t', 'tmpfs', '-o', `size=${SIZE_BYTES}`, 'tmpfs', path]);
    else {
      await writeFile(image, '');
      await truncate(image, SIZE_BYTES);
      await run('mkfs.ext4', ['-q', image]);
      await run('mount', ['-o', 'loop', image, path]);
    }
  } catch (error) {
    skip(`It needs root on Linux, to mount a file system: ${String(error).trim()}`);
  }
  onTestFinished(async () => void (await run('umount', ['--lazy', path])));
  const thaw = () => succeeds('fsfreeze', ['--unfreeze', path]);
  return {
    path,
    /** Until so many bytes are free. */
    async fill(freeBytes = 0) {
      const { bavail, bsize } = await statfs(path);
      const file = await open(filler, 'a');
      await file.appendFile(Buffer.alloc(Math.max(0, bavail * bsize - freeBytes))).catch(() => undefined);
      await file.close();
    },
    makeRoom: () => rm(filler),
    /** It is refused while a file is open for writing. */
    remount: (mode: 'ro' | 'rw') => until(() => succeeds('mount', ['-o', `remount,${mode}`, path])),
    async freeze() {
      // Nothing that writes to it could be ended otherwise.
      onTestFinished(async () => void (await thaw()));
      await run('fsfreeze', ['--freeze', path]);
    },
    thaw,
  };
}

/** Without root: a folder stands in the way of the server's files, until the function that this gives is called. */
export async function spoilDisk(dataDir: string) {
  const paths = ['reserve', 'journal.jsonl'].map((name) => join(dataDir, name));
  // The server may make the file again in between.
  for (const path of paths)
    await until(() =>
      rename(path, `${path}.aside`)
        .catch(() => undefined)
        .then(() => mkdir(path))
        .then(
          () => true,
          () => false,
        ),
    );
  return async () => {
    for (const path of paths) {
      await rm(path, { recursive: true });
      await rename(`${path}.aside`, path).catch(() => undefined);
    }
  };
}
