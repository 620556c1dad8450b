import { Module } from '@nestjs/common';
import { JobsModule } from '../jobs/jobs.module.js';
import { CorridorsController } from './corridors.controller.js';
import { Corridors } from './corridors.js';
import { ImportsController } from './imports.controller.js';
import { PlansController } from './plans.controller.js';
import { Plans } from './plans.js';

@Module({
  imports: [JobsModule],
  controllers: [ImportsController, CorridorsController, PlansController],
  providers: [Corridors, Plans],
  exports: [Plans],
})
export class PlanningModule {}
