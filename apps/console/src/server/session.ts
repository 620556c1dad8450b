import type {
  ApiError,
  ClientToServerEvents,
  PatrolEvent,
  Permission,
  ServerInfo,
  ServerToClientEvents,
} from '@picket/contracts';
import { io, type Socket } from 'socket.io-client';
import { Store, useStore } from '../store.js';
import { get, path } from './api.js';
import {
  EVENTS_KEPT,
  type LiveState,
  NOTHING_YET,
  withBatch,
  withEvents,
  withSnapshot,
} from './live-state.js';
import { paced } from './paced.js';
import { takeTokenFromAddress, token } from './token.js';

const STALE_AFTER_S = 3;

export interface Connection {
  /** `stalled`: the socket seems open, but nothing comes, so commands may still get through. */
  readonly status: 'noToken' | 'wrongToken' | 'connecting' | 'live' | 'stalled' | 'lost';
  /** Real seconds since the last data. */
  readonly quietS: number;
}

export const live = new Store(NOTHING_YET);
export const connection = new Store<Connection>({ status: 'connecting', quietS: 0 });
export const serverInfo = new Store<ServerInfo | undefined>(undefined);

export const useIsStale = (): boolean => useStore(connection, ({ status }) => status !== 'live');
export const useIsConnected = (): boolean =>
  useStore(connection, ({ status }) => status === 'live' || status === 'stalled');

/** For views, which are only shown once it is known. */
export const useServerInfo = (): ServerInfo => useStore(serverInfo, (info) => info!);

/** Why a control that needs this permission is off, if it is. */
export function useObstacle(permission: Permission): string | undefined {
  const { permissions } = useServerInfo();
  const isConnected = useIsConnected();
  if (!permissions.includes(permission)) return `This token may not ${permission}.`;
  return isConnected ? undefined : 'There is no connection to the server.';
}

export function startSession(): void {
  takeTokenFromAddress();
  addEventListener('hashchange', takeTokenFromAddress);
  let close: (() => void) | undefined;
  const restart = (): void => {
    close?.();
    close = token.value === undefined ? undefined : follow(token.value);
    setStatus(close ? 'connecting' : 'noToken');
  };
  token.subscribe(restart);
  restart();
}

function setStatus(status: Connection['status'], quietS = 0): void {
  const { value } = connection;
  if (value.status !== status || value.quietS !== quietS) connection.set({ status, quietS });
}

/** Keeps `live` in step with the server, until the function that it gives is called. */
function follow(secret: string): () => void {
  let afterSequence: number | undefined;
  let state = live.value;
  const publishing = paced(() => live.set(state));
  const take = (next: LiveState): void => {
    state = next;
    publishing();
  };
  let heardAtMs = performance.now();
  let quietChecks = 0;
  let unfetched: 'due' | 'fetching' | undefined;
  const socket: Socket<ServerToClientEvents, ClientToServerEvents> = io({
    auth: (give) => give({ token: secret, afterSequence }),
    transports: ['websocket', 'polling'],
    tryAllTransports: true,
    reconnectionDelay: 500,
    reconnectionDelayMax: 2000,
    forceNew: true,
  });
  const quietS = (): number => Math.round((performance.now() - heardAtMs) / 1000);
  const heard = (): void => {
    [heardAtMs, quietChecks] = [performance.now(), 0];
    // Old data must not pass for live while the new waits its turn.
    if (connection.value.status !== 'live') live.set(state);
    setStatus('live');
  };

  /** What the socket does not tell: the server's settings, and the events from before this page. */
  const fetchTheRest = async (): Promise<void> => {
    if (unfetched !== 'due') return;
    unfetched = 'fetching';
    try {
      serverInfo.set(await get<ServerInfo>('/server'));
      if (state.events[0]?.sequence !== 1 && state.events.length < EVENTS_KEPT) {
        const after = Math.max(0, state.snapshotSequence - EVENTS_KEPT);
        const events = await get<PatrolEvent[]>(path`/events?afterSequence=${after}&limit=${EVENTS_KEPT}`);
        take(withEvents(state, events));
      }
      unfetched = undefined;
    } catch {
      unfetched = 'due';
    }
  };

  socket.on('connect', () => (unfetched = 'due'));
  socket.on('snapshot', (snapshot) => {
    afterSequence = Math.min(afterSequence ?? Infinity, snapshot.lastSequence);
    take(withSnapshot(state, snapshot));
    heard();
    void fetchTheRest();
  });
  socket.on('batch', (batch) => {
    if (batch.tick !== state.tick + 1) return void socket.emit('resync');
    take(withBatch(state, batch));
    heard();
  });
  socket.on('events', (events) => {
    afterSequence = events.at(-1)?.sequence ?? afterSequence;
    take(withEvents(state, events));
  });
  socket.on('disconnect', () => setStatus('lost', quietS()));
  socket.on('connect_error', (error: Error & { data?: ApiError }) => {
    setStatus(error.data?.error === 'unauthorized' ? 'wrongToken' : 'lost', quietS());
  });

  const watchdog = setInterval(() => {
    const { status } = connection.value;
    if (status === 'wrongToken') return;
    // socket.io does not come back by itself when the server sent it away.
    if (!socket.active) socket.connect();
    if (status === 'live') void fetchTheRest();
    // Counting checks rather than time keeps a busy page from blaming the server.
    if (status === 'lost') setStatus('lost', quietS());
    else if (++quietChecks >= STALE_AFTER_S && status !== 'connecting') setStatus('stalled', quietS());
  }, 1000);

  return () => {
    clearInterval(watchdog);
    socket.off().close();
  };
}
