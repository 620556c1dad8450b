import { Body, Controller, Inject, Param, Query, type StreamableFile } from '@nestjs/common';
import {
  corridorRequestSchema,
  type CorridorSummary,
  corridorSummarySchema,
  jobQuerySchema,
  type PageQuery,
  pageQuerySchema,
  storedCorridorSchema,
} from '@picket/contracts';
import { readyJson } from '../http/answers.js';
import { Endpoint } from '../http/endpoint.js';
import { type Asker, Jobs, TheAsker } from '../jobs/jobs.js';
import { Corridors } from './corridors.js';

const WRITE = {
  access: 'plan',
  query: jobQuerySchema,
  largeBody: corridorRequestSchema,
  answer: corridorSummarySchema,
} as const;

@Controller()
export class CorridorsController {
  constructor(
    @Inject(Corridors) private readonly corridors: Corridors,
    @Inject(Jobs) private readonly jobs: Jobs,
  ) {}

  @Endpoint('POST /corridors', { ...WRITE, summary: 'Store a corridor with its depots', status: 201 })
  async create(@Body() bytes: Uint8Array, @TheAsker() asker: Asker): Promise<CorridorSummary> {
    return this.corridors.create(await this.jobs.run('imports.corridorBody', bytes, asker));
  }

  @Endpoint('PUT /corridors/:id', { ...WRITE, summary: 'Replace a corridor and its depots whole' })
  async replace(
    @Param('id') id: string,
    @Body() bytes: Uint8Array,
    @TheAsker() asker: Asker,
  ): Promise<CorridorSummary> {
    return this.corridors.replace(id, await this.jobs.run('imports.corridorBody', bytes, asker));
  }

  @Endpoint('GET /corridors', {
    access: 'view',
    summary: 'Corridors, newest first',
    query: pageQuerySchema,
    answer: corridorSummarySchema.array(),
  })
  list(@Query() page: PageQuery): Promise<CorridorSummary[]> {
    return this.corridors.list(page);
  }

  @Endpoint('GET /corridors/:id', {
    access: 'view',
    summary: 'A corridor with its line',
    answer: storedCorridorSchema,
  })
  async get(@Param('id') id: string): Promise<StreamableFile> {
    const { summary, line } = await this.corridors.get(id);
    return readyJson(`${JSON.stringify(summary).slice(0, -1)},"corridor":${line}}`);
  }
}
