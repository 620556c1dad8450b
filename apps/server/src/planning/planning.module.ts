import { Module } from '@nestjs/common';
import { JobsModule } from '../jobs/jobs.module.js';
import { CorridorsController } from './corridors.controller.js';
import { Corridors } from './corridors.js';
import { ImportsController } from './imports.controller.js';
import { PlansController } from './plans.controller.js';
import { Plans } from './plans.js';
import { Replanners } from './replanners.js';

/** Who flies what: corridors, plans and replans. */
@Module({
  imports: [JobsModule],
  controllers: [ImportsController, CorridorsController, PlansController],
  providers: [Corridors, Plans, Replanners],
  exports: [Plans, Replanners],
})
export class PlanningModule {}
