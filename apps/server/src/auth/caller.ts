import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { Permission } from '@picket/contracts';
import type { Request } from 'express';

/** Who a token stands for. */
export interface Caller {
  readonly name: string;
  readonly permissions: readonly Permission[];
}

export type CalledRequest = Request & { caller?: Caller };

export const TheCaller = createParamDecorator(
  (_: unknown, context: ExecutionContext) => context.switchToHttp().getRequest<CalledRequest>().caller,
);
