import { Controller, Inject, Module, Param } from '@nestjs/common';
import { type Job, jobSchema } from '@picket/contracts';
import { Endpoint } from '../http/endpoint.js';
import { Jobs } from './jobs.js';

@Controller()
class JobsController {
  constructor(@Inject(Jobs) private readonly jobs: Jobs) {}

  @Endpoint('GET /jobs', {
    access: 'view',
    summary: 'Imports and planning under way',
    answer: jobSchema.array(),
  })
  list(): Job[] {
    return this.jobs.list();
  }

  @Endpoint('DELETE /jobs/:id', { access: 'plan', summary: 'Cancel a job' })
  cancel(@Param('id') id: string): void {
    this.jobs.cancel(id);
  }
}

@Module({ controllers: [JobsController], providers: [Jobs], exports: [Jobs] })
export class JobsModule {}
