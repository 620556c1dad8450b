import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { InputError } from '@picket/contracts';
import { isLoopback } from '@picket/mavlink';
import type { ClusterOptions, ServerOptions } from '@picket/server';
import { linkOptionsOf, mapOf } from '../common/server-flags.js';
import type { ServeFlags } from './serve-flags.js';

const MIN_TOKEN_CHARS = 16;

/** Checks what no one flag can by itself. */
export async function optionsOf(flags: ServeFlags): Promise<Omit<ServerOptions, 'warn'>> {
  const { host, port, dataDir, databaseUrl, terrain, rateLimit } = flags;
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
  if ([flags.mapTiles, flags.mapStyle, flags.mapFile].filter(Boolean).length > 1) {
    throw new InputError('Set only one of map-tiles, map-style and map-file.', '--map-tiles');
  }
  return {
    ...(await linkOptionsOf(flags)),
    dataDir,
    databaseUrl,
    cluster: clusterOf(flags, token),
    http: { host, port },
    token,
    allowedHosts: flags.allowHost,
    rateLimit,
    keepRecordingsDays: { patrols: flags.keepPatrolRecordings, idle: flags.keepIdleRecordings },
    terrainFolder: terrain === undefined ? undefined : resolve(terrain),
    map: await mapOf(flags),
  };
}

function clusterOf(
  { redisUrl, databaseUrl, advertise, host }: ServeFlags,
  token: string | undefined,
): ClusterOptions | undefined {
  if (redisUrl === undefined) {
    if (advertise !== undefined)
      throw new InputError('--advertise is for a node with REDIS_URL.', '--advertise');
    return undefined;
  }
  const needs = (what: string, field: string): InputError =>
    new InputError(`REDIS_URL makes this one of several nodes, which needs ${what}.`, field);
  if (databaseUrl === undefined) throw needs('their DATABASE_URL', 'DATABASE_URL');
  if (token === undefined) throw needs('the same PICKET_TOKEN on each', 'PICKET_TOKEN');
  if (advertise === undefined && ['0.0.0.0', '::'].includes(host)) {
    throw needs('--advertise, with the URL that the others reach it by', '--advertise');
  }
  return { redisUrl, advertisedUrl: advertise };
}

/** What is open to the network without protection. */
export function exposuresOf({
  http,
  links,
  forwardTo = [],
  signingKey,
}: Omit<ServerOptions, 'warn'>): string[] {
  const networked = [...links, ...forwardTo]
    .map(({ url }) => url)
    .filter((url) => !url.startsWith('serial:') && !isLoopback(url.replace(/^\w+:|:\d+$|[[\]]/g, '')));
  return [
    ...(isLoopback(http!.host)
      ? []
      : [
          `Listening on ${http!.host} without TLS: whoever can read this network's traffic can read tokens. Put a TLS proxy in front.`,
        ]),
    ...(signingKey || networked.length === 0
      ? []
      : [
          `MAVLink is unsigned on ${networked.join(', ')}: whoever can send there can pose as a vehicle. Set a signing key.`,
        ]),
  ];
}
