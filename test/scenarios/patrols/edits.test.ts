import { expect, it } from 'vitest';
import { messagesIn } from '../gateway/rig.js';
import { World } from '../world/world.js';

it.each([
  ['hears the answer to it', 'takeover'],
  ['hears nothing of it', 'off-route'],
])("leaves ArduCopter to another station's edit that keeps the count, when Picket %s", async (_, kind) => {
  const world = await new World({
    depots: [{ at: [1500, -400], uavs: 1 }],
    autopilot: 'ardupilot',
  }).dispatch();
  await world.until(() => world.patrol.zonesCovered > 1);
  world.network.intercept = ({ bytes }) =>
    kind === 'off-route' && messagesIn(bytes).some(({ targetComponent }: any) => targetComponent === 190)
      ? 'drop'
      : undefined;

  const { items, currentItem } = world.uav(1).truth;
  world.fromOtherStation(1, { name: 'MISSION_COUNT', count: items.length });
  for (const [seq, item] of items.entries()) {
    await world.run(0.1);
    const x = seq === currentItem + 1 ? item.x + 60_000 : item.x;
    world.fromOtherStation(1, { ...item, name: 'MISSION_ITEM_INT', seq, x });
  }
  await world.until(() => world.eventsOf('dropout').length > 0);
  await world.run(20);
  expect(world.eventsOf('dropout').map(({ dropout }) => dropout!.kind)).toEqual([kind]);
  expect(world.uav(1).truth.mode, world.log()).toBe('mission');
});
