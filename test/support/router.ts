import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

/** As a MAVLink router does: every node that has called hears the vehicles. It notes who sends to them, and when. */
export async function startRouter() {
  const [nodeSide, vehicleSide] = [
    createSocket('udp4').bind(0, '127.0.0.1'),
    createSocket('udp4').bind(0, '127.0.0.1'),
  ];
  await Promise.all([once(nodeSide, 'listening'), once(vehicleSide, 'listening')]);
  onTestFinished(() => void [nodeSide.close(), vehicleSide.close()]);
  const [nodes, vehicles, senders] = [new Set<number>(), new Set<number>(), [] as number[]];
  nodeSide.on('message', (bytes, { port }) => {
    nodes.add(port);
    if (senders.at(-1) !== port) senders.push(port);
    for (const vehicle of vehicles) vehicleSide.send(bytes, vehicle, '127.0.0.1');
  });
  vehicleSide.on('message', (bytes, { port }) => {
    vehicles.add(port);
    for (const node of nodes) nodeSide.send(bytes, node, '127.0.0.1');
  });
  return {
    link: `udpout:127.0.0.1:${nodeSide.address().port}`,
    target: `127.0.0.1:${vehicleSide.address().port}`,
    senders,
  };
}
