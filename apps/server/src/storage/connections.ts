import { Socket } from 'node:net';

/** The sockets to a database. One that has stalled answers no goodbye, so they must be cut from this end. */
export class Connections {
  private readonly sockets = new Set<Socket>();

  /** For the `stream` option of pg. */
  readonly stream = (): Socket => {
    const socket = new Socket();
    this.sockets.add(socket);
    return socket.once('close', () => this.sockets.delete(socket));
  };

  /** Whatever waits on them fails at once. */
  cut(): void {
    for (const socket of this.sockets) socket.destroy();
  }
}
