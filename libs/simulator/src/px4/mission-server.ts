import { common, itemOf, type Message, type MissionItem, px4MissionId } from '@picket/mavlink';
import {
  ALL_LISTS,
  type Board,
  FENCE,
  isListType,
  type ListType,
  MISSION,
  RALLY,
} from '../autopilot/board.js';
import { addressTo, isSame, missionAck, TransferWatch } from '../autopilot/transfer.js';
import type { Sender } from '../model/truth.js';
import type { Announcer } from './announcer.js';
import { judgeItem, readBack } from './items.js';

const { ACCEPTED, ERROR, INVALID, NO_SPACE, OPERATION_CANCELLED, UNSUPPORTED } = common.MavMissionResult;

export interface Px4ListListener {
  /** `current` is the item that the station marked, if it marked one. */
  listChanged(type: ListType, current: number | undefined): void;
  uploadBegan(): void;
  setCurrent(index: number): void;
}

/**
 * PX4's side of the mission protocol. One transfer runs at a time, for all three lists, and its counters
 * outlast it: that is where the false ACCEPTED comes from.
 */
export class Px4MissionServer {
  private state: 'idle' | 'receiving' | 'sending' = 'idle';
  private type: ListType = MISSION;
  private partner: Sender = { systemId: 0, componentId: 0 };
  private next = 0;
  private count = 0;
  private received: MissionItem[] = [];
  private marked: number | undefined;
  private asksForInt = false;
  private readonly watch: TransferWatch;

  constructor(
    private readonly board: Board,
    private readonly announcer: Announcer,
    private readonly listener: Px4ListListener,
  ) {
    this.watch = new TransferWatch(board, {
      repeatMs: 260,
      giveUpMs: 5000,
      repeat: () => {
        if (this.state === 'receiving') this.request();
      },
      giveUp: () => {
        this.finish();
        announcer.announce('transferTimeout');
      },
    });
  }

  handle(message: Message, sender: Sender): void {
    const isPartner = isSame(sender, this.partner);
    switch (message.name) {
      case 'MISSION_COUNT':
        return this.onCount(message, sender);
      case 'MISSION_ITEM_INT':
        this.asksForInt = true;
        if (isPartner) this.onItem(message);
        return;
      case 'MISSION_REQUEST_LIST':
        return this.onRequestList(message.missionType, sender);
      case 'MISSION_REQUEST':
      case 'MISSION_REQUEST_INT':
        this.asksForInt = message.name === 'MISSION_REQUEST_INT';
        if (isPartner && this.state === 'sending' && message.missionType === this.type)
          this.onRequest(message.seq);
        return;
      case 'MISSION_ACK':
        if (isPartner) this.onAck(message);
        return;
      case 'MISSION_CLEAR_ALL':
        if (this.state === 'idle') this.clear(message.missionType, sender);
        return;
      case 'MISSION_SET_CURRENT':
        if (this.state !== 'idle') return this.announcer.announce('indexWhileBusy');
        if (message.seq >= this.board.storage.lists[MISSION].length)
          return this.announcer.announce('indexOutOfRange');
        return this.listener.setCurrent(message.seq);
      default:
    }
  }

  /** Each jump that is taken makes PX4 send the DO_JUMP item, unasked. */
  volunteerItem(index: number): void {
    if (this.state !== 'idle') return;
    this.type = MISSION;
    this.sendItem(index, 0);
  }

  finish(): void {
    this.state = 'idle';
    this.watch.stop();
  }

  private onCount({ count, missionType }: Message<'MISSION_COUNT'>, sender: Sender): void {
    if (this.state === 'sending') {
      this.announcer.announce('countWhileBusy');
      this.acknowledge(ERROR, sender);
      return;
    }
    if (this.state === 'receiving') {
      this.watch.heard();
      if (!isSame(sender, this.partner)) return this.acknowledge(ERROR, sender);
      // Taken for a repeat of the first MISSION_COUNT, whatever its count and list.
      if (this.next === 0) return this.request();
      this.announcer.announce('countWhileReceiving');
      this.acknowledge(ERROR);
      return;
    }
    if (!isListType(missionType)) return this.board.radio.say(missionAck(sender, missionType, INVALID));
    this.partner = sender;
    this.type = missionType;
    this.received = [];
    this.listener.uploadBegan();
    if (count > [this.board.maxMissionItems ?? 500, 64, 32][missionType]!) return this.acknowledge(NO_SPACE);
    if (count === 0) return this.clear(missionType, sender);
    this.state = 'receiving';
    this.next = 0;
    this.count = count;
    this.marked = undefined;
    this.watch.heard();
    this.request();
  }

