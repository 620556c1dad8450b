import { createHash, randomBytes } from 'node:crypto';
import {
  ConflictError,
  InputError,
  type NewToken,
  type Role,
  type TokenInfo,
  type TokenRequest,
} from '@picket/contracts';
import { NotFoundError } from '../common/errors.js';
import type { PrismaClient, Token } from '../storage/generated/client.js';

/** The name of the token in the link that the server prints. */
export const OWN_TOKEN_NAME = 'server';

/** No name that a user may choose has a bracket. */
const FORMER_OWN_PREFIX = `${OWN_TOKEN_NAME} (until `;

export const hashOf = (token: string): string => createHash('sha256').update(token).digest('hex');

const infoOf = ({ name, role, createdAt, revokedAt }: Token): TokenInfo => ({
  name,
  role: role as Role,
  createdAtMs: createdAt.getTime(),
  revokedAtMs: revokedAt?.getTime(),
});

/** The tokens table, for the server and the command line alike. */
export class TokenStore {
  constructor(private readonly prisma: PrismaClient) {}

  async list(): Promise<TokenInfo[]> {
    return (await this.prisma.token.findMany({ orderBy: { name: 'asc' } })).map(infoOf);
  }

  valid(): Promise<Token[]> {
    return this.prisma.token.findMany({ where: { revokedAt: null } });
  }

  async create({ name, role }: TokenRequest): Promise<NewToken> {
    const token = randomBytes(24).toString('base64url');
    const data = { name, role, hash: hashOf(token), createdAt: new Date(), revokedAt: null };
    if (name === OWN_TOKEN_NAME || !(await this.insert(data))) {
      throw new ConflictError(
        `The name ${name} is taken. A revoked token keeps its name, so choose another.`,
      );
    }
    return { ...infoOf(data), token };
  }

  async revoke(name: string): Promise<void> {
    const { token } = this.prisma;
    await token.updateMany({ where: { name, revokedAt: null }, data: { revokedAt: new Date() } });
    if ((await token.count({ where: { name } })) === 0) throw new NotFoundError('token', name);
  }

  /** A new secret replaces the last one. One that was revoked is remembered, and stays so for good. */
  async adoptOwn(token: string): Promise<void> {
    const data = {
      name: OWN_TOKEN_NAME,
      role: 'admin',
      hash: hashOf(token),
      createdAt: new Date(),
      revokedAt: null,
    };
    const same = await this.prisma.token.findUnique({ where: { hash: data.hash } });
    if (same && same.name !== OWN_TOKEN_NAME && !same.name.startsWith(FORMER_OWN_PREFIX)) {
      throw new InputError(
        `PICKET_TOKEN holds the token ${same.name}. The server needs its own.`,
        'PICKET_TOKEN',
      );
    }
    if (same) return;
    await this.prisma.token.updateMany({
      where: { name: data.name, revokedAt: { not: null } },
      data: { name: `${FORMER_OWN_PREFIX}${data.createdAt.toISOString()})` },
    });
    if (!(await this.insert(data))) await this.prisma.token.update({ where: { name: data.name }, data });
  }

  private async insert(data: Token): Promise<boolean> {
    return (await this.prisma.token.createMany({ data, skipDuplicates: true })).count > 0;
  }
}
