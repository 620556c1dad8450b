import {
  type CallHandler,
  type ExecutionContext,
  Inject,
  Injectable,
  type NestInterceptor,
} from '@nestjs/common';
import type { Response } from 'express';
import type { Observable } from 'rxjs';
import { ENDPOINT, type EndpointSpec } from '../http/endpoint.js';
import { AuditTrail } from './audit-trail.js';
import type { CalledRequest } from './caller.js';

/** Puts every request that may change something in the audit trail, once its input has been checked. */
@Injectable()
export class AuditInterceptor implements NestInterceptor {
  constructor(@Inject(AuditTrail) private readonly audit: AuditTrail) {}

  async intercept(context: ExecutionContext, next: CallHandler): Promise<Observable<unknown>> {
    const spec = Reflect.getMetadata(ENDPOINT, context.getHandler()) as EndpointSpec | undefined;
    const http = context.switchToHttp();
    const request = http.getRequest<CalledRequest>();
    if (spec && !spec.changesNothing && request.method !== 'GET' && request.method !== 'HEAD') {
      const noted = this.audit.follow(request, http.getResponse<Response>(), spec.body && request.body);
      if (!spec.isUrgent) await noted;
    }
    return next.handle();
  }
}
