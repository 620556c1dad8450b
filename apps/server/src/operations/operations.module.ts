import { Controller, Header, Inject, Module } from '@nestjs/common';
import { Registry } from 'prom-client';
import { GatewayModule } from '../gateway/gateway.module.js';
import { Endpoint } from '../http/endpoint.js';
import { TelemetryModule } from '../telemetry/telemetry.module.js';
import { Metrics } from './metrics.js';
import { Retention } from './retention.js';
import { ServerController } from './server.controller.js';
import { Traffic } from './traffic.js';

@Controller()
class MetricsController {
  constructor(@Inject(Metrics) private readonly metrics: Metrics) {}

  @Endpoint('GET /metrics', {
    access: 'view',
    summary: "This node's figures, for Prometheus",
    answer: 'file',
  })
  @Header('Content-Type', Registry.PROMETHEUS_CONTENT_TYPE)
  read(): Promise<string> {
    return this.metrics.text();
  }
}

@Module({
  imports: [GatewayModule, TelemetryModule],
  controllers: [ServerController, MetricsController],
  providers: [Metrics, Retention, Traffic],
})
export class OperationsModule {}
