import { useEffect, useEffectEvent, useState } from 'react';
import type { PlanGeometry, StoredPlan } from '@picket/contracts';
import { get, messageOf, path, Refusal } from './api.js';
import { useIsConnected } from './session.js';

const RETRY_MS = 3000;

export interface Answer<Value> {
  /** For the present key only. */
  readonly value: Value | undefined;
  /** The last one that came, whatever its key. */
  readonly latest: Value | undefined;
  readonly error: Error | undefined;
}

interface Pacing {
  /** Waits this long for the key to settle. */
  readonly delayMs?: number;
  readonly repeatMs?: number;
}

/** Asks whenever `key` changes or the connection returns. With no key, it asks nothing. */
export function useAnswer<Value>(
  key: unknown,
  ask: (signal: AbortSignal) => Promise<Value>,
  { delayMs = 0, repeatMs }: Pacing = {},
): Answer<Value> {
  const [state, setState] = useState<{ key?: unknown; latest?: Value; error?: Error }>({});
  const isConnected = useIsConnected();
  const askNow = useEffectEvent(ask);
  useEffect(() => {
    if (key === undefined || !isConnected) return;
    const controller = new AbortController();
    const { signal } = controller;
    const run = async (): Promise<void> => {
      let againMs = repeatMs;
      try {
        const latest = await askNow(signal);
        if (!signal.aborted) setState({ key, latest });
      } catch (error) {
        if (!signal.aborted) setState(({ latest }) => ({ key, latest, error: error as Error }));
        if (!(error instanceof Refusal) || error.body.error === 'unavailable') againMs = RETRY_MS;
      }
      if (againMs !== undefined && !signal.aborted) timer = setTimeout(() => void run(), againMs);
    };
    let timer = setTimeout(() => void run(), delayMs);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [key, isConnected, delayMs, repeatMs]);
  const isCurrent = key !== undefined && state.key === key;
  const error = isCurrent ? state.error : undefined;
  return { value: isCurrent && !error ? state.latest : undefined, latest: state.latest, error };
}

/** `version` makes it ask again. */
export function useGet<Value>(to: string | undefined, version: string | number = ''): Answer<Value> {
  return useAnswer(to && `${to} ${version}`, (signal) => get<Value>(to!, signal));
}

export type DrawnPlan = StoredPlan & { readonly geometry: PlanGeometry };

let lastPlan: DrawnPlan | undefined;

export function useDrawnPlan(id: string | undefined): Answer<DrawnPlan> {
  return useAnswer(id, async (signal) => {
    // A plan never changes, and one view hands it to the next.
    if (lastPlan && lastPlan.id === id) return lastPlan;
    const [plan, geometry] = await Promise.all([
      get<StoredPlan>(path`/plans/${id!}`, signal),
      get<PlanGeometry>(path`/plans/${id!}/geometry`, signal),
    ]);
    return (lastPlan = { ...plan, geometry });
  });
}

export interface Task {
  readonly isBusy: boolean;
  readonly error: string | undefined;
  readonly run: (work: () => Promise<unknown>) => void;
}

/** For something that the user asks for once, such as a download. */
export function useTask(): Task {
  const [state, setState] = useState<{ isBusy: boolean; error?: string }>({ isBusy: false });
  const run: Task['run'] = (work) => {
    setState({ isBusy: true });
    work().then(
      () => setState({ isBusy: false }),
      (error: unknown) => setState({ isBusy: false, error: messageOf(error) }),
    );
  };
  return { isBusy: state.isBusy, error: state.error, run };
}
