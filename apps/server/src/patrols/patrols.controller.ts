import { Body, Controller, Headers, Inject, Param, Query, Res } from '@nestjs/common';
import { ApiHeader, ApiResponse } from '@nestjs/swagger';
import {
  API_PATH,
  type CloseRequest,
  closeRequestSchema,
  dispatchRequestSchema,
  InputError,
  type OpenRequest,
  openRequestSchema,
  type PageQuery,
  pageQuerySchema,
  type Patrol,
  patrolSchema,
  type PatrolSummary,
  patrolSummarySchema,
  type Preflight,
  preflightRequestSchema,
  preflightSchema,
  type ProposalRequest,
  proposalRequestSchema,
} from '@picket/contracts';
import type { Response } from 'express';
import type { z } from 'zod';
import { Endpoint } from '../http/endpoint.js';
import { PatrolRecords } from './patrol-records.js';
import { type Dispatch, Patrols } from './patrols.js';

const COMMAND = { access: 'command', answer: patrolSchema } as const;

@Controller()
export class PatrolsController {
  constructor(
    @Inject(Patrols) private readonly patrols: Patrols,
    @Inject(PatrolRecords) private readonly records: PatrolRecords,
  ) {}

  @Endpoint('POST /preflight', {
    access: 'command',
    summary: 'Check the vehicles against a plan, changing nothing',
    body: preflightRequestSchema,
    changesNothing: true,
    answer: preflightSchema,
  })
  preflight(@Body() body: z.output<typeof preflightRequestSchema>): Promise<Preflight> {
    return this.patrols.preflight(body);
  }

  @Endpoint('POST /patrols', {
    ...COMMAND,
    summary: 'Dispatch a plan: vehicles arm and take off',
    body: dispatchRequestSchema,
    status: 201,
  })
  @ApiHeader({
    name: 'Idempotency-Key',
    required: false,
    description: 'Makes it safe to send the request again',
  })
  @ApiResponse({ status: 200, description: 'The patrol that the same request made before' })
  async dispatch(
    @Body() body: Dispatch,
    @Headers('idempotency-key') key: string | undefined,
    @Res() response: Response,
  ): Promise<void> {
    if (key === '') throw new InputError('Idempotency-Key: It is empty.', 'Idempotency-Key');
    const { patrol, isNew } = await this.patrols.dispatch(body, key);
    response
      .status(isNew ? 201 : 200)
      .location(`${API_PATH}/patrols/${patrol.id}`)
      .json(patrol);
  }

  @Endpoint('GET /patrols', {
    access: 'view',
    summary: 'Patrols, newest first',
    query: pageQuerySchema,
    answer: patrolSummarySchema.array(),
  })
  list(@Query() page: PageQuery): Promise<PatrolSummary[]> {
    return this.records.list(page);
  }

  @Endpoint('GET /patrols/:id', { access: 'view', summary: 'A patrol', answer: patrolSchema })
  get(@Param('id') id: string): Promise<Patrol> {
    return this.records.get(id);
  }

  @Endpoint('POST /patrols/:id/hold', {
    ...COMMAND,
    isUrgent: true,
    summary: 'Stop every vehicle where it is',
  })
  hold(@Param('id') id: string): Promise<Patrol> {
    return this.patrols.command(id, { kind: 'hold' });
  }

  @Endpoint('POST /patrols/:id/resume', { ...COMMAND, summary: 'Carry on after a hold or an outage' })
  resume(@Param('id') id: string): Promise<Patrol> {
    return this.patrols.command(id, { kind: 'resume' });
  }

  @Endpoint('POST /patrols/:id/recall', {
    ...COMMAND,
    isUrgent: true,
    summary: 'Bring every vehicle home, and end the patrol',
  })
  recall(@Param('id') id: string): Promise<Patrol> {
    return this.patrols.command(id, { kind: 'recall' });
  }

  @Endpoint('POST /patrols/:id/close', {
    ...COMMAND,
    isUrgent: true,
    summary: 'Close an area: vehicles leave it and go round it, and its zones wait',
    body: closeRequestSchema,
  })
  close(@Param('id') id: string, @Body() area: CloseRequest): Promise<Patrol> {
    return this.patrols.command(id, { kind: 'close', area });
  }

  @Endpoint('POST /patrols/:id/open', {
    ...COMMAND,
    summary: 'Open an area that was closed: its zones are flown, so vehicles may take off',
    body: openRequestSchema,
  })
  open(@Param('id') id: string, @Body() closure: OpenRequest): Promise<Patrol> {
    return this.patrols.command(id, { kind: 'open', id: closure.id });
  }

  @Endpoint('POST /patrols/:id/approve', {
    ...COMMAND,
    summary: 'Approve the proposed replan',
    body: proposalRequestSchema,
  })
  approve(@Param('id') id: string, @Body() { revision }: ProposalRequest): Promise<Patrol> {
    return this.patrols.command(id, { kind: 'approve', revision });
  }

  @Endpoint('POST /patrols/:id/decline', {
    ...COMMAND,
    summary: 'Decline the proposed replan',
    body: proposalRequestSchema,
  })
  decline(@Param('id') id: string, @Body() { revision }: ProposalRequest): Promise<Patrol> {
    return this.patrols.command(id, { kind: 'decline', revision });
  }
}
