import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { createLink } from './create-link.js';
import type { Link } from './link.js';
import { linkName, parseLinkUrl } from './link-url.js';
import type { UdpLink } from './udp-link.js';

const cleanUps: (() => unknown)[] = [];
afterEach(() => Promise.all(cleanUps.splice(0).map((cleanUp) => cleanUp())));
const soon = (check: () => unknown) => vi.waitFor(check, { timeout: 20_000 });

async function opened(url: string) {
  const link: Link = createLink(url);
  const heard: string[] = [];
  await link.open((bytes, from) => {
    heard.push(bytes.toString());
    if (bytes.toString() === 'ping') from.send(Buffer.from('pong'));
  });
  cleanUps.push(() => link.close());
  return { link, heard };
}

describe('link URLs', () => {
  it.each([
    ['udpin:0.0.0.0:14550', 'udp14550'],
    ['udpout:[::1]:18570', 'udpout__1_18570'],
    ['tcp://127.0.0.1:5760', 'tcp5760'],
    ['serial:/dev/serial/by-path/pci-0000:00:14.0:57600', 'serial_by_path_pci_0000_00_14.0'],
    ['serial:COM3:57600', 'COM3'],
  ])('names %s', (url, name) => expect(linkName(parseLinkUrl(url))).toBe(name));

  it.each([
    ['udp:14550', /none of udpin:HOST:PORT/],
    ['tcp:127.0.0.1:70000', /port from 1 to 65535/],
    ['serial:/dev/ttyUSB0:1', /baud rate/],
  ])('refuses %s with the cause', (url, cause) => expect(() => parseLinkUrl(url)).toThrow(cause));
});

describe('UDP', () => {
  it('answers whoever calls, and says so when its port is taken', async () => {
    const listening = await opened('udpin:127.0.0.1:0');
    const { port } = listening.link as UdpLink;
    const calling = await opened(`udpout:127.0.0.1:${port}`);
    calling.link.remote!.send(Buffer.from('ping'));
    await soon(() => expect(calling.heard).toEqual(['pong']));
    await expect(opened(`udpin:127.0.0.1:${port}`)).rejects.toThrow(/the port is in use/);
  });

  it('calls from the same port after a restart, since PX4 answers only the first', async () => {
    const vehicle = createSocket('udp4').bind(0, '127.0.0.1');
    cleanUps.push(() => vehicle.close());
    await once(vehicle, 'listening');
    const ports = [];
    for (let start = 0; start < 2; start++) {
      const { link } = await opened(`udpout:127.0.0.1:${vehicle.address().port}`);
      link.remote!.send(Buffer.from('hello'));
      ports.push((await once(vehicle, 'message'))[1].port);
      await link.close();
    }
    expect(ports[0]).toBe(ports[1]);
  });
});

describe('streams', () => {
  it('dials TCP until it gets through, and again when the connection ends', async () => {
    const sockets: Socket[] = [];
    const server = createServer((socket) => sockets.push(socket.on('error', () => undefined)));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const { port } = server.address() as AddressInfo;
    await once(server.close(), 'close');
    const { link, heard } = await opened(`tcp:127.0.0.1:${port}`);
    await soon(() => expect(link.fault).toMatch(/ECONNREFUSED/));
    server.listen(port, '127.0.0.1');
    cleanUps.push(() => server.close());
    for (const count of [1, 2]) {
      await soon(() => expect(sockets).toHaveLength(count));
      sockets.at(-1)!.write('ping');
      expect(String(await once(sockets.at(-1)!, 'data'))).toBe('pong');
      sockets.at(-1)!.destroy();
    }
    expect(heard).toEqual(['ping', 'ping']);
  });

  it('says why a serial port cannot be opened', async () => {
    const { link } = await opened('serial:/no/such/port:57600');
    await soon(() => expect(link.fault).toMatch(/\/no\/such\/port/));
  });
});
