import { Inject, Injectable } from '@nestjs/common';
import type { RequestHandler } from 'express';
import type { CalledRequest } from '../auth/caller.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { Supervision } from '../telemetry/supervision.js';
import { Metrics } from './metrics.js';

/** Tells the log and the metrics of each request and each patrol event. */
@Injectable()
export class Traffic {
  constructor(
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
    @Inject(Metrics) private readonly metrics: Metrics,
    @Inject(Supervision) supervision: Supervision,
  ) {
    supervision.commits.subscribe(({ events }) => {
      const isStored = supervision.supervisor.storeFault === undefined;
      for (const { kind, severity, patrolId, vehicleId, text, ...event } of events) {
        const sequence = isStored ? event.sequence : undefined;
        metrics.events.inc({ kind, severity });
        const level = severity === 'info' ? 'info' : 'warn';
        options.log?.[level]({ topic: 'event', kind, severity, sequence, patrolId, vehicleId }, text);
      }
    });
  }

  /** It names the route, never the path, query or headers that were sent, where a client may have put a token. */
  readonly observe: RequestHandler = (request: CalledRequest, response, next) => {
    const stop = this.metrics.requestSeconds.startTimer();
    response.once('finish', () => {
      const route = (request.route as { path?: string } | undefined)?.path ?? 'other';
      const labels = { method: request.method, route, status: response.statusCode };
      const durationMs = Math.round(stop(labels) * 1000);
      const fields = { topic: 'request', ...labels, durationMs, by: request.caller?.name };
      this.options.log?.debug(fields, `${labels.method} ${route} (${labels.status}) in ${durationMs} ms`);
    });
    next();
  };
}
