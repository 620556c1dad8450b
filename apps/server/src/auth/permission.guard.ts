import {
  type CanActivate,
  createParamDecorator,
  type ExecutionContext,
  ForbiddenException,
  Inject,
  Injectable,
  UnauthorizedException,
} from '@nestjs/common';
import type { Request } from 'express';
import type { Socket } from 'socket.io';
import { type Access, PERMISSION } from './permit.js';
import { type Caller, Tokens } from './tokens.js';

type CalledRequest = Request & { caller?: Caller };

export const TheCaller = createParamDecorator(
  (_: unknown, context: ExecutionContext) => context.switchToHttp().getRequest<CalledRequest>().caller,
);

@Injectable()
export class PermissionGuard implements CanActivate {
  constructor(@Inject(Tokens) private readonly tokens: Tokens) {}

  canActivate(context: ExecutionContext): boolean {
    const access = Reflect.getMetadata(PERMISSION, context.getHandler()) as Access | undefined;
    if (access === 'open') return true;
    const caller = this.callerOf(context);
    if (!caller) {
      throw new UnauthorizedException(
        'Send "Authorization: Bearer TOKEN", with the token of the link that the server printed.',
      );
    }
    if (access === undefined || !caller.permissions.includes(access)) {
      throw new ForbiddenException('This token does not permit that.');
    }
    return true;
  }

  private callerOf(context: ExecutionContext): Caller | undefined {
    if (context.getType() === 'ws') {
      return this.tokens.callerOf(context.switchToWs().getClient<Socket>().handshake.auth.token);
    }
    const request = context.switchToHttp().getRequest<CalledRequest>();
    request.caller = this.tokens.callerOf(/^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1]);
    return request.caller;
  }
}
