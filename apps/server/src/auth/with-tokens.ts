import { ConflictError, InputError } from '@picket/contracts';
import { PrismaPg } from '@prisma/adapter-pg';
import { NotFoundError } from '../common/errors.js';
import { PrismaClient } from '../storage/generated/client.js';
import { migrate } from '../storage/migrate.js';
import { newAuditEntry, storeAuditEntry } from './audit-entries.js';
import { TokenStore } from './token-store.js';

export type TokenWork<Value> = (
  store: TokenStore,
  audit: (action: string, input: object) => Promise<void>,
) => Promise<Value>;

/** Works on the tokens without a server. */
export async function withTokens<Value>(connectionString: string, work: TokenWork<Value>): Promise<Value> {
  await migrate(connectionString);
  const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString }) });
  try {
    return await work(new TokenStore(prisma), (action, input) =>
      storeAuditEntry(prisma, newAuditEntry({ by: '(command line)', action, input })),
    );
  } catch (error) {
    throw error instanceof ConflictError || error instanceof NotFoundError
      ? new InputError(error.message, 'name')
      : error;
  } finally {
    await prisma.$disconnect();
  }
}
