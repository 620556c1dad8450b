import { common, coordinates, itemOf, type Message, type MissionItem, missionItem } from '@picket/mavlink';
import { FENCE, isListType, type ListType, MISSION, RALLY } from '../autopilot/board.js';
import { addressTo, isSame, missionAck, TransferWatch } from '../autopilot/transfer.js';
import type { Sender } from '../model/truth.js';
import type { ArduFailsafes } from './failsafes.js';
import { isSoundFence, judgeItem, readBack } from './items.js';
import type { ArduMission, Copter } from './mission.js';

type ArduCopter = Copter & { readonly mission: ArduMission; readonly failsafes: ArduFailsafes };

const { MavCmd, MavFrame, MavSeverity } = common;
const { ACCEPTED, DENIED, ERROR, INVALID_SEQUENCE, NO_SPACE, OPERATION_CANCELLED, UNSUPPORTED } =
  common.MavMissionResult;

interface Upload {
  readonly partner: Sender;
  readonly count: number;
  readonly received: MissionItem[];
}

/** ArduPilot's side of the protocol for one list. A mission is written in place, item by item. */
class ListServer {
  private upload: Upload | undefined;
  private readonly watch: TransferWatch;

  constructor(
    private readonly copter: ArduCopter,
    private readonly type: ListType,
    private readonly maxItems: number,
  ) {
    this.watch = new TransferWatch(copter.board, {
      repeatMs: 1000,
      giveUpMs: 8000,
      repeat: () => this.request(this.upload!),
      giveUp: () => {
        this.finish(OPERATION_CANCELLED);
        copter.write(MavSeverity.WARNING, `${['Mission', 'Fence', 'Rally'][type]!} upload timeout`);
      },
    });
  }

  private get items(): readonly MissionItem[] {
    return this.copter.board.storage.lists[this.type];
  }

  onCount(count: number, sender: Sender): void {
    if (!this.yieldTo(sender)) return;
    if (count > this.maxItems) {
      this.acknowledge(NO_SPACE, sender);
      this.copter.write(MavSeverity.WARNING, `Only ${this.maxItems} items are supported`);
      return;
    }
    const upload = (this.upload = { partner: sender, count, received: [] });
    if (this.type === MISSION) this.copter.board.storage.whole = false;
    if (this.type !== FENCE && count < this.items.length) this.store(this.items.slice(0, count));
    if (count === 0) {
      this.complete(upload);
      return;
    }
    this.watch.heard();
    this.request(upload);
  }

  onItem(message: Message<'MISSION_ITEM_INT'>, sender: Sender): void {
    const { upload, type, copter } = this;
    if (!upload) {
      this.acknowledge(ERROR, sender);
      return;
    }
    if (message.seq !== upload.received.length) {
      this.acknowledge(INVALID_SEQUENCE, sender);
      return;
    }
    if (!isSame(sender, upload.partner)) {
      this.acknowledge(DENIED, sender);
      return;
    }
    const item = itemOf(message);
    const result = copter.board.faults.has('refuse-upload') ? ERROR : judgeItem(item, type);
    if (result !== ACCEPTED) {
      this.finish(result);
      return;
    }

    const isLast = upload.received.push(item) === upload.count;
    if (type === MISSION) copter.board.storage.whole = isLast;
    if (type !== FENCE) {
      const items = [...this.items];
      items[message.seq] = type === MISSION && message.seq === 0 ? this.homeItem() : item;
      this.store(items);
    }
    if (isLast) {
      this.complete(upload);
      return;
    }
    this.watch.heard();
    this.request(upload);
  }

  onRequestList(sender: Sender): void {
    if (this.upload) this.acknowledge(DENIED, sender);
    else this.sendCount(sender);
  }

  /** A download keeps no state, so items can be asked for in any order. */
  onRequest(seq: number, sender: Sender): void {
    const { type } = this;
    if (this.upload) {
      this.acknowledge(DENIED, sender);
      return;
    }
    const item = type === MISSION && seq === 0 ? this.homeItem() : this.items[seq];
    if (item) {
      const address = { ...addressTo(sender), seq, missionType: type };
      this.copter.board.radio.say({ name: 'MISSION_ITEM_INT', ...readBack(item, type), ...address });
      return;
    }
    this.sendCount(sender);
    this.acknowledge(INVALID_SEQUENCE, sender);
  }

