import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { InputError } from '@picket/contracts';
import { type Command, Option } from 'commander';
import type { ServerOptions } from '../../options.js';
import { aborted, withInterrupts } from '../interrupts.js';
import {
  addLinkFlags,
  addMapFlags,
  databaseUrlFromEnvironment,
  DEFAULT_HOST,
  DEFAULT_PORT,
  type LinkFlags,
  linkOptionsOf,
  type MapFlags,
  mapOf,
  parsePort,
} from '../server-flags.js';
import { say, warn } from '../terminal.js';

interface ServeFlags extends LinkFlags, MapFlags {
  readonly port: number;
  readonly host: string;
  readonly dataDir: string;
  readonly terrain?: string;
  readonly json?: boolean;
}

const MIN_TOKEN_CHARS = 16;

const EPILOGUE = `
Environment:
  DATABASE_URL        an external PostgreSQL; without it, an embedded one runs in the data folder
  PICKET_TOKEN        the API's token, in place of the one made at first start
  PICKET_SIGNING_KEY  the MAVLink signing key

Examples:
  picket serve
  picket serve --link serial:/dev/ttyUSB0:57600 --forward udpout:127.0.0.1:14550 --terrain srtm

Stopping it sends nothing to the vehicles. They fly on, and the next start carries on with their patrols.`;

export function registerServeCommand(program: Command): void {
  const command = program
    .command('serve')
    .description('run the server: the console, the REST API and the telemetry socket')
    .addOption(
      new Option('--port <N>', 'for the console and the API; 0 takes a free one')
        .argParser(parsePort)
        .default(DEFAULT_PORT),
    )
    .option('--host <ADDRESS>', 'where to listen; 0.0.0.0 opens it to the network', DEFAULT_HOST)
    .option('--data-dir <DIR>', 'for the database, the token and the recordings', 'picket-data')
    .option('--terrain <DIR>', 'plans follow the ground, from the SRTM .hgt and GeoTIFF files in a folder')
    .option('--json', 'once ready, print the address and token as one JSON document');
  addMapFlags(addLinkFlags(command)).addHelpText('after', EPILOGUE).action(serve);
}

async function serve(flags: ServeFlags): Promise<void> {
  await withInterrupts(async ({ stop }) => {
    const options = await optionsOf(flags);
    const { startServer } = await import('../../start-server.js');
    const server = await startServer(options, stop);
    try {
      const { url, token, readyLink, dataDir } = server;
      const links = options.links.map((link) => link.url);
      await warnOfExposure(flags.host);
      say(`Data in ${dataDir}. Listening for vehicles on ${links.join(', ')}.`);
      console.log(
        flags.json
          ? JSON.stringify({ url, token, readyLink, dataDir, links })
          : `Picket is ready: ${readyLink!}`,
      );
      await aborted(stop);
      say('Stopping.');
    } finally {
      await server.close();
    }
  });
}

async function optionsOf(flags: ServeFlags): Promise<ServerOptions> {
  const { host, port, dataDir, terrain } = flags;
  const token = process.env.PICKET_TOKEN || undefined;
  if (token !== undefined && !(token.length >= MIN_TOKEN_CHARS && /^[!-~]+$/.test(token))) {
    throw new InputError(
      `PICKET_TOKEN needs ${MIN_TOKEN_CHARS} or more ASCII characters, and no space.`,
      'PICKET_TOKEN',
    );
  }
  if (!host.trim()) throw new InputError('--host needs an address.', '--host');
  if (terrain !== undefined && !(await stat(terrain).catch(() => undefined))?.isDirectory()) {
    throw new InputError(`--terrain takes a folder, and ${terrain} is not one.`, '--terrain');
  }
  return {
    ...(await linkOptionsOf(flags)),
    dataDir,
    databaseUrl: databaseUrlFromEnvironment(),
    http: { host, port },
    token,
    terrainFolder: terrain === undefined ? undefined : resolve(terrain),
    map: await mapOf(flags),
    warn,
  };
}

async function warnOfExposure(host: string): Promise<void> {
  const { isLoopback } = await import('@picket/mavlink');
  if (isLoopback(host)) return;
  warn(`Listening on ${host} without TLS: whoever can read this network's traffic can read the token.`);
}
