import { InputError } from '@picket/contracts';

export type LinkAddress =
  | { readonly kind: 'udpin' | 'udpout' | 'tcp'; readonly host: string; readonly port: number }
  | { readonly kind: 'serial'; readonly path: string; readonly baud: number };

const FORMS = 'udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT or serial:PATH:BAUD';

export function parseLinkUrl(url: string): LinkAddress {
  const [, scheme = '', place = '', digits = ''] = /^(\w+):(?:\/\/)?(.+):(\d+)$/.exec(url.trim()) ?? [];
  const kind = scheme.toLowerCase();
  const number = Number(digits);
  if (kind === 'serial') {
    if (number < 300) throw new InputError(`The link "${url}" needs a baud rate such as 57600.`, 'link');
    return { kind, path: place, baud: number };
  }
  if (kind !== 'udpin' && kind !== 'udpout' && kind !== 'tcp') {
    throw new InputError(`The link "${url}" is none of ${FORMS}.`, 'link');
  }
  if (number > 65535 || (number === 0 && kind !== 'udpin')) {
    throw new InputError(`The link "${url}" needs a port from 1 to 65535.`, 'link');
  }
  return { kind, host: place.replace(/^\[(.*)\]$/, '$1'), port: number };
}

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || /^127\.\d+\.\d+\.\d+$/.test(host);
}

export function linkName(address: LinkAddress): string {
  const safe = (text: string): string => text.replace(/[^\w.]+/g, '_');
  if (address.kind === 'serial') return safe(address.path.replace(/^\/dev\//, '').replace(/^\W+/, ''));
  const { kind, host, port } = address;
  const isUsualHost = ['127.0.0.1', 'localhost', '0.0.0.0'].includes(host);
  return `${kind === 'udpin' ? 'udp' : kind}${isUsualHost ? '' : `_${safe(host)}_`}${port}`;
}
