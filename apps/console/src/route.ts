import { Store } from './store.js';

export const VIEWS = { plan: 'Plan', dispatch: 'Dispatch', watch: 'Watch', review: 'Review' } as const;
export type View = keyof typeof VIEWS;

export interface Route {
  /** Absent until the console has chosen where to open. */
  readonly view?: View;
  /** A plan for Dispatch; a patrol for Watch and Review. */
  readonly id?: string | undefined;
}

function routeOfAddress(): Route {
  const [, view = '', id] = /^#\/(\w+)(?:\/([\w-]+))?$/.exec(location.hash) ?? [];
  return Object.hasOwn(VIEWS, view) ? { view: view as View, id } : {};
}

export const route = new Store(routeOfAddress());
addEventListener('hashchange', () => route.set(routeOfAddress()));

export const addressOf = (view: View, id?: string): string => `#/${view}${id === undefined ? '' : `/${id}`}`;

export function go(view: View, id?: string, how: 'pushState' | 'replaceState' = 'pushState'): void {
  if (location.hash !== addressOf(view, id)) history[how](null, '', addressOf(view, id));
  route.set({ view, id });
}
