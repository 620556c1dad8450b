import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { startPicket } from './command.js';
import { apiAt } from './server.js';

/** The address and token from the link that a command prints. */
export async function apiOf(picket: ReturnType<typeof startPicket>) {
  const [, url, token] = await picket.prints(/(http:\/\/127\.0\.0\.1:\d+)\/#token=(\S+)/);
  return apiAt(url!, token!);
}

/** `picket serve` in a process of its own, which can be killed and started again on the same data. */
export async function serveInProcess(args: string[]) {
  const start = async () => {
    const picket = startPicket(['serve', '--port', '0', ...args]);
    return { picket, api: await apiOf(picket) };
  };
  const served = {
    ...(await start()),
    async killAndRestart() {
      served.picket.child.kill('SIGKILL');
      await served.picket.exited;
      Object.assign(served, await start());
    },
    async stop() {
      served.picket.child.kill('SIGTERM');
      await served.picket.exited;
    },
  };
  return served;
}

export async function freeUdpPort() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  const { port } = socket.address();
  await once(socket.close(), 'close');
  return port;
}

/** Undefined while the node does not answer. */
export async function roleOf({ url }: { url: string }) {
  const response = await fetch(`${url}/health`).catch(() => undefined);
  return ((await response?.json()) as { role?: string } | undefined)?.role;
}
