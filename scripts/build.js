// Generates the Prisma client and builds the server and the console. With --generate, only the first.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

function run(packageName, command, args, env = {}) {
  const folder = join(root, 'node_modules', packageName);
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  // Standard output is left to npm, whose `pack --json` would be spoilt by it.
  const { status } = spawnSync(process.execPath, [join(folder, bin[command]), ...args], {
    cwd: root,
    env: { ...process.env, ...env },
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
}

// Generating needs no schema engine, but Prisma downloads one unless it is told of some executable.
run('prisma', 'prisma', ['generate', '--no-hints'], {
  PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
  CHECKPOINT_DISABLE: '1',
});

if (!process.argv.includes('--generate')) {
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  run('@nestjs/cli', 'nest', ['build']);
  chmodSync(join(root, 'dist/apps/cli/src/main.js'), 0o755);
  // Where 0.1.0 had the command. Unit files and links may still name it.
  const former = "#!/usr/bin/env node\nimport '../../cli/src/main.js';\n";
  writeFileSync(join(root, 'dist/apps/server/src/main.js'), former, { mode: 0o755 });
  if (existsSync(join(root, 'apps/console/index.html'))) {
    run('vite', 'vite', ['build', 'apps/console', '--outDir', join(root, 'dist/console'), '--emptyOutDir']);
  }
}
