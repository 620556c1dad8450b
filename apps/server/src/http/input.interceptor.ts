import {
  type CallHandler,
  type ExecutionContext,
  Injectable,
  type NestInterceptor,
  PayloadTooLargeException,
} from '@nestjs/common';
import { InputError } from '@picket/contracts';
import { FILE_LIMITS } from '@picket/formats';
import type { Request } from 'express';
import type { Observable } from 'rxjs';
import { CancelledError, parseInput, parseJsonBody } from '../common/errors.js';
import { ENDPOINT, type EndpointSpec } from './endpoint.js';

const MEBIBYTE = 2 ** 20;
const JSON_BYTES = 2 * MEBIBYTE;
const LARGE_JSON_BYTES = 128 * MEBIBYTE;

/** Reads and checks a request's input. It runs after the guard, so no body is kept for a caller without a token. */
@Injectable()
export class InputInterceptor implements NestInterceptor {
  async intercept(context: ExecutionContext, next: CallHandler): Promise<Observable<unknown>> {
    const spec = Reflect.getMetadata(ENDPOINT, context.getHandler()) as EndpointSpec | undefined;
    if (!spec) return next.handle();
    const request = context.switchToHttp().getRequest<Request>();
    for (const [name, value] of Object.entries(request.params)) {
      if (/\p{Cc}/u.test(String(value))) throw new InputError(`${name}: It has a control character.`, name);
    }
    if (spec.query) {
      // Express works the query out anew on each reading.
      Object.defineProperty(request, 'query', { value: parseInput(spec.query, request.query, 'query') });
    }
    if (spec.body) request.body = parseJsonBody(spec.body, await readBody(request, JSON_BYTES));
    if (spec.largeBody) {
      request.body = await readBody(
        request,
        spec.largeBody === 'file' ? FILE_LIMITS.bytes : LARGE_JSON_BYTES,
      );
    }
    return next.handle();
  }
}

async function readBody(request: Request, limitBytes: number): Promise<Uint8Array> {
  const tooLarge = (): Error =>
    new PayloadTooLargeException(`The body is over ${limitBytes / MEBIBYTE} MiB.`);
  if (Number(request.headers['content-length']) > limitBytes) throw tooLarge();
  const chunks: Buffer[] = [];
  let bytes = 0;
  try {
    for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      bytes += chunk.length;
      if (bytes > limitBytes) break;
      chunks.push(chunk);
    }
  } catch {
    throw new CancelledError('The request was cut short.');
  }
  if (bytes <= limitBytes) return Buffer.concat(chunks);
  request.resume();
  throw tooLarge();
}
