import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { PACKAGE_ROOT } from '../../apps/server/src/common/package.js';
import { until } from './server.js';

const TSX = pathToFileURL(join(PACKAGE_ROOT, 'node_modules/tsx/dist/loader.mjs')).href;

/** Runs `picket` from its source. `stderr` is a file's descriptor, in place of a pipe. */
export function startPicket(args: string[], env: NodeJS.ProcessEnv = {}, stderr?: number) {
  return startProgram(process.execPath, ['--import', TSX, 'apps/cli/src/main.ts', ...args], { env, stderr });
}

/** In a process group of its own, as a shell would. It is ended with the test. */
export function startProgram(
  program: string,
  args: string[],
  { cwd = PACKAGE_ROOT, env = {}, stderr = undefined as number | undefined },
) {
  const child = spawn(program, args, {
    cwd,
    env: {
      ...process.env,
      DATABASE_URL: '',
      REDIS_URL: '',
      PICKET_TOKEN: '',
      PICKET_SIGNING_KEY: '',
      ...env,
    },
    detached: true,
    stdio: ['pipe', 'pipe', stderr ?? 'pipe'],
  });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name]?.on('data', (bytes) => (printed[name] += bytes));
  const exited = once(child, 'close').then(([code]) => ({ code: code as number | null, ...printed }));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  return {
    child,
    exited,
    ctrlC: () => process.kill(-child.pid!, 'SIGINT'),
    prints: (pattern: RegExp) =>
      until(() => {
        const match = pattern.exec(printed.stdout) ?? pattern.exec(printed.stderr);
        if (!match && child.exitCode !== null)
          throw new Error(`It ended without printing ${pattern}:\n${printed.stderr}`);
        return match;
      }) as Promise<RegExpExecArray>,
  };
}

export function postgresPid(dataDir: string) {
  return parseInt(readFileSync(join(dataDir, 'postgres/cluster/postmaster.pid'), 'utf8'), 10);
}

export function isRunning(pid: number) {
  try {
    process.kill(pid, 0);
    // In a container without an init process, an orphan that has ended stays listed.
    return process.platform !== 'linux' || !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
