import { Body, Controller, Inject, Query, type StreamableFile } from '@nestjs/common';
import {
  type CorridorImportQuery,
  corridorImportQuerySchema,
  corridorImportSchema,
  type DepotsImport,
  type DepotsImportQuery,
  depotsImportQuerySchema,
  depotsImportSchema,
  type NoFlyImport,
  type NoFlyImportQuery,
  noFlyImportQuerySchema,
  noFlyImportSchema,
} from '@picket/contracts';
import { readyJson } from '../http/answers.js';
import { Endpoint } from '../http/endpoint.js';
import { type Asker, Jobs, TheAsker } from '../jobs/jobs.js';

const UPLOAD = { access: 'plan', largeBody: 'file', changesNothing: true } as const;

@Controller()
export class ImportsController {
  constructor(@Inject(Jobs) private readonly jobs: Jobs) {}

  @Endpoint('POST /imports/corridor', {
    ...UPLOAD,
    summary: 'Read a corridor from a file, or list its lines to choose among',
    query: corridorImportQuerySchema,
    answer: corridorImportSchema,
  })
  async corridor(
    @Body() bytes: Uint8Array,
    @Query() query: CorridorImportQuery,
    @TheAsker() asker: Asker,
  ): Promise<StreamableFile> {
    return readyJson(await this.jobs.run('imports.corridor', { bytes, query }, asker));
  }

  @Endpoint('POST /imports/depots', {
    ...UPLOAD,
    summary: 'Read depots from a file',
    query: depotsImportQuerySchema,
    answer: depotsImportSchema,
  })
  depots(
    @Body() bytes: Uint8Array,
    @Query() query: DepotsImportQuery,
    @TheAsker() asker: Asker,
  ): Promise<DepotsImport> {
    return this.jobs.run('imports.depots', { bytes, query }, asker);
  }

  @Endpoint('POST /imports/no-fly-areas', {
    ...UPLOAD,
    summary: 'Read no-fly areas from a file',
    query: noFlyImportQuerySchema,
    answer: noFlyImportSchema,
  })
  noFlyAreas(
    @Body() bytes: Uint8Array,
    @Query() query: NoFlyImportQuery,
    @TheAsker() asker: Asker,
  ): Promise<NoFlyImport> {
    return this.jobs.run('imports.noFlyAreas', { bytes, query }, asker);
  }
}
