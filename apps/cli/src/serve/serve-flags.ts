import { InputError } from '@picket/contracts';
import { DEFAULT_RATE_LIMIT, hostnameOf, LOG_LEVELS, type LogLevel } from '@picket/server';
import { type Command, Option } from 'commander';
import {
  addDataFlags,
  addLinkFlags,
  addMapFlags,
  type DataFlags,
  DEFAULT_HOST,
  DEFAULT_PORT,
  type LinkFlags,
  type MapFlags,
  numberWithin,
  parsePort,
  repeated,
  urlWith,
} from '../common/server-flags.js';

export interface ServeFlags extends DataFlags, LinkFlags, MapFlags {
  readonly port: number;
  readonly host: string;
  readonly allowHost?: readonly string[];
  readonly rateLimit: number;
  readonly terrain?: string;
  readonly keepPatrolRecordings?: number;
  readonly keepIdleRecordings: number;
  readonly redisUrl?: string;
  readonly advertise?: string;
  readonly logFormat: 'text' | 'json';
  readonly logLevel: LogLevel;
  readonly json?: boolean;
}

function parseHostName(text: string, earlier?: readonly string[]): string[] {
  const name = text.replace(/^https?:\/\/|\/$/g, '');
  if (!/[*/@,\s]/.test(name) && hostnameOf(name)) return repeated(name, earlier);
  throw new InputError(
    `--allow-host takes one name, such as picket.example.org, not "${text}".`,
    '--allow-host',
  );
}

function parseAdvertised(text: string): string {
  if (URL.canParse(urlWith('--advertise', 'http', 'https')(text))) return new URL(text).origin;
  throw new InputError(`--advertise takes a URL such as http://node-a:8080, not "${text}".`, '--advertise');
}

const days = (flag: string): ((text: string) => number) => numberWithin(flag, 1, 36_500);

export function addServeFlags(command: Command): Command {
  addDataFlags(command)
    .option('--terrain <DIR>', 'plans follow the ground, from the SRTM .hgt and GeoTIFF files in a folder')
    .option('--json', 'once ready, print the address and token as one JSON document')
    .optionsGroup('Access:')
    .option('--port <N>', 'for the console and the API; 0 takes a free one', parsePort, DEFAULT_PORT)
    .option('--host <ADDRESS>', 'where to listen; 0.0.0.0 opens it to the network', DEFAULT_HOST)
    .option(
      '--allow-host <NAME>',
      'a name that clients or a proxy reach the server by; repeatable',
      parseHostName,
    )
    .option(
      '--rate-limit <N>',
      'requests a minute for each token',
      numberWithin('--rate-limit', 1, 1e9, true),
      DEFAULT_RATE_LIMIT,
    )
    .optionsGroup('Records:')
    .option(
      '--keep-patrol-recordings <DAYS>',
      "then remove a patrol's .tlog files (default: never)",
      days('--keep-patrol-recordings'),
    )
    .option(
      '--keep-idle-recordings <DAYS>',
      'the same for those made outside patrols',
      days('--keep-idle-recordings'),
      30,
    )
    .addOption(
      new Option('--log-format <FORMAT>', 'of standard error').choices(['text', 'json']).default('text'),
    )
    .addOption(
      new Option('--log-level <LEVEL>', 'debug adds each request').choices(LOG_LEVELS).default('info'),
    )
    .optionsGroup('More than one node:')
    .option(
      '--redis-url <URL>',
      'share the site with other nodes (or set REDIS_URL)',
      urlWith('--redis-url', 'redis', 'rediss'),
    )
    .option('--advertise <URL>', 'where the other nodes reach this one', parseAdvertised);
  return addMapFlags(addLinkFlags(command));
}
