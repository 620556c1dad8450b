import { common } from 'mavlink-mappings';
import type { MissionItem } from '../mission/mission-item.js';
import type { Outgoing } from '../wire/messages.js';
import { type Exchange, Failure } from './exchange.js';

const { MavMissionResult } = common;

export interface ItemList {
  /** MAV_MISSION_TYPE: mission, fence or rally. */
  readonly missionType: number;
  readonly items: readonly MissionItem[];
  /** The item that the vehicle is to go on with. */
  readonly currentItem?: number;
}

/** Longer than either autopilot waits before it repeats a request. */
const AFTER_ERROR_MS = 1500;

export function cancelTransfer(missionType: number): Outgoing<'MISSION_ACK'> {
  return { name: 'MISSION_ACK', type: MavMissionResult.OPERATION_CANCELLED, missionType };
}

/**
 * One attempt at sending a list. `delivered` says only that every item went out and the transfer is over:
 * acknowledgements can be false, lost or left over, so the caller must find out what the vehicle holds.
 */
export async function sendList(
  exchange: Exchange,
  { missionType, items, currentItem }: ItemList,
  onProgress: (sentItems: number) => void,
): Promise<'delivered' | 'broken-off'> {
  const { roundTrip } = exchange;
  const lastItem = items.length - 1;
  const limitMs = exchange.nowMs + 60_000 + items.length * 10_000;
  /** The item last asked for; -1 until the vehicle has taken the count. */
  let wanted = -1;
  let giveUpMs = exchange.nowMs + roundTrip.patienceMs;
  let sentMs = 0;
  let sends = 0;
  const send = (): void => {
    const item = items[wanted];
    exchange.send(
      item
        ? {
            ...item,
            name: 'MISSION_ITEM_INT',
            seq: wanted,
            current: Number(wanted === currentItem),
            missionType,
          }
        : { name: 'MISSION_COUNT', count: items.length, missionType },
    );
    sentMs = exchange.nowMs;
    sends++;
  };

  exchange.discardInbox();
  send();
  while (exchange.nowMs < Math.min(giveUpMs, limitMs)) {
    const message = await exchange.next(sentMs + roundTrip.timeoutMs);
    if (message?.name === 'MISSION_REQUEST' || message?.name === 'MISSION_REQUEST_INT') {
      // Before item 0, a request belongs to an older transfer; answering it would splice two missions.
      if (message.missionType !== missionType || message.seq > lastItem || (wanted < 0 && message.seq > 0))
        continue;
      if (message.seq === wanted + 1 && sends === 1) roundTrip.observe(exchange.nowMs - sentMs);
      if (message.seq > wanted) giveUpMs = exchange.nowMs + roundTrip.patienceMs;
      // A repeat that crossed our answer on the way is not answered again, or a slow link would choke.
      if (message.seq === wanted && exchange.nowMs - sentMs < (roundTrip.meanMs ?? 0)) continue;
      if (message.seq !== wanted) sends = 0;
      wanted = message.seq;
      send();
      onProgress(wanted + 1);
    } else if (message?.name === 'MISSION_ACK' && message.missionType === missionType) {
      switch (message.type) {
        case MavMissionResult.INVALID_SEQUENCE:
          break; // ArduPilot's answer to a repeated item; the transfer goes on.
        case MavMissionResult.ACCEPTED:
        case MavMissionResult.ERROR:
        case MavMissionResult.DENIED:
        case MavMissionResult.OPERATION_CANCELLED:
          // Any of these may answer a duplicate. If the transfer is alive, another request will show it.
          if (wanted === lastItem) return 'delivered';
          if (wanted < 0 && message.type === MavMissionResult.ACCEPTED) break;
          giveUpMs = Math.min(giveUpMs, exchange.nowMs + AFTER_ERROR_MS + 2 * roundTrip.timeoutMs);
          break;
        case MavMissionResult.NO_SPACE:
          throw new Failure('no-space', `the vehicle has no room for ${items.length} items`);
        default:
          throw new Failure(
            'refused',
            `the vehicle refused item ${Math.max(0, wanted)} (${refusal(message.type)})`,
          );
      }
    }
    if (exchange.nowMs >= sentMs + roundTrip.timeoutMs) send();
  }
  return wanted === lastItem ? 'delivered' : 'broken-off';
}

function refusal(result: number): string {
  return (MavMissionResult[result] ?? `result ${result}`).toLowerCase().replaceAll('_', ' ');
}
