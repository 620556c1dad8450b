import { recall, remember, Store } from '../store.js';

/** Kept for this tab only. */
export const token = new Store(recall('sessionStorage', 'token'));

/** Takes a token, or a whole link that holds one. Gives false for what no header could carry. */
export function signIn(text: string): boolean {
  const inLink = /#token=([^&\s]*)/.exec(text)?.[1];
  const given = inLink === undefined ? text.trim() : new URLSearchParams(`t=${inLink}`).get('t')!;
  if (!/^[ -~]+$/.test(given)) return false;
  remember('sessionStorage', 'token', given);
  token.set(undefined);
  token.set(given);
  return true;
}

export function takeTokenFromAddress(): void {
  const { hash, pathname } = location;
  if (!hash.startsWith('#token=')) return;
  history.replaceState(null, '', pathname);
  signIn(hash);
}
