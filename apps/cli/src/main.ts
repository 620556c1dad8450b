#!/usr/bin/env node
import { InputError } from '@picket/contracts';
import { messageOf, PACKAGE_ROOT, VERSION } from '@picket/server';
import { Command, CommanderError } from 'commander';
import { COMMANDS } from './commands.js';
import { print } from './common/terminal.js';

const EPILOGUE = `
Start with "picket demo". "picket COMMAND --help" has each command's flags and examples.

Exit status: 0 done; 1 ran but fell short; 2 bad input.
With --json, standard output is one JSON document; progress and warnings go to standard error.`;

/** `npm run` moves to the package's folder, but the user's paths start from where they typed it. */
function returnToUsersFolder(): void {
  const { INIT_CWD, npm_lifecycle_event: script = '' } = process.env;
  const isOurScript = ['picket', 'picket:source', 'demo'].includes(script) && process.cwd() === PACKAGE_ROOT;
  if (isOurScript && INIT_CWD) process.chdir(INIT_CWD);
}

async function run(): Promise<void> {
  returnToUsersFolder();
  const program = new Command('picket')
    .description('Plans, dispatches and supervises UAV fleets that patrol corridors.')
    .version(VERSION)
    .showHelpAfterError('Add --help to see the flags.')
    .addHelpText('after', EPILOGUE)
    .exitOverride();
  const named = COMMANDS.get(process.argv[2] ?? '');
  for (const load of named ? [named] : COMMANDS.values()) (await load())(program);
  await program.parseAsync();
}

// A closed terminal or pipe must not end the supervision of aircraft.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

try {
  await run();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    const stack = process.env.PICKET_DEBUG && error instanceof Error ? error.stack : undefined;
    // Names from users' files must not steer the terminal.
    print(`${stack ?? messageOf(error).replace(/[^\P{Cc}\n]/gu, ' ')}\n`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
