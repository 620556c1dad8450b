import { nearDistanceM } from '@picket/geo';
import {
  common,
  decode,
  Encoder,
  every,
  Framer,
  type Message,
  type MessageName,
  type MissionItem,
  type Outgoing,
  VirtualClock,
} from '@picket/mavlink';
import { type Happening, type MemoryVehicleOptions, SimulatedVehicle } from '../index.js';
import { HOME, OUT_AND_BACK, waypoint } from './missions.js';

const { MavCmd } = common;

export const { COMPONENT_ARM_DISARM: ARM, MISSION_START: START } = MavCmd;

/** One vehicle on a perfect wire to a station that does only what a test tells it to. */
export class Rig {
  readonly clock = new VirtualClock();
  readonly vehicle: SimulatedVehicle;
  readonly heard: Message[] = [];
  readonly happenings: Happening[] = [];
  beating = true;
  private readonly encoder = new Encoder({ systemId: 255, componentId: 25 });

  constructor(autopilot: 'px4' | 'ardupilot', options: Partial<MemoryVehicleOptions> = {}) {
    const framer = new Framer((frame) => this.heard.push(decode(frame)!));
    this.vehicle = new SimulatedVehicle({
      clock: this.clock,
      autopilot,
      systemId: 1,
      home: HOME,
      rangeM: 10_000,
      cruiseSpeedMps: 10,
      send: (bytes) => framer.push(bytes),
      onHappening: (happening) => this.happenings.push(happening),
      ...options,
    });
    const beat = () => this.beating && this.send({ name: 'HEARTBEAT', type: 6 });
    every(this.clock, 1000, beat);
    beat();
  }

  get truth() {
    return this.vehicle.truth;
  }

  get fromHomeM() {
    return nearDistanceM(HOME, this.truth.position);
  }

  get texts() {
    return this.all('STATUSTEXT').map(({ text }) => text.trim());
  }

  get eventIds() {
    return this.all('EVENT').map(({ id }) => id);
  }

  all<Name extends MessageName>(name: Name, among = this.heard) {
    return among.filter((message) => message.name === name) as Message<Name>[];
  }

  last<Name extends MessageName>(name: Name) {
    return this.all(name).at(-1)!;
  }

  /** Gives the immediate answers. */
  send(message: Outgoing, encoder = this.encoder) {
    const before = this.heard.length;
    this.vehicle.receive(encoder.encode(message));
    return this.heard.slice(before);
  }

  /** Gives the result in the MISSION_ACK that answers the message, if one does. */
  ackOf(message: Outgoing, encoder?: Encoder) {
    return this.all('MISSION_ACK', this.send(message, encoder))[0]?.type;
  }

  count(count: number, missionType = 0) {
    return this.ackOf({ name: 'MISSION_COUNT', count, missionType });
  }

  item(item: MissionItem, seq: number, current = 0, missionType = 0) {
    return this.ackOf({ name: 'MISSION_ITEM_INT', ...item, seq, current, missionType });
  }

  upload(items: MissionItem[], { current = 0, missionType = 0 } = {}) {
    let result = this.count(items.length, missionType);
    for (const [seq, item] of items.entries())
      result ??= this.item(item, seq, Number(seq === current), missionType);
    return result;
  }

  download(missionType = 0) {
    const [list] = this.all('MISSION_COUNT', this.send({ name: 'MISSION_REQUEST_LIST', missionType }));
    const items = Array.from({ length: list!.count }, (_, seq) =>
      this.send({ name: 'MISSION_REQUEST_INT', seq, missionType }),
    );
    this.send({ name: 'MISSION_ACK', missionType });
    return this.all('MISSION_ITEM_INT', items.flat());
  }

  command(command: number, param1 = 0, param2 = 0, param3 = 0) {
    return this.all('COMMAND_ACK', this.send({ name: 'COMMAND_LONG', command, param1, param2, param3 }))[0]
      ?.result;
  }

  mode(main: number, sub = 0) {
    return this.command(MavCmd.DO_SET_MODE, 1, main, sub);
  }

  wait(seconds: number) {
    return this.clock.advance(seconds * 1000);
  }

  async until(done: () => boolean, limitS = 3600) {
    if (!(await this.clock.advance(limitS * 1000, done))) throw new Error(`Not so after ${limitS} s.`);
  }

  /** Uploads and starts a mission the way its autopilot wants. */
  async launch(items = OUT_AND_BACK) {
    const isPx4 = this.vehicle.autopilot === 'px4';
    this.upload(isPx4 ? items : [waypoint(0), ...items]);
    await this.wait(1);
    if (!isPx4) {
      for (const id of [1, 24, 33, 42, 245]) this.command(MavCmd.SET_MESSAGE_INTERVAL, id, 1e6);
      this.mode(4);
      if (this.command(MavCmd.COMPONENT_ARM_DISARM, 1) !== 0) return this.last('COMMAND_ACK').result;
    }
    return this.command(MavCmd.MISSION_START);
  }

  async cruise(toM = 200, items = OUT_AND_BACK) {
    await this.launch(items);
    await this.until(() => this.fromHomeM >= toM);
    return this;
  }

  async landed() {
    await this.until(() => !this.truth.armed);
    await this.wait(2);
  }
}
