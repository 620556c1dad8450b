import { Module } from '@nestjs/common';
import { GatewayModule } from '../gateway/gateway.module.js';
import { JobsModule } from '../jobs/jobs.module.js';
import { PlanningModule } from '../planning/planning.module.js';
import { TelemetryModule } from '../telemetry/telemetry.module.js';
import { PatrolRecords } from './patrol-records.js';
import { PatrolsController } from './patrols.controller.js';
import { Patrols } from './patrols.js';
import { RecordsController } from './records.controller.js';
import { VehiclesController } from './vehicles.controller.js';
import { Vehicles } from './vehicles.js';

@Module({
  imports: [GatewayModule, JobsModule, PlanningModule, TelemetryModule],
  controllers: [PatrolsController, RecordsController, VehiclesController],
  providers: [Patrols, PatrolRecords, Vehicles],
})
export class PatrolsModule {}
