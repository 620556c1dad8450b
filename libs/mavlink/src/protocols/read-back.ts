import { common } from 'mavlink-mappings';
import { sameItem } from '../mission/same-item.js';
import type { Exchange } from './exchange.js';
import { cancelTransfer, type ItemList } from './upload.js';

export type Holding = 'same' | 'different' | 'unknown';

/** Downloads the vehicle's list and compares it, from `firstItem` on, with the one given. */
export async function readBack(exchange: Exchange, list: ItemList, firstItem = 0): Promise<Holding> {
  const { missionType } = list;
  let holding: Holding = 'unknown';
  try {
    holding = await compare(exchange, list, firstItem);
    return holding;
  } finally {
    // PX4 refuses an upload for as long as it thinks that a download is going on.
    const done = { name: 'MISSION_ACK', type: common.MavMissionResult.ACCEPTED, missionType } as const;
    exchange.channel.send(holding === 'same' ? done : cancelTransfer(missionType));
  }
}

async function compare(
  exchange: Exchange,
  { missionType, items }: ItemList,
  firstItem: number,
): Promise<Holding> {
  const count = await exchange.ask({ name: 'MISSION_REQUEST_LIST', missionType }, (message) =>
    message.name === 'MISSION_COUNT' && message.missionType === missionType ? message.count : undefined,
  );
  if (count !== items.length) return count === undefined ? 'unknown' : 'different';
  for (const [seq, sent] of items.entries()) {
    const held = await exchange.ask({ name: 'MISSION_REQUEST_INT', seq, missionType }, (message) =>
      message.name === 'MISSION_ITEM_INT' && message.seq === seq && message.missionType === missionType
        ? message
        : undefined,
    );
    if (!held) return 'unknown';
    if (seq >= firstItem && !sameItem(sent, held)) return 'different';
  }
  return 'same';
}
