import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { InputError } from '@picket/contracts';
import { type Clock, every } from '@picket/mavlink';
import { AIRCRAFT_REPORT_MS, sbsLines, type SimulatedAircraft } from '../model/aircraft.js';

/** A receiver's SBS port, on the loopback address. Port 0 takes a free one. */
export async function serveSbs(
  clock: Clock,
  aircraft: readonly SimulatedAircraft[],
  port: number,
): Promise<{ port: number; close: () => Promise<void> }> {
  const clients = new Set<Socket>();
  const server = createServer((client) => {
    clients.add(client.resume());
    client.on('error', () => undefined).on('close', () => clients.delete(client));
  });
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (error) {
    throw new InputError(`Cannot serve the SBS feed on port ${port}: ${(error as Error).message}.`, '--sbs');
  }
  const stop = every(clock, AIRCRAFT_REPORT_MS, () => {
    // Receivers keep a quiet connection open with blank lines.
    const lines = sbsLines(aircraft, clock.nowMs()) || '\r\n';
    for (const client of clients) if (!client.writableNeedDrain) client.write(lines);
  });
  return {
    port: (server.address() as AddressInfo).port,
    async close() {
      stop();
      for (const client of clients) client.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
