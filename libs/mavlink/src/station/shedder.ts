import { messageId, type MessageName } from '../wire/messages.js';

const idsOf = (...names: MessageName[]): Set<number> => new Set(names.map(messageId));

/** What says who has the vehicle, and what answers an order. */
const NEVER_SHED = idsOf(
  'HEARTBEAT',
  'EXTENDED_SYS_STATE',
  'COMMAND_ACK',
  'HOME_POSITION',
  'MISSION_ACK',
  'MISSION_COUNT',
  'MISSION_CURRENT',
  'MISSION_ITEM_INT',
  'MISSION_REQUEST',
  'MISSION_REQUEST_INT',
  'PARAM_VALUE',
  'STATUSTEXT',
  'EVENT',
  'TIMESYNC',
);
const THINNED = idsOf('GLOBAL_POSITION_INT', 'GPS_RAW_INT', 'SYS_STATUS');
/** Often enough for coverage, which joins positions up to 5 s apart. */
const THINNED_TO_MS = 1800;

/** Chooses which of one vehicle's frames to leave unread while the server is overloaded. */
export class Shedder {
  private readonly keptAtMs = new Map<number, number>();

  sheds(id: number, atMs: number): boolean {
    if (NEVER_SHED.has(id)) return false;
    if (!THINNED.has(id) || atMs - (this.keptAtMs.get(id) ?? -Infinity) < THINNED_TO_MS) return true;
    this.keptAtMs.set(id, atMs);
    return false;
  }
}
