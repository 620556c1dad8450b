import { common } from 'mavlink-mappings';
import { itemOf, type MissionItem } from '../mission/mission-item.js';
import { sameItem } from '../mission/same-item.js';
import type { Exchange } from './exchange.js';
import { cancelTransfer, type ItemList } from './upload.js';

export type Holding = 'same' | 'different' | 'unknown';

/** Downloads the vehicle's list and compares it, from `firstItem` on, with the one given. */
export async function readBack(
  exchange: Exchange,
  { missionType, items }: ItemList,
  firstItem = 0,
): Promise<Holding> {
  const outcome = await visit(exchange, missionType, {
    count: (count) => count === items.length,
    item: (held, seq) => seq < firstItem || sameItem(items[seq]!, held),
  });
  return ({ whole: 'same', stopped: 'different', unanswered: 'unknown' } as const)[outcome];
}

/** The vehicle's list, if it answers for all of it. */
export async function download(exchange: Exchange, missionType: number): Promise<MissionItem[] | undefined> {
  const items: MissionItem[] = [];
  const outcome = await visit(exchange, missionType, {
    count: () => true,
    item: (held) => items.push(held) > 0,
  });
  return outcome === 'whole' ? items : undefined;
}

/** Each says whether to go on. */
interface Visitor {
  count(count: number): boolean;
  item(held: MissionItem, seq: number): boolean;
}

async function visit(
  exchange: Exchange,
  missionType: number,
  visitor: Visitor,
): Promise<'whole' | 'stopped' | 'unanswered'> {
  let farewell = cancelTransfer(missionType);
  try {
    const count = await exchange.ask({ name: 'MISSION_REQUEST_LIST', missionType }, (message) =>
      message.name === 'MISSION_COUNT' && message.missionType === missionType ? message.count : undefined,
    );
    if (count === undefined) return 'unanswered';
    if (!visitor.count(count)) return 'stopped';
    for (let seq = 0; seq < count; seq++) {
      const held = await exchange.ask({ name: 'MISSION_REQUEST_INT', seq, missionType }, (message) =>
        message.name === 'MISSION_ITEM_INT' && message.seq === seq && message.missionType === missionType
          ? message
          : undefined,
      );
      if (!held) return 'unanswered';
      if (!visitor.item(itemOf(held), seq)) return 'stopped';
    }
    farewell = { name: 'MISSION_ACK', type: common.MavMissionResult.ACCEPTED, missionType };
    return 'whole';
  } finally {
    // PX4 refuses an upload for as long as it thinks that a download is going on.
    exchange.channel.send(farewell);
  }
}
