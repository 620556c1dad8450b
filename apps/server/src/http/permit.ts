import { SetMetadata } from '@nestjs/common';
import type { Permission } from '@picket/contracts';

export const PERMISSION = Symbol('permission');

/** `open` needs no token. */
export type Access = Permission | 'open';

/** A route or socket event without this is closed to everyone. */
export function Permit(access: Access): MethodDecorator {
  return SetMetadata(PERMISSION, access);
}
