import { Module } from '@nestjs/common';
import { Supervisor } from '@picket/supervisor';
import { Database } from '../storage/database.js';
import { Recorder } from './recorder.js';
import { LAST_EVENT_SEQUENCE, Supervision } from './supervision.js';
import { VehiclesController } from './vehicles.controller.js';
import { Vehicles } from './vehicles.js';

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

@Module({
  controllers: [VehiclesController],
  providers: [lastEventSequence, Recorder, Supervision, supervisor, Vehicles],
  exports: [LAST_EVENT_SEQUENCE, Recorder, Supervision, Supervisor],
})
export class GatewayModule {}
