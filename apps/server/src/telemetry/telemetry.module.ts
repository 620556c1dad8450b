import { Controller, Inject, Module, Param, Query } from '@nestjs/common';
import { type EventsQuery, eventsQuerySchema, type PatrolEvent, patrolEventSchema } from '@picket/contracts';
import { z } from 'zod';
import { AuthModule } from '../auth/auth.module.js';
import { parseInput } from '../errors.js';
import { GatewayModule } from '../gateway/gateway.module.js';
import { Endpoint } from '../http/endpoint.js';
import { EventLog } from './event-log.js';
import { TelemetryGateway } from './telemetry.gateway.js';

const sequenceSchema = z.coerce.number().pipe(z.int32());

@Controller()
class EventsController {
  constructor(@Inject(EventLog) private readonly log: EventLog) {}

  @Endpoint('GET /events', {
    access: 'view',
    summary: "All patrols' events, in order",
    query: eventsQuerySchema,
    answer: patrolEventSchema.array(),
  })
  list(@Query() query: EventsQuery): Promise<PatrolEvent[]> {
    return this.log.list(query);
  }

  @Endpoint('POST /events/:sequence/acknowledge', {
    access: 'command',
    summary: 'Acknowledge an alert',
    answer: patrolEventSchema,
  })
  acknowledge(@Param('sequence') sequence: string): Promise<PatrolEvent> {
    return this.log.acknowledge(parseInput(sequenceSchema, sequence, 'sequence'));
  }
}

@Module({
  imports: [AuthModule, GatewayModule],
  controllers: [EventsController],
  providers: [EventLog, TelemetryGateway],
  exports: [EventLog, TelemetryGateway],
})
export class TelemetryModule {}
