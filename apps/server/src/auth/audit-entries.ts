import { randomBytes } from 'node:crypto';
import type { AuditEntry } from '@picket/contracts';
import { asJson } from '../storage/database.js';
import type { PrismaClient } from '../storage/generated/client.js';

let made = 0;

/** Its id sorts after those that this process made before it, within one millisecond too. */
export function newAuditEntry(facts: Omit<AuditEntry, 'id' | 'atMs'>): AuditEntry {
  const id = (made++).toString(16).padStart(10, '0') + randomBytes(10).toString('hex');
  return { id, atMs: Date.now(), ...facts };
}

/** Storing an entry again completes it. */
export async function storeAuditEntry(prisma: PrismaClient, entry: AuditEntry): Promise<void> {
  const { id, atMs, by, status } = entry;
  const body = asJson(entry);
  await prisma.auditEntry.upsert({
    where: { id },
    create: { id, at: new Date(atMs), by, body },
    update: status === undefined ? {} : { body },
  });
}
