import { ConflictError, InputError, type Role, tokenRequestSchema } from '@picket/contracts';
import { PrismaPg } from '@prisma/adapter-pg';
import type { Command } from 'commander';
import { newAuditEntry, storeAuditEntry } from '../../auth/audit-entries.js';
import { TokenStore } from '../../auth/token-store.js';
import { NotFoundError, parseInput } from '../../errors.js';
import { PrismaClient } from '../../storage/generated/client.js';
import { migrate } from '../../storage/migrate.js';
import type { DataFlags } from '../server-flags.js';
import { say, table } from '../terminal.js';
import { flagsOf, withSiteData } from './site-data.js';

interface TokenFlags extends DataFlags {
  readonly role?: Role;
  readonly json?: boolean;
}

type Audit = (action: string, input: object) => Promise<void>;

export async function createToken(name: string, command: Command): Promise<void> {
  const flags = await flagsOf<TokenFlags>(command);
  const request = parseInput(tokenRequestSchema, { name, role: flags.role }, 'name');
  const made = await withTokens(flags, async (store, audit) => {
    const token = await store.create(request);
    await audit('token create', request);
    return token;
  });
  console.log(flags.json ? JSON.stringify(made) : made.token);
  if (!flags.json)
    say(
      `That is ${made.name}'s token, as ${made.role}. It cannot be shown again. Paste it into the console.`,
    );
}

export async function listTokens(command: Command): Promise<void> {
  const flags = await flagsOf<TokenFlags>(command);
  const tokens = await withTokens(flags, (store) => store.list());
  const day = (atMs?: number): string =>
    atMs === undefined ? '' : new Date(atMs).toISOString().slice(0, 10);
  const rows = tokens.map(({ name, role, createdAtMs, revokedAtMs }) => [
    name,
    role,
    day(createdAtMs),
    day(revokedAtMs),
  ]);
  console.log(flags.json ? JSON.stringify(tokens) : table([['Name', 'Role', 'Made', 'Revoked'], ...rows]));
}

export async function revokeToken(given: string, command: Command): Promise<void> {
  const [flags, name] = [await flagsOf<TokenFlags>(command), given.normalize()];
  await withTokens(flags, async (store, audit) => {
    await store.revoke(name);
    await audit('token revoke', { name });
  });
  console.log(flags.json ? JSON.stringify({ revoked: name }) : `Revoked ${name}.`);
}

function withTokens<Value>(
  flags: DataFlags,
  work: (store: TokenStore, audit: Audit) => Promise<Value>,
): Promise<Value> {
  return withSiteData(flags, async (connectionString) => {
    await migrate(connectionString);
    const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString }) });
    const audit: Audit = (action, input) =>
      storeAuditEntry(prisma, newAuditEntry({ by: '(command line)', action, input }));
    try {
      return await work(new TokenStore(prisma), audit);
    } catch (error) {
      throw error instanceof ConflictError || error instanceof NotFoundError
        ? new InputError(error.message, 'name')
        : error;
    } finally {
      await prisma.$disconnect();
    }
  });
}
