import { useSyncExternalStore } from 'react';

/** A value that outlives the views that show it. */
export class Store<Value> {
  private readonly listeners = new Set<() => void>();

  constructor(private current: Value) {}

  get value(): Value {
    return this.current;
  }

  set(value: Value): void {
    if (value === this.current) return;
    this.current = value;
    for (const listener of this.listeners) listener();
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };
}

/** `pick` must give a part of the value or a primitive, not something newly built. */
export function useStore<Value, Part = Value>(store: Store<Value>, pick?: (value: Value) => Part): Part {
  return useSyncExternalStore(store.subscribe, () => (pick ? pick(store.value) : (store.value as never)));
}

export type Shelf = 'localStorage' | 'sessionStorage';

/** Browsers may refuse storage, or run out of it. */
export function recall(shelf: Shelf, key: string): string | undefined {
  try {
    return window[shelf].getItem(`picket.${key}`) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Gives false if it could not. What was there is gone even so, lest it come back in place of the new. */
export function remember(shelf: Shelf, key: string, text: string): boolean {
  try {
    window[shelf].removeItem(`picket.${key}`);
    window[shelf].setItem(`picket.${key}`, text);
    return true;
  } catch {
    return false;
  }
}
