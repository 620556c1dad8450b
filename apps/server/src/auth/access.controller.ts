import { Body, Controller, Inject, Param, Query } from '@nestjs/common';
import {
  type AuditEntry,
  auditEntrySchema,
  type AuditQuery,
  auditQuerySchema,
  type NewToken,
  newTokenSchema,
  type TokenInfo,
  tokenInfoSchema,
  type TokenRequest,
  tokenRequestSchema,
} from '@picket/contracts';
import { Endpoint } from '../http/endpoint.js';
import { AuditTrail } from './audit-trail.js';
import { Tokens } from './tokens.js';

const access = 'administer';

@Controller()
export class AccessController {
  constructor(
    @Inject(Tokens) private readonly tokens: Tokens,
    @Inject(AuditTrail) private readonly audit: AuditTrail,
  ) {}

  @Endpoint('GET /tokens', {
    access,
    summary: 'The tokens, without their secrets',
    answer: tokenInfoSchema.array(),
  })
  list(): Promise<TokenInfo[]> {
    return this.tokens.list();
  }

  @Endpoint('POST /tokens', {
    access,
    summary: 'Make a token',
    body: tokenRequestSchema,
    answer: newTokenSchema,
    status: 201,
  })
  create(@Body() request: TokenRequest): Promise<NewToken> {
    return this.tokens.create(request);
  }

  @Endpoint('DELETE /tokens/:name', { access, summary: 'Revoke a token, and close its sockets' })
  revoke(@Param('name') name: string): Promise<void> {
    return this.tokens.revoke(name.normalize());
  }

  @Endpoint('GET /audit', {
    access,
    summary: 'Who asked for what, newest first',
    query: auditQuerySchema,
    answer: auditEntrySchema.array(),
  })
  trail(@Query() query: AuditQuery): Promise<AuditEntry[]> {
    return this.audit.list(query);
  }
}
