import { Controller, Inject, Param, Query, Res, type StreamableFile } from '@nestjs/common';
import {
  type Coverage,
  type CoverageQuery,
  coverageQuerySchema,
  coverageSchema,
  type EventsQuery,
  eventsQuerySchema,
  type PatrolEvent,
  patrolEventSchema,
  patrolReportSchema,
  type Recording,
  recordingSchema,
  type ReportQuery,
  reportQuerySchema,
  type Revision,
  revisionSchema,
  routeSchema,
  type RouteView,
  trackSchema,
  type TracksQuery,
  tracksQuerySchema,
  type ZoneStates,
  zoneStatesSchema,
} from '@picket/contracts';
import type { Response } from 'express';
import { NotFoundError } from '../common/errors.js';
import { Recorder } from '../gateway/recorder.js';
import { download, readyJson, sendFile } from '../http/answers.js';
import { Endpoint } from '../http/endpoint.js';
import { type Asker, Jobs, TheAsker } from '../jobs/jobs.js';
import { EventLog } from '../telemetry/event-log.js';
import { PatrolRecords } from './patrol-records.js';

const access = 'view';

@Controller()
export class RecordsController {
  constructor(
    @Inject(PatrolRecords) private readonly records: PatrolRecords,
    @Inject(EventLog) private readonly eventLog: EventLog,
    @Inject(Recorder) private readonly recorder: Recorder,
    @Inject(Jobs) private readonly jobs: Jobs,
  ) {}

  @Endpoint('GET /patrols/:id/zones', {
    access,
    summary: 'When each zone was last flown',
    answer: zoneStatesSchema,
  })
  zones(@Param('id') id: string): Promise<ZoneStates> {
    return this.records.zones(id);
  }

  @Endpoint('GET /patrols/:id/routes', {
    access,
    summary: 'The missions being flown',
    answer: routeSchema.array(),
  })
  routes(@Param('id') id: string): Promise<RouteView[]> {
    return this.records.routes(id);
  }

  @Endpoint('GET /patrols/:id/revisions', {
    access,
    summary: 'The plan as dispatched, and each replan',
    answer: revisionSchema.array(),
  })
  revisions(@Param('id') id: string): Promise<Revision[]> {
    return this.records.revisions(id);
  }

  @Endpoint('GET /patrols/:id/coverage', {
    access,
    summary: 'Who flew each zone of a round, and when',
    query: coverageQuerySchema,
    answer: coverageSchema.array(),
  })
  coverage(@Param('id') id: string, @Query() { round }: CoverageQuery): Promise<Coverage[]> {
    return this.records.coverage(id, round);
  }

  @Endpoint('GET /patrols/:id/events', {
    access,
    summary: "A patrol's events, in order",
    query: eventsQuerySchema,
    answer: patrolEventSchema.array(),
  })
  async events(@Param('id') id: string, @Query() query: EventsQuery): Promise<PatrolEvent[]> {
    await this.records.get(id);
    return this.eventLog.list(query, id);
  }

  @Endpoint('GET /patrols/:id/report', {
    access,
    summary: 'The report, as JSON, CSV or HTML',
    query: reportQuerySchema,
    answer: patrolReportSchema,
  })
  async report(
    @Param('id') id: string,
    @Query() { format }: ReportQuery,
    @TheAsker() asker: Asker,
  ): Promise<StreamableFile> {
    const text = await this.jobs.run(
      'records.report',
      { source: await this.records.reportSource(id), format },
      asker,
    );
    if (format === 'json') return readyJson(text);
    return download({
      fileName: `patrol-${id}.${format}`,
      mediaType: `text/${format}; charset=utf-8`,
      bytes: Buffer.from(text),
    });
  }

  @Endpoint('GET /patrols/:id/tracks', {
    access,
    summary: 'Where each vehicle flew, thinned for replay',
    query: tracksQuerySchema,
    answer: trackSchema.array(),
  })
  async tracks(
    @Param('id') id: string,
    @Query() { maxPoints }: TracksQuery,
    @TheAsker() asker: Asker,
  ): Promise<StreamableFile> {
    return readyJson(
      await this.jobs.run('records.tracks', { files: await this.filesOf(id), maxPoints }, asker),
    );
  }

  @Endpoint('GET /patrols/:id/recordings', {
    access,
    summary: "A patrol's .tlog files",
    answer: recordingSchema.array(),
  })
  async recordings(@Param('id') id: string): Promise<Recording[]> {
    return (await this.filesOf(id)).map(({ vehicleId, bytes }) => ({ vehicleId, bytes }));
  }

  @Endpoint('GET /patrols/:id/recordings/:vehicleId', {
    access,
    summary: "One vehicle's .tlog file",
    answer: 'file',
  })
  async recording(
    @Param('id') id: string,
    @Param('vehicleId') vehicleId: string,
    @Res() response: Response,
  ): Promise<void> {
    const file = (await this.filesOf(id)).find((each) => each.vehicleId === vehicleId);
    if (!file) throw new NotFoundError('recording of', vehicleId);
    await sendFile(response.attachment(file.path), file.path);
  }

  private async filesOf(id: string): ReturnType<Recorder['list']> {
    return this.recorder.list((await this.records.get(id)).id);
  }
}
