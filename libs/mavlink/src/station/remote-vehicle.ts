import type { Order, OrderResult, Position, Vehicle, VehicleSetting } from '@picket/contracts';
import { common } from 'mavlink-mappings';
import type { Autopilot } from '../autopilots/autopilot.js';
import { commandLong } from '../protocols/commands.js';
import { type Channel, Exchange, Failure } from '../protocols/exchange.js';
import { writeParameter } from '../protocols/parameters.js';
import { RoundTrip } from '../protocols/round-trip.js';
import type { Clock } from '../time/clock.js';
import type { Address } from '../wire/encoder.js';
import type { Frame } from '../wire/frame.js';
import { type Message, messageId, type Outgoing } from '../wire/messages.js';
import { decode } from '../wire/payload.js';
import { ArrivalOrder } from './arrival-order.js';
import { Cockpit } from './cockpit.js';
import { OnBoard } from './on-board.js';
import { authorityOf, carryOut } from './orders.js';
import { readSettings } from './settings.js';
import { Shedder } from './shedder.js';
import { StreamKeeper } from './stream-keeper.js';
import { positionOf, Telemetry } from './telemetry.js';
import { TwinWatch } from './twin-watch.js';

/** A peer as a vehicle uses it. */
export interface Route {
  readonly address: string;
  /** Gives the frame as it was sent. */
  send(message: Outgoing, version: 1 | 2): Buffer;
}

export interface VehicleListener {
  /** Every position with a fix behind it, in the order flown. */
  onPosition?(vehicle: RemoteVehicle, position: Position): void;
  /** Every frame from or to the vehicle. */
  onTraffic?(vehicle: RemoteVehicle, frame: Buffer): void;
}

export interface VehicleContext {
  readonly clock: Clock;
  readonly station: Address;
  readonly link: { readonly name: string; readonly url: string };
  readonly listener: VehicleListener;
  /** Shared by all vehicles of a station. */
  readonly load: { isShedding: boolean; shedFrames: number };
}

type Failed = Extract<OrderResult, { ok: false }>;

/** Frames from a new address are followed only once the old one has been quiet for this long. */
const ADDRESS_STICKS_MS = 2500;
const ORDER_SILENCE_LIMIT_MS = 12_000;
const REBOOT_MS = 5000;
const STATE_MESSAGES = new Set(
  (
    [
      'HEARTBEAT',
      'GLOBAL_POSITION_INT',
      'GPS_RAW_INT',
      'SYS_STATUS',
      'EXTENDED_SYS_STATE',
      'MISSION_CURRENT',
    ] as const
  ).map(messageId),
);

const isUploadAccepted = ({ type, missionType }: Message<'MISSION_ACK'>): boolean =>
  type === common.MavMissionResult.ACCEPTED && missionType === common.MavMissionType.MISSION;

/** One vehicle at the far end of a link. It carries out one order at a time. */
export class RemoteVehicle implements Channel {
  readonly id: string;
  readonly clock: Clock;
  readonly roundTrip = new RoundTrip();
  heardAtMs: number;
  /** Set by the station when the same aircraft is also heard on another link. */
  alsoHeardAs: string | undefined;
  private version: 1 | 2 = 2;
  private readonly telemetry: Telemetry;
  private readonly onBoard: OnBoard;
  private readonly arrivalOrder = new ArrivalOrder();
  private readonly shedder = new Shedder();
  private readonly twinWatch = new TwinWatch();
  private readonly streams = new StreamKeeper(this);
  private readonly exchanges = new Set<Exchange>();
  private running: { exchange: Exchange; done: Promise<unknown> } | undefined;

  constructor(
    private readonly context: VehicleContext,
    readonly address: Address,
    public route: Route,
    heartbeat: Message<'HEARTBEAT'>,
  ) {
    this.id = `${context.link.name}-${address.systemId}`;
    this.clock = context.clock;
    this.heardAtMs = this.clock.nowMs();
    this.telemetry = new Telemetry(heartbeat);
    this.onBoard = new OnBoard(this.telemetry.flying.armed ? this.heardAtMs : -Infinity);
  }

  report(): Vehicle {
    const { telemetry, onBoard, heardAtMs } = this;
    const { mode, modeName, armed, airborne, failsafe } = telemetry.flying;
    const { position, hasFix, readyToArm, batteryPercent, firmware, warning } = telemetry.health(heardAtMs);
    return {
      id: this.id,
      link: this.context.link.url,
      systemId: this.address.systemId,
      autopilot: telemetry.recognition.autopilot,
      airframe: telemetry.recognition.airframe,
      unusable: this.unusable(),
      holdsForUpload: telemetry.recognition.adapter?.holdsForUpload ?? false,
      heardAtMs,
      roundTripMs: this.roundTrip.meanMs && Math.round(this.roundTrip.meanMs),
      mode,
      modeName,
      armed,
      airborne,
      failsafe,
      position,
      hasFix,
      readyToArm,
      batteryPercent,
      firmware,
      warning,
      upload: onBoard.upload,
      flightPoint: onBoard.flightPoint(telemetry.missionCurrent),
      missionReplaced: onBoard.replaced,
    };
  }

  /** A newer order ends this one. Success means that telemetry has shown the order's effect. */
  execute(order: Order): Promise<OrderResult> {
    // Only the promise is kept: the order itself would chain every earlier one in memory.
    const previousDone = this.running?.done;
    this.running?.exchange.abort(new Failure('superseded', 'a newer order took its place'));
    const exchange = new Exchange(this);
    const done = this.converse(exchange, async (autopilot) => {
      await previousDone;
      const { telemetry, onBoard } = this;
      const cockpit = new Cockpit(exchange, { autopilot, telemetry, onBoard }, authorityOf(order));
      exchange.guard = () => this.obstacle() ?? cockpit.obstacle();
      await carryOut(order, autopilot, cockpit);
      return { ok: true } as const;
    });
    this.running = { exchange, done };
    return done;
  }

