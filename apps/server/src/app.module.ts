import { Module } from '@nestjs/common';
import { APP_FILTER, APP_INTERCEPTOR } from '@nestjs/core';
import { AuditInterceptor } from './auth/audit.interceptor.js';
import { AuthModule } from './auth/auth.module.js';
import { GatewayModule } from './gateway/gateway.module.js';
import { ErrorFilter } from './http/error.filter.js';
import { InputInterceptor } from './http/input.interceptor.js';
import { OperationsModule } from './operations/operations.module.js';
import { PatrolsModule } from './patrols/patrols.module.js';
import { PlanningModule } from './planning/planning.module.js';
import { TelemetryModule } from './telemetry/telemetry.module.js';

@Module({
  imports: [AuthModule, PlanningModule, GatewayModule, TelemetryModule, PatrolsModule, OperationsModule],
  providers: [
    { provide: APP_FILTER, useClass: ErrorFilter },
    { provide: APP_INTERCEPTOR, useClass: InputInterceptor },
    { provide: APP_INTERCEPTOR, useClass: AuditInterceptor },
  ],
})
export class AppModule {}
