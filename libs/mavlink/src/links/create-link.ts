import { once } from 'node:events';
import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import type { SerialPort } from 'serialport';
import type { Link } from './link.js';
import { linkName, parseLinkUrl } from './link-url.js';
import { type Dialler, StreamLink } from './stream-link.js';
import { UdpLink } from './udp-link.js';

/** Vehicles talk every second, so a connection this quiet is dead even if it never closed. */
const TCP_IDLE_MS = 15_000;

export function createLink(url: string): Link {
  const address = parseLinkUrl(url);
  switch (address.kind) {
    case 'udpin':
    case 'udpout':
      return new UdpLink(address.kind, address.host, address.port);
    case 'tcp':
      return new StreamLink(url, linkName(address), tcpDialler(address.host, address.port));
    case 'serial':
      return new StreamLink(url, linkName(address), serialDialler(address.path, address.baud));
  }
}

function tcpDialler(host: string, port: number): Dialler {
  return {
    async dial(signal) {
      const socket = connect({ host, port, noDelay: true });
      // socket.setTimeout would be kept from firing by our own heartbeats.
      const idle = setTimeout(() => socket.destroy(new Error('nothing heard for 15 s')), TCP_IDLE_MS);
      socket.on('data', () => idle.refresh()).on('close', () => clearTimeout(idle));
      try {
        await once(socket, 'connect', { signal });
      } catch (error) {
        socket.destroy();
        throw error;
      }
      return socket;
    },
    hangUp: (stream) => stream.destroy(),
  };
}

function serialDialler(path: string, baudRate: number): Dialler {
  return {
    async dial() {
      // Loaded on demand: it has a native part, which users of UDP and TCP should not depend on.
      const { SerialPort } = await import('serialport');
      const port = new SerialPort({ path, baudRate });
      await once(port, 'open');
      return port;
    },
    hangUp(stream) {
      const port = stream as Duplex & Pick<SerialPort, 'isOpen' | 'close'>;
      if (port.isOpen) port.close(() => undefined);
    },
  };
}
