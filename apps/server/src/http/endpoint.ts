import { applyDecorators, HttpCode, RequestMapping, RequestMethod, SetMetadata } from '@nestjs/common';
import {
  ApiBearerAuth,
  ApiBody,
  ApiConsumes,
  ApiOperation,
  ApiParam,
  ApiQuery,
  ApiResponse,
  type SchemaObject,
} from '@nestjs/swagger';
import { z } from 'zod';
import { type Access, Permit } from './permit.js';

export const ENDPOINT = Symbol('endpoint');

export interface EndpointSpec {
  readonly access: Access;
  readonly summary: string;
  readonly query?: z.ZodObject;
  /** JSON, checked before the handler runs. */
  readonly body?: z.ZodType;
  /** Handed over as bytes, for a worker thread to read: JSON of this shape, or a file. */
  readonly largeBody?: z.ZodType | 'file';
  readonly answer?: z.ZodType | 'file';
  /** 200 with an answer and 204 without, unless given. */
  readonly status?: number;
  /** It can stop a vehicle or bring it down, so it waits for no disk, and no rate limit applies to it. */
  readonly isUrgent?: boolean;
  /** Although it is no GET. The audit trail leaves it out. */
  readonly changesNothing?: boolean;
}

type Route = `${'GET' | 'POST' | 'PUT' | 'DELETE'} /${string}`;

const FILE: SchemaObject = { type: 'string', format: 'binary' };

export function openApiSchema(schema: z.ZodType, io: 'input' | 'output'): SchemaObject {
  return z.toJSONSchema(schema, { target: 'openapi-3.0', io, unrepresentable: 'any' }) as SchemaObject;
}

/** Declares a route once: who may call it, what input is let through to it, and its part of the OpenAPI document. */
export function Endpoint(route: Route, spec: EndpointSpec): MethodDecorator {
  const [method, path] = route.split(' ') as ['GET', string];
  const { access, summary, query, answer, status = answer ? 200 : 204 } = spec;
  const body = spec.body ?? spec.largeBody;
  const fields = Object.entries<z.ZodType>(query?.shape ?? {});
  return applyDecorators(
    RequestMapping({ method: RequestMethod[method], path }),
    HttpCode(status),
    Permit(access),
    SetMetadata(ENDPOINT, spec),
    ApiOperation({ summary, ...{ 'x-permission': access } }),
    ...(access === 'open' ? [] : [ApiBearerAuth()]),
    ...[...path.matchAll(/:(\w+)/g)].map(([, name]) => ApiParam({ name: name!, type: String })),
    ...fields.map(([name, field]) =>
      ApiQuery({
        name,
        required: !field.safeParse(undefined).success,
        schema: openApiSchema(field, 'output'),
      }),
    ),
    ...(body === 'file' ? [ApiConsumes('application/octet-stream')] : []),
    ...(body ? [ApiBody({ schema: body === 'file' ? FILE : openApiSchema(body, 'input') })] : []),
    ApiResponse({
      status,
      description: summary,
      ...(answer === 'file'
        ? { content: { '*/*': { schema: FILE } } }
        : answer && { schema: openApiSchema(answer, 'output') }),
    }),
    ApiResponse({
      status: 'default',
      description: 'Refused',
      schema: { $ref: '#/components/schemas/ApiError' },
    }),
  );
}
