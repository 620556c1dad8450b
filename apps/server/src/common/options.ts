import type { FailureRequest, MapSetting } from '@picket/contracts';
import type { Clock, Link } from '@picket/mavlink';
import type { Log } from './log.js';

export const SERVER_OPTIONS = Symbol('ServerOptions');

export const DEFAULT_RATE_LIMIT = 6000;

/** All that the server knows of a simulation. Its vehicles arrive over the links like any others. */
export interface SimulationControls {
  readonly speedup: number;
  fail(request: FailureRequest): void;
}

/** Makes a server one of the nodes that share a site's database. */
export interface ClusterOptions {
  readonly redisUrl: string;
  /** Where the other nodes reach this one; by default, where it listens. */
  readonly advertisedUrl?: string | undefined;
}

export interface ServerOptions {
  readonly cluster?: ClusterOptions | undefined;
  /** Without one, a temporary folder is used and removed on closing. */
  readonly dataDir?: string | undefined;
  /** Without one, an embedded PostgreSQL runs in the data folder. */
  readonly databaseUrl?: string | undefined;
  /** Without it, nothing is served. */
  readonly http?: { readonly host: string; readonly port: number } | undefined;
  /** In place of the one kept in the data folder. */
  readonly token?: string | undefined;
  /** The names that clients may use for this server, besides addresses and localhost. */
  readonly allowedHosts?: readonly string[] | undefined;
  /** Requests a minute for each token. */
  readonly rateLimit?: number | undefined;
  /** Recordings of a kind that is not given are kept for ever. */
  readonly keepRecordingsDays?: { readonly patrols?: number | undefined; readonly idle?: number | undefined };
  readonly clock: Clock;
  readonly links: Link[];
  readonly forwardTo?: Link[] | undefined;
  /** SBS feeds of crewed traffic. */
  readonly trafficFeeds?: Link[] | undefined;
  readonly systemId?: number | undefined;
  readonly signingKey?: Buffer | undefined;
  readonly terrainFolder?: string | undefined;
  /** For pmtiles, `url` is the file's path. */
  readonly map?: MapSetting | undefined;
  /** Also keep one .tlog file for each vehicle here, from first to last frame. */
  readonly recordDir?: string | undefined;
  readonly simulation?: SimulationControls | undefined;
  /** Refuse a data folder with patrols under way, rather than carry on with them. */
  readonly refuseUnended?: boolean | undefined;
  /** Called when another server has taken the database. This one has stopped supervising, and should be closed. */
  readonly onDisplaced?: (() => void) | undefined;
  /** Told of trouble that the server carries on through. */
  readonly warn: (text: string) => void;
  /** Told of patrols' events, commands and requests. */
  readonly log?: Log | undefined;
}

/** An owner's hold on its site. */
export interface Lease {
  readonly epoch: number;
  readonly isHeld: boolean;
  /** While it is held, and also for the operator's orders when the database is away. */
  readonly maySend: boolean;
  /** Whether the last owner went without handing the site over, or with something unstored. */
  readonly mayHaveLostRecords: boolean;
  /** Where the other nodes reach this one. */
  readonly url: string | undefined;
  /** Another node says that it is the owner. */
  hearOwner(epoch: number, url: string | undefined): void;
}

/** The options once the server has filled in what they left open. */
export interface ServerContext extends ServerOptions {
  /** Absent on a single node. */
  readonly node?: { readonly role: 'owner'; readonly lease: Lease } | { readonly role: 'standby' };
  readonly dataDir: string;
  readonly token: string;
}
