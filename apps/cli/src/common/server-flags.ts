import { open, readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { InputError, type MapSetting } from '@picket/contracts';
import { messageOf, type ServerOptions } from '@picket/server';
import { type Command, Option } from 'commander';
import { parseNumber } from './numbers.js';
import { variableOf } from './settings.js';

export const DEFAULT_PORT = 8080;
export const DEFAULT_HOST = '127.0.0.1';
const DEFAULT_LINK = 'udpin:127.0.0.1:14550';

export interface LinkFlags {
  readonly link?: readonly string[];
  readonly forward?: readonly string[];
  readonly traffic?: readonly string[];
  readonly systemId?: number;
  readonly signingKeyFile?: string;
}

export interface MapFlags {
  readonly mapTiles?: string;
  readonly mapStyle?: string;
  readonly mapFile?: string;
  readonly mapAttribution?: string;
}

export const repeated = (text: string, earlier: readonly string[] = []): string[] => [...earlier, text];

export function numberWithin(
  flag: string,
  least: number,
  most: number,
  isWhole = false,
): (text: string) => number {
  return (text) => {
    const value = parseNumber(text, flag);
    if (value >= least && value <= most && (!isWhole || Number.isInteger(value))) return value;
    throw new InputError(
      `${flag} takes a ${isWhole ? 'whole ' : ''}number from ${least} to ${most}, not ${text}.`,
      flag,
    );
  };
}

export const parsePort = numberWithin('--port', 0, 65_535, true);

export function addLinkFlags(command: Command): Command {
  return command
    .optionsGroup('Links:')
    .option(
      '--link <URL>',
      `udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT or serial:PATH:BAUD; repeatable (default: ${DEFAULT_LINK})`,
      repeated,
    )
    .option(
      '--forward <URL>',
      'pass traffic on to another ground station, such as udpout:127.0.0.1:14551; repeatable',
      repeated,
    )
    .option(
      '--traffic <URL>',
      'crewed aircraft from the SBS port of dump1090 or readsb, such as tcp:127.0.0.1:30003; repeatable',
      repeated,
    )
    .option(
      '--system-id <N>',
      "Picket's own MAVLink system id (default: 255)",
      numberWithin('--system-id', 1, 255, true),
    )
    .option(
      '--signing-key-file <FILE>',
      'sign, and drop unsigned frames: 64 hex digits or a passphrase (or set PICKET_SIGNING_KEY)',
    );
}

export async function linkOptionsOf(
  flags: LinkFlags,
): Promise<
  Pick<ServerOptions, 'clock' | 'links' | 'forwardTo' | 'trafficFeeds' | 'systemId' | 'signingKey'>
> {
  const { createFeed, createLink, signingKeyFrom, systemClock } = await import('@picket/mavlink');
  const secret = await signingSecretOf(flags);
  return {
    clock: systemClock,
    links: (flags.link ?? [DEFAULT_LINK]).map(createLink),
    forwardTo: flags.forward?.map(createLink),
    trafficFeeds: flags.traffic?.map(createFeed),
    systemId: flags.systemId,
    signingKey: secret === undefined ? undefined : signingKeyFrom(secret),
  };
}

async function signingSecretOf({ signingKeyFile }: LinkFlags): Promise<string | undefined> {
  if (signingKeyFile === undefined) return process.env.PICKET_SIGNING_KEY || undefined;
  const text = await readFile(signingKeyFile, 'utf8').catch((error: unknown) => {
    throw new InputError(`Cannot read the signing key: ${messageOf(error)}.`, '--signing-key-file');
  });
  if (!text.trim())
    throw new InputError(`The signing key file ${signingKeyFile} is empty.`, '--signing-key-file');
  return text.trim();
}

export function addMapFlags(command: Command): Command {
  return command
    .optionsGroup("The console's map (by default a plain one, which needs no internet):")
    .addOption(
      new Option('--map-tiles <URL>', 'raster tiles, with {z}, {x} and {y}').conflicts([
        'mapStyle',
        'mapFile',
      ]),
    )
    .addOption(new Option('--map-style <URL>', 'a MapLibre style').conflicts('mapFile'))
    .option('--map-file <FILE>', 'a local PMTiles file')
    .option('--map-attribution <TEXT>', 'the credit that the map asks for');
}

export async function mapOf({
  mapTiles,
  mapStyle,
  mapFile,
  mapAttribution: attribution,
}: MapFlags): Promise<MapSetting> {
  if (mapFile !== undefined) {
    await checkPmtiles(mapFile);
    return { kind: 'pmtiles', url: resolve(mapFile), attribution };
  }
  const url = mapTiles ?? mapStyle;
  if (url === undefined) return { kind: 'none' };
  const flag = mapTiles === undefined ? '--map-style' : '--map-tiles';
  if (!/^https?:\/\/\S+$/i.test(url))
    throw new InputError(`${flag} takes an http or https URL, not "${url}".`, flag);
  if (mapTiles !== undefined && !/\{(z|quadkey|bbox-epsg-3857)\}/.test(url)) {
    throw new InputError('--map-tiles needs {z}, {x} and {y} in its URL.', flag);
  }
  return { kind: mapTiles === undefined ? 'style' : 'tiles', url, attribution };
}

async function checkPmtiles(path: string): Promise<void> {
  try {
    const file = await open(path);
    const { buffer } = await file.read(Buffer.alloc(7), 0, 7).finally(() => file.close());
    if (buffer.toString('latin1') !== 'PMTiles') throw new Error('it is not a PMTiles file');
  } catch (error) {
    throw new InputError(`Cannot use the map ${path}: ${messageOf(error)}.`, '--map-file');
  }
}

/** Its refusal does not repeat the text, which may hold a password. */
export function urlWith(flag: string, ...schemes: string[]): (text: string) => string {
  return (text) => {
    if (schemes.some((scheme) => text.startsWith(`${scheme}://`))) return text;
    throw new InputError(`${flag} must begin with ${schemes[0]!}://.`, flag);
  };
}

export function databaseUrlFromEnvironment(): string | undefined {
  const variable = variableOf('database-url');
  const url = process.env[variable];
  return url ? urlWith(variable, 'postgresql', 'postgres')(url) : undefined;
}

export interface DataFlags {
  readonly dataDir: string;
  readonly databaseUrl?: string;
}

export function addDataFlags(command: Command): Command {
  return command
    .option('--config <FILE>', "the server's settings in YAML or JSON, named as its flags are")
    .option('--data-dir <DIR>', 'for the database, the first token and the recordings', 'picket-data')
    .option(
      '--database-url <URL>',
      'an external PostgreSQL, in place of the one in the data folder (or set DATABASE_URL)',
      urlWith('--database-url', 'postgresql', 'postgres'),
    );
}
