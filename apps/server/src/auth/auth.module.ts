import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { PermissionGuard } from './permission.guard.js';
import { Tokens } from './tokens.js';

@Module({ providers: [Tokens, { provide: APP_GUARD, useClass: PermissionGuard }], exports: [Tokens] })
export class AuthModule {}
