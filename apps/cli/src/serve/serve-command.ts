import { createLog, type Log, type RunningServer, startServer, VERSION } from '@picket/server';
import type { Command } from 'commander';
import { aborted, withInterrupts } from '../common/interrupts.js';
import { applySettings, unreadVariableWarnings } from '../common/settings.js';
import { asLine, sparingly } from '../common/terminal.js';
import { addServeFlags, type ServeFlags } from './serve-flags.js';

const EPILOGUE = `
A flag that is not typed is read from the environment, as PICKET_DATA_DIR for --data-dir, and then from --config.
These are in the environment only:
  PICKET_TOKEN        the server's own token, in place of the one made at first start
  PICKET_SIGNING_KEY  the MAVLink signing key

Examples:
  picket serve
  picket serve --link serial:/dev/ttyUSB0:57600 --forward udpout:127.0.0.1:14550 --terrain srtm

Stopping it does not stop the vehicles. They fly on, and the next start carries on with their patrols.`;

export function registerServeCommand(program: Command): void {
  const command = program
    .command('serve')
    .description('run the server: the console, the REST API and the telemetry socket');
  addServeFlags(command)
    .addHelpText('after', EPILOGUE)
    .action(async () => {
      await applySettings(command, command);
      await serve(command.opts<ServeFlags>(), unreadVariableWarnings(command));
    });
}

async function serve(flags: ServeFlags, warnings: readonly string[]): Promise<void> {
  const secrets = [process.env.PICKET_TOKEN, process.env.PICKET_SIGNING_KEY];
  const log = await createLog({
    level: flags.logLevel,
    secrets,
    asLine: flags.logFormat === 'text' ? asLine : undefined,
  });
  const warn = sparingly((text) => log.warn({ topic: 'server' }, text));
  await withInterrupts(
    async ({ stop, end }) => {
      const { exposuresOf, optionsOf } = await import('./serve-options.js');
      const options = await optionsOf(flags);
      const onDisplaced = (): void => {
        process.exitCode = 1;
        end();
      };
      const server = await startServer({ ...options, warn, log, onDisplaced }, stop);
      secrets.push(server.token);
      try {
        [...warnings, ...exposuresOf(options)].forEach(warn);
        announce(
          server,
          options.links.map((link) => link.url),
          flags,
          log,
        );
        await aborted(stop);
        log.info({ topic: 'server' }, 'Stopping.');
      } finally {
        await server.close();
      }
    },
    { outlivesTerminal: true },
  );
}

function announce(server: RunningServer, links: string[], { json, logFormat }: ServeFlags, log: Log): void {
  const { url, readyLink, dataDir, tokenIsRevoked } = server;
  log.info(
    { topic: 'server', version: VERSION, url, dataDir },
    `Picket ${VERSION} serves ${url!}, with data in ${dataDir}, and listens for vehicles on ${links.join(', ')}.`,
  );
  const token = tokenIsRevoked ? undefined : server.token;
  if (json) console.log(JSON.stringify({ url, token, readyLink, dataDir, links }));
  // JSON logs are for a collector, which takes standard output too, and must not be given the token.
  else if (logFormat === 'text') console.log(`Picket is ready: ${readyLink!}`);
}
