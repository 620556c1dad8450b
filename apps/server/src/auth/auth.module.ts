import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { AccessController } from './access.controller.js';
import { AuditTrail } from './audit-trail.js';
import { PermissionGuard } from './permission.guard.js';
import { RateLimits } from './rate-limits.js';
import { Tokens } from './tokens.js';

@Module({
  controllers: [AccessController],
  providers: [Tokens, RateLimits, AuditTrail, { provide: APP_GUARD, useClass: PermissionGuard }],
  exports: [Tokens, RateLimits, AuditTrail],
})
export class AuthModule {}
