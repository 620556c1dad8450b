import type { Link, Peer } from './link.js';

/** The same link, but nothing leaves it unless `maySend` holds at that moment. */
export function fenced(link: Link, maySend: () => boolean): Link {
  const peers = new WeakMap<Peer, Peer>();
  const gate = (peer: Peer): Peer => {
    const gated = peers.get(peer) ?? {
      address: peer.address,
      send: (bytes: Buffer) => {
        if (maySend()) peer.send(bytes);
      },
    };
    peers.set(peer, gated);
    return gated;
  };
  return {
    get url() {
      return link.url;
    },
    get name() {
      return link.name;
    },
    get fault() {
      return link.fault;
    },
    datagrams: link.datagrams,
    remote: link.remote && gate(link.remote),
    open: (receiver) => link.open((bytes, from) => receiver(bytes, gate(from))),
    close: () => link.close(),
  };
}
