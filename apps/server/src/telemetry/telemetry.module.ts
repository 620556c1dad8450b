import { Controller, Inject, Module, Param, Query } from '@nestjs/common';
import { type EventsQuery, eventsQuerySchema, type PatrolEvent, patrolEventSchema } from '@picket/contracts';
import { Supervisor } from '@picket/supervisor';
import { z } from 'zod';
import { AuthModule } from '../auth/auth.module.js';
import { parseInput } from '../common/errors.js';
import { GatewayModule } from '../gateway/gateway.module.js';
import { Endpoint } from '../http/endpoint.js';
import { PlanningModule } from '../planning/planning.module.js';
import { Database } from '../storage/database.js';
import { EventLog } from './event-log.js';
import { StorageWatch } from './storage-watch.js';
import { LAST_EVENT_SEQUENCE, Supervision } from './supervision.js';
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

const lastEventSequence = {
  provide: LAST_EVENT_SEQUENCE,
  inject: [Database],
  useFactory: async ({ prisma }: Database): Promise<number> =>
    (await prisma.event.aggregate({ _max: { sequence: true } }))._max.sequence ?? 0,
};

const supervisor = {
  provide: Supervisor,
  inject: [Supervision],
  useFactory: (supervision: Supervision): Supervisor => supervision.supervisor,
};

/** The hub: it hears the vehicles through the gateway, has planning replan when one drops out, and tells the clients. */
@Module({
  imports: [AuthModule, GatewayModule, PlanningModule],
  controllers: [EventsController],
  providers: [lastEventSequence, Supervision, supervisor, EventLog, StorageWatch, TelemetryGateway],
  exports: [Supervision, Supervisor, EventLog, StorageWatch, TelemetryGateway],
})
export class TelemetryModule {}
