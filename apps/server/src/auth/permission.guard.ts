import {
  type CanActivate,
  type ExecutionContext,
  ForbiddenException,
  Inject,
  Injectable,
  UnauthorizedException,
} from '@nestjs/common';
import type { Response } from 'express';
import type { Socket } from 'socket.io';
import { ENDPOINT, type EndpointSpec } from '../http/endpoint.js';
import { type Access, PERMISSION } from '../http/permit.js';
import { AuditTrail } from './audit-trail.js';
import type { CalledRequest, Caller } from './caller.js';
import { RateLimits } from './rate-limits.js';
import { Tokens } from './tokens.js';

@Injectable()
export class PermissionGuard implements CanActivate {
  constructor(
    @Inject(Tokens) private readonly tokens: Tokens,
    @Inject(RateLimits) private readonly limits: RateLimits,
    @Inject(AuditTrail) private readonly audit: AuditTrail,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const access = Reflect.getMetadata(PERMISSION, context.getHandler()) as Access | undefined;
    if (access === 'open') return true;
    const spec = Reflect.getMetadata(ENDPOINT, context.getHandler()) as EndpointSpec | undefined;
    const [caller, address] = this.sourceOf(context);
    const isPermitted = access !== undefined && caller?.permissions.includes(access) === true;
    if (!(isPermitted && spec?.isUrgent)) await this.limits.count(caller, address);
    if (isPermitted) return true;
    if (!caller)
      throw new UnauthorizedException('Send "Authorization: Bearer TOKEN", with a token that is valid.');
    if (context.getType() === 'http') {
      const http = context.switchToHttp();
      await this.audit.follow(http.getRequest<CalledRequest>(), http.getResponse<Response>());
    }
    throw new ForbiddenException(`The token ${caller.name} lacks the permission to ${access ?? 'do that'}.`);
  }

  private sourceOf(context: ExecutionContext): [Caller | undefined, address: string | undefined] {
    if (context.getType() === 'ws') {
      const { auth, address } = context.switchToWs().getClient<Socket>().handshake;
      return [this.tokens.callerOf(auth.token), address];
    }
    const request = context.switchToHttp().getRequest<CalledRequest>();
    request.caller = this.tokens.callerOf(/^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1]);
    return [request.caller, request.socket.remoteAddress];
  }
}