  readSettings(): Promise<{ ok: true; settings: VehicleSetting[] } | Failed> {
    const exchange = new Exchange(this);
    return this.converse(exchange, async (autopilot) => {
      // This makes the autopilot say why it would not arm.
      if (!this.telemetry.flying.armed) exchange.send(commandLong(common.MavCmd.RUN_PREARM_CHECKS));
      return { ok: true, settings: await readSettings(exchange, autopilot, this.context.station.systemId) };
    });
  }

  setParameter(name: string, value: number): Promise<OrderResult> {
    const exchange = new Exchange(this);
    return this.converse(exchange, async (autopilot) => {
      await writeParameter(exchange, name, value, autopilot.integerEncoding);
      return { ok: true };
    });
  }

  /** Ends whatever is being sent to the vehicle. */
  abandon(reason: string): void {
    for (const exchange of this.exchanges) exchange.abort(new Failure('superseded', reason));
  }

  send(message: Outgoing): void {
    const { systemId: targetSystem, componentId: targetComponent } = this.address;
    const frame = this.route.send({ targetSystem, targetComponent, ...message } as Outgoing, this.version);
    this.context.listener.onTraffic?.(this, frame);
  }

  receive(frame: Frame, route: Route): void {
    const atMs = this.clock.nowMs();
    const { load, listener } = this.context;
    if (load.isShedding && this.shedder.sheds(frame.messageId, atMs)) {
      load.shedFrames++;
      this.streams.count(frame.messageId);
      return;
    }
    listener.onTraffic?.(this, frame.bytes);
    if (frame.componentId !== this.address.componentId) return;
    this.streams.count(frame.messageId);
    if (!frame.checked) return;
    this.twinWatch.noteAddress(route.address, atMs);
    if (route.address !== this.route.address && atMs - this.heardAtMs < ADDRESS_STICKS_MS) return;
    this.route = route;
    this.version = frame.version;
    this.heardAtMs = atMs;

    const isOvertaken = this.arrivalOrder.isOvertaken(frame, atMs);
    const message = decode(frame);
    if (!message) return;
    if (message.name === 'GLOBAL_POSITION_INT') return this.receivePosition(message, isOvertaken, atMs);
    // PX4 leaves the target of its answer uninitialised.
    if (message.name === 'TIMESYNC') return this.streams.hearTimesync(message, atMs);
    if (message.name === 'MISSION_ACK' && !this.isForUs(message) && isUploadAccepted(message))
      this.onBoard.noteForeignUpload();
    if (STATE_MESSAGES.has(frame.messageId) ? isOvertaken : !this.isForUs(message)) return;
    this.telemetry.absorb(message, atMs);
    if (message.name === 'MISSION_CURRENT') this.onBoard.watch(message);
    if (this.exchanges.size > 0) for (const exchange of this.exchanges) exchange.deliver(message);
  }

  /** Called every second. */
  tend(shared: boolean): void {
    const isHeard = this.clock.nowMs() - this.heardAtMs < ADDRESS_STICKS_MS;
    if (isHeard) this.streams.tend({ shared, firmwareKnown: this.telemetry.firmware !== undefined });
  }

  get speaksOnlyVersion1(): boolean {
    return this.version === 1;
  }

  private receivePosition(message: Message<'GLOBAL_POSITION_INT'>, isOvertaken: boolean, atMs: number): void {
    const position = positionOf(message, atMs);
    if (position) this.twinWatch.notePosition(position);
    const backMs = (this.telemetry.position?.bootMs ?? 0) - message.timeBootMs;
    if (backMs > REBOOT_MS) this.streams.startOver();
    else if (isOvertaken || backMs > 0) return;
    this.telemetry.position = position;
    if (position && this.telemetry.hasFix(atMs) && !this.twinWatch.hasTwin(atMs)) {
      this.context.listener.onPosition?.(this, position);
    }
  }

  private isForUs(message: Message): boolean {
    if (!('targetSystem' in message && 'targetComponent' in message)) return true;
    const { systemId, componentId } = this.context.station;
    return [0, systemId].includes(message.targetSystem) && [0, componentId].includes(message.targetComponent);
  }

  private unusable(): string | undefined {
    if (this.twinWatch.hasTwin(this.clock.nowMs())) {
      return `two aircraft on this link use system id ${this.address.systemId}`;
    }
    if (this.alsoHeardAs)
      return `it seems to be the same aircraft as ${this.alsoHeardAs}, heard on two links`;
    return this.telemetry.recognition.unsupported;
  }

  private obstacle(): Failure | undefined {
    const unusable = this.unusable();
    if (unusable) return new Failure('refused', unusable);
    const isSilent = this.clock.nowMs() - this.heardAtMs > ORDER_SILENCE_LIMIT_MS;
    return isSilent ? new Failure('no-answer', 'the vehicle is silent') : undefined;
  }

  private async converse<Done>(
    exchange: Exchange,
    work: (autopilot: Autopilot) => Promise<Done>,
  ): Promise<Done | Failed> {
    this.exchanges.add(exchange);
    exchange.guard = () => this.obstacle();
    try {
      exchange.check();
      return await work(this.telemetry.recognition.adapter!);
    } catch (error) {
      if (error instanceof Failure) return { ok: false, kind: error.kind, reason: error.message };
      throw error;
    } finally {
      this.exchanges.delete(exchange);
    }
  }
}
