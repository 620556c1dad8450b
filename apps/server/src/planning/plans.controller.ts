import { Body, Controller, Inject, Param, Query, type StreamableFile } from '@nestjs/common';
import {
  type ExportQuery,
  exportQuerySchema,
  type HeightProfile,
  heightProfileSchema,
  jobQuerySchema,
  type PlanAnswer,
  planAnswerSchema,
  planGeometrySchema,
  planPreviewSchema,
  planRequestSchema,
  type PlansQuery,
  plansQuerySchema,
  previewRequestSchema,
  questionRequestSchema,
  type StoredPlan,
  storedPlanSchema,
} from '@picket/contracts';
import type { z } from 'zod';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { download, readyJson } from '../http/answers.js';
import { Endpoint } from '../http/endpoint.js';
import { type Asker, Jobs, TheAsker } from '../jobs/jobs.js';
import { Plans } from './plans.js';

const PLANNING = { access: 'plan', query: jobQuerySchema } as const;
const DRAWING = { access: 'view', query: jobQuerySchema } as const;

@Controller()
export class PlansController {
  constructor(
    @Inject(Plans) private readonly plans: Plans,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
  ) {}

  @Endpoint('POST /plans', {
    ...PLANNING,
    summary: 'Plan a stored corridor, and store the plan',
    body: planRequestSchema,
    answer: storedPlanSchema,
    status: 201,
  })
  create(@Body() body: z.output<typeof planRequestSchema>, @TheAsker() asker: Asker): Promise<StoredPlan> {
    return this.plans.create(body.corridorId, body.options, asker);
  }

  @Endpoint('POST /plans/preview', {
    ...PLANNING,
    summary: 'Plan and draw, storing nothing',
    largeBody: previewRequestSchema,
    changesNothing: true,
    answer: planPreviewSchema,
  })
  async preview(@Body() bytes: Uint8Array, @TheAsker() asker: Asker): Promise<StreamableFile> {
    const { terrainFolder } = this.options;
    return readyJson(await this.jobs.run('plans.preview', { bytes, terrainFolder }, asker));
  }

  @Endpoint('POST /plans/questions', {
    ...PLANNING,
    summary: 'Answer a question about the fleet',
    largeBody: questionRequestSchema,
    changesNothing: true,
    answer: planAnswerSchema,
  })
  question(@Body() bytes: Uint8Array, @TheAsker() asker: Asker): Promise<PlanAnswer> {
    return this.jobs.run('plans.question', { bytes, terrainFolder: this.options.terrainFolder }, asker);
  }

  @Endpoint('GET /plans', {
    access: 'view',
    summary: 'Plans, newest first',
    query: plansQuerySchema,
    answer: storedPlanSchema.array(),
  })
  list(@Query() query: PlansQuery): Promise<StoredPlan[]> {
    return this.plans.list(query);
  }

  @Endpoint('GET /plans/:id', { access: 'view', summary: 'A plan', answer: storedPlanSchema })
  get(@Param('id') id: string): Promise<StoredPlan> {
    return this.plans.get(id);
  }

  @Endpoint('GET /plans/:id/geometry', {
    ...DRAWING,
    summary: "A plan's zones and transits, for a map",
    answer: planGeometrySchema,
  })
  async geometry(@Param('id') id: string, @TheAsker() asker: Asker): Promise<StreamableFile> {
    return readyJson(await this.jobs.run('plans.geometry', await this.plans.draft(id), asker));
  }

  @Endpoint('GET /plans/:id/profile', {
    ...DRAWING,
    summary: 'The heights of ground and flight along the corridor',
    answer: heightProfileSchema,
  })
  async profile(@Param('id') id: string, @TheAsker() asker: Asker): Promise<HeightProfile> {
    return this.jobs.run('plans.profile', await this.plans.draft(id), asker);
  }

  @Endpoint('GET /plans/:id/export', {
    access: 'view',
    summary: 'A plan as missions or a map',
    query: exportQuerySchema,
    answer: 'file',
  })
  async export(
    @Param('id') id: string,
    @Query() query: ExportQuery,
    @TheAsker() asker: Asker,
  ): Promise<StreamableFile> {
    return download(await this.jobs.run('plans.toFile', { draft: await this.plans.draft(id), query }, asker));
  }
}
