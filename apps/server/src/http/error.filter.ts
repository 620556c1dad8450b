import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException, Inject } from '@nestjs/common';
import { type ApiError, ConflictError, InputError, UnavailableError } from '@picket/contracts';
import { RangeShortfallError } from '@picket/planning';
import type { Response } from 'express';
import { CancelledError, messageOf, NotFoundError, RateLimitError } from '../common/errors.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { Database } from '../storage/database.js';
import { Disk } from '../storage/disk.js';

type Refusal = readonly [status: number, body: ApiError];

const BY_STATUS: Record<number, ApiError['error']> = {
  401: 'unauthorized',
  403: 'forbidden',
  404: 'notFound',
  413: 'tooLarge',
};

function refusalOf(error: unknown): Refusal | undefined {
  const message = messageOf(error);
  if (error instanceof InputError) return [400, { error: 'badInput', message, field: error.field }];
  if (error instanceof NotFoundError) return [404, { error: 'notFound', message }];
  if (error instanceof ConflictError) return [409, { error: 'conflict', message }];
  if (error instanceof CancelledError) return [409, { error: 'cancelled', message }];
  if (error instanceof RangeShortfallError) return [422, error.toJSON()];
  if (error instanceof RateLimitError) return [429, { error: 'tooManyRequests', message }];
  if (error instanceof UnavailableError) return [503, { error: 'unavailable', message }];
  const status = error instanceof HttpException ? error.getStatus() : (error as { status?: unknown }).status;
  if (typeof status !== 'number' || status < 400 || status >= 500) return undefined;
  return [status, { error: BY_STATUS[status] ?? 'badInput', message }];
}

/** Every failure, of a route or a socket event, leaves as an ApiError. */
@Catch()
export class ErrorFilter implements ExceptionFilter {
  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(Disk) private readonly disk: Disk,
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
  ) {}

  async catch(error: unknown, host: ArgumentsHost): Promise<void> {
    const [status, body] = refusalOf(error) ?? (await this.unforeseen(error));
    if (host.getType() === 'ws') {
      host
        .getArgs<unknown[]>()
        .find((each): each is (answer: ApiError) => void => typeof each === 'function')?.(body);
      return;
    }
    const response = host.switchToHttp().getResponse<Response>();
    if (response.headersSent) return void response.destroy();
    if (status === 401) response.set('WWW-Authenticate', 'Bearer');
    if (error instanceof RateLimitError) response.set('Retry-After', String(error.retryAfterS));
    if (status === 503) response.set('Retry-After', '1');
    response.status(status).type('json').json(body);
  }

  private async unforeseen(error: unknown): Promise<Refusal> {
    if (this.disk.hasFailed) return [503, { error: 'unavailable', message: `${this.disk.description}.` }];
    if (!this.database.isUp || !(await this.database.check())) {
      return [503, { error: 'unavailable', message: 'The database is away. Try again shortly.' }];
    }
    this.options.warn(`A request failed: ${(error instanceof Error && error.stack) || messageOf(error)}`);
    return [500, { error: 'internal', message: "The request failed. The server's output says why." }];
  }
}
