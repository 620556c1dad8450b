import { type Role, tokenRequestSchema } from '@picket/contracts';
import { loadSiteData, parseInput, type TokenWork } from '@picket/server';
import type { Command } from 'commander';
import type { DataFlags } from '../common/server-flags.js';
import { say, table, warn } from '../common/terminal.js';
import { flagsOf } from './data-flags.js';

interface TokenFlags extends DataFlags {
  readonly role?: Role;
  readonly json?: boolean;
}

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

async function withTokens<Value>(flags: DataFlags, work: TokenWork<Value>): Promise<Value> {
  const site = await loadSiteData();
  return site.withSiteData({ ...flags, warn }, (url) => site.withTokens(url, work));
}
