import { randomBytes } from 'node:crypto';
import { chmod, readFile, writeFile } from 'node:fs/promises';
import { codeOf } from '../common/errors.js';

/** The secret in a file that only its owner can read; made if there is none. */
export async function keepSecret(path: string): Promise<string> {
  const kept = await readFile(path, 'utf8').catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return '';
    throw error;
  });
  const secret = kept.trim() || randomBytes(24).toString('base64url');
  if (!kept.trim()) await writeFile(path, `${secret}\n`, { mode: 0o600, flush: true });
  await chmod(path, 0o600);
  return secret;
}
