import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** A TCP relay on loopback that can be cut, or made to stall as a lost route does. */
export async function startRelay(toPort: number) {
  const sockets = new Set<Socket>();
  let state: 'open' | 'cut' | 'stalled' = 'open';
  const server = createServer((near) => {
    if (state === 'cut') return void near.destroy();
    const far = connect(toPort, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ] as const) {
      sockets.add(from);
      from.on('data', (bytes) => to.write(bytes)).on('error', () => undefined);
      from.on('close', () => (sockets.delete(from), to.end()));
      if (state === 'stalled') from.pause();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const become = (next: typeof state, act: (socket: Socket) => unknown) => () => {
    state = next;
    sockets.forEach(act);
  };
  const cut = become('cut', (socket) => socket.destroy());
  return {
    port: (server.address() as AddressInfo).port,
    cut,
    stall: become('stalled', (socket) => socket.pause()),
    mend: become('open', (socket) => socket.resume()),
    close: () => (cut(), once(server.close(), 'close')),
  };
}