  private onItem(message: Message<'MISSION_ITEM_INT'>): void {
    if (message.missionType !== this.type || this.state === 'sending') return this.acknowledge(ERROR);
    if (this.state === 'idle') {
      if (message.seq + 1 === this.next)
        return this.acknowledge(ACCEPTED, this.partner, px4MissionId(this.received));
      this.announcer.announce('noTransfer');
      this.acknowledge(ERROR);
      return;
    }
    this.watch.heard();
    if (message.seq !== this.next) return;

    const item = itemOf(message);
    const cannotWrite = this.board.faults.has('refuse-upload');
    const result = cannotWrite ? ERROR : judgeItem(item, this.type);
    if (result !== ACCEPTED) {
      if (cannotWrite) this.announcer.announce('storageFailure');
      else if (result !== ERROR) this.announcer.announce('invalidItem');
      this.finish();
      this.acknowledge(result);
      return;
    }
    this.received.push(item);
    if (message.current) this.marked = message.seq;
    if (++this.next < this.count) return this.request();

    const id = px4MissionId(this.received);
    this.finish();
    this.acknowledge(ACCEPTED, this.partner, id);
    if (id !== this.board.storage.ids[this.type]) this.store(this.type, this.received, id, this.marked);
  }

  private onRequestList(missionType: number, sender: Sender): void {
    const { lists, ids } = this.board.storage;
    // PX4 takes a transfer to be over once it has counted as far as the stored list is long, even an upload.
    if (this.next === lists[this.type].length) this.finish();
    const isRepeat = this.state === 'sending' && missionType === this.type && isSame(sender, this.partner);
    if ((this.state !== 'idle' && !isRepeat) || !isListType(missionType)) return;
    this.state = 'sending';
    this.type = missionType;
    this.partner = sender;
    this.next = 0;
    this.count = lists[missionType].length;
    this.watch.heard();
    const list = { missionType, count: this.count, opaqueId: ids[missionType] };
    this.board.radio.say({ name: 'MISSION_COUNT', ...addressTo(sender), ...list });
  }

  private onRequest(index: number): void {
    this.watch.heard();
    if (index === this.next && index < this.count) this.next++;
    if (index === this.next - 1) return this.sendItem(index);
    this.finish();
    this.acknowledge(ERROR);
    this.announcer.announce('unexpectedRequest');
  }

  private onAck({ type: result, missionType }: Message<'MISSION_ACK'>): void {
    if (this.state === 'sending' && missionType === this.type) this.finish();
    if (this.state !== 'receiving') return;
    if (result === OPERATION_CANCELLED) this.finish();
    if (result === UNSUPPORTED) {
      this.asksForInt = !this.asksForInt;
      this.request();
    }
  }

  private clear(missionType: number, sender: Sender): void {
    this.board.radio.say(missionAck(sender, missionType, ACCEPTED));
    for (const type of [MISSION, FENCE, RALLY] as const)
      if (missionType === type || missionType === ALL_LISTS) this.store(type, [], 0, 0);
  }

  private store(
    type: ListType,
    items: readonly MissionItem[],
    id: number,
    current: number | undefined,
  ): void {
    this.board.storage.lists[type] = items;
    this.board.storage.ids[type] = id;
    this.listener.listChanged(type, current);
  }

  private request(): void {
    const name = this.asksForInt ? 'MISSION_REQUEST_INT' : 'MISSION_REQUEST';
    this.watch.asked();
    this.board.radio.say({ name, ...addressTo(this.partner), seq: this.next, missionType: this.type });
  }

  private sendItem(seq: number, current = Number(seq === this.board.storage.index)): void {
    const { type, board } = this;
    const item = readBack(board.storage.lists[type][seq]!, type);
    board.radio.say({
      name: 'MISSION_ITEM_INT',
      ...addressTo(this.partner),
      ...item,
      seq,
      current,
      missionType: type,
    });
  }

  private acknowledge(result: number, to = this.partner, opaqueId = 0): void {
    this.board.radio.say(missionAck(to, this.type, result, opaqueId));
  }
}