  onClear(sender: Sender): void {
    if (!this.yieldTo(sender)) return;
    if (this.type === MISSION && !this.copter.mission.forget()) {
      this.acknowledge(ERROR, sender);
      return;
    }
    if (this.type === MISSION) this.copter.board.storage.whole = true;
    this.store([]);
    this.acknowledge(ACCEPTED, sender);
  }

  abandon(): void {
    this.upload = undefined;
    this.watch.stop();
  }

  /** Only the station that is uploading may break its upload off. */
  private yieldTo(sender: Sender): boolean {
    const mayGoOn = !this.upload || isSame(sender, this.upload.partner);
    if (mayGoOn) this.abandon();
    else this.acknowledge(DENIED, sender);
    return mayGoOn;
  }

  private complete({ received }: Upload): void {
    if (this.type === FENCE && !isSoundFence(received)) {
      this.finish(ERROR);
      return;
    }
    if (this.type === FENCE) this.store(received);
    this.finish(ACCEPTED);
    if (this.type !== MISSION) return;
    this.copter.board.storage.whole = true;
    this.copter.write(MavSeverity.INFO, 'Flight plan received');
  }

  private finish(result: number): void {
    if (this.upload) this.acknowledge(result, this.upload.partner);
    this.abandon();
  }

  private store(items: readonly MissionItem[]): void {
    this.copter.board.storage.lists[this.type] = items;
    if (this.type === MISSION) this.copter.mission.itemsChanged();
    if (this.type === FENCE) this.copter.failsafes.loadFence();
    if (this.type === RALLY) this.copter.board.parameters.set('RALLY_TOTAL', items.length);
  }

  private homeItem(): MissionItem {
    const { home } = this.copter;
    return missionItem(MavFrame.GLOBAL, MavCmd.NAV_WAYPOINT, { ...coordinates(home), z: home.altitudeAmslM });
  }

  private request({ partner, received }: Upload): void {
    this.watch.asked();
    const wanted = { seq: received.length, missionType: this.type };
    this.copter.board.radio.say({ name: 'MISSION_REQUEST', ...addressTo(partner), ...wanted });
  }

  private sendCount(to: Sender): void {
    const count = Math.max(this.items.length, this.type === MISSION ? 1 : 0);
    this.copter.board.radio.say({ name: 'MISSION_COUNT', ...addressTo(to), count, missionType: this.type });
  }

  private acknowledge(result: number, to: Sender): void {
    this.copter.board.radio.say(missionAck(to, this.type, result));
  }
}

/** The three lists are transferred independently. A station's MISSION_ACK is ignored, so it cannot cancel. */
export class ArduMissionServer {
  private readonly servers: readonly ListServer[];

  constructor(private readonly copter: ArduCopter) {
    this.servers = [
      new ListServer(copter, MISSION, copter.board.maxMissionItems ?? 650),
      new ListServer(copter, FENCE, 84),
      new ListServer(copter, RALLY, 50),
    ];
  }

  handle(message: Message, sender: Sender): void {
    if (!('missionType' in message) || message.name === 'MISSION_ACK') return;
    if (!isListType(message.missionType)) {
      this.copter.board.radio.say(missionAck(sender, message.missionType, UNSUPPORTED));
      return;
    }
    const server = this.servers[message.missionType]!;
    switch (message.name) {
      case 'MISSION_COUNT': {
        server.onCount(message.count, sender);
        return;
      }
      case 'MISSION_ITEM_INT': {
        server.onItem(message, sender);
        return;
      }
      case 'MISSION_REQUEST_LIST': {
        server.onRequestList(sender);
        return;
      }
      case 'MISSION_REQUEST':
      case 'MISSION_REQUEST_INT': {
        server.onRequest(message.seq, sender);
        return;
      }
      case 'MISSION_CLEAR_ALL': {
        server.onClear(sender);
        return;
      }
    }
  }

  abandon(): void {
    for (const server of this.servers) server.abandon();
  }
}
