import { Controller, Inject, NotFoundException, Res } from '@nestjs/common';
import {
  API_PATH,
  type Health,
  healthSchema,
  type ServerInfo,
  serverInfoSchema,
  UnavailableError,
} from '@picket/contracts';
import { EXPORT_FORMATS } from '@picket/formats';
import type { Response } from 'express';
import { type Caller, TheCaller } from '../auth/caller.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { VERSION } from '../common/package.js';
import { sendFile } from '../http/answers.js';
import { Endpoint } from '../http/endpoint.js';
import { Database } from '../storage/database.js';
import { StorageWatch } from '../telemetry/storage-watch.js';

@Controller()
export class ServerController {
  constructor(
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
    @Inject(Database) private readonly database: Database,
    @Inject(StorageWatch) private readonly storage: StorageWatch,
  ) {}

  /** It stays "ok" when storage fails: restarting a server that is still supervising would only do harm. */
  @Endpoint('GET /health', { access: 'open', summary: 'Whether the server is running', answer: healthSchema })
  health(): Health {
    return {
      status: 'ok',
      database: this.database.isUp ? 'up' : 'away',
      storage: this.storage.trouble?.state,
      role: this.options.node?.role,
    };
  }

  @Endpoint('GET /ready', {
    access: 'open',
    summary: 'Whether every route can be served',
    answer: healthSchema,
  })
  ready(): Health {
    const { trouble } = this.storage;
    if (trouble?.state === 'failing') throw new UnavailableError(trouble.message);
    return this.health();
  }

  @Endpoint('GET /server', {
    access: 'view',
    summary: "The server's version, clock and settings",
    answer: serverInfoSchema,
  })
  info(@TheCaller() caller: Caller): ServerInfo {
    const { clock, simulation, terrainFolder, map = { kind: 'none' } } = this.options;
    return {
      version: VERSION,
      nowMs: clock.nowMs(),
      simulated: simulation !== undefined,
      speedup: simulation?.speedup ?? 1,
      hasTerrain: terrainFolder !== undefined,
      map: map.kind === 'pmtiles' ? { ...map, url: `${API_PATH}/map.pmtiles` } : map,
      exportFormats: [...EXPORT_FORMATS],
      permissions: [...caller.permissions],
      storage: this.storage.trouble,
    };
  }

  @Endpoint('GET /map.pmtiles', {
    access: 'view',
    summary: 'The local map, whole or in ranges',
    answer: 'file',
  })
  map(@Res() response: Response): Promise<void> {
    const { map } = this.options;
    if (map?.kind !== 'pmtiles' || !map.url) throw new NotFoundException('This server has no map file.');
    return sendFile(response, map.url);
  }
}
