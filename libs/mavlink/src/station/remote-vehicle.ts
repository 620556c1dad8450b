import type { Order, OrderResult, Position, Vehicle, VehicleSetting, WayHome } from '@picket/contracts';
import { common } from 'mavlink-mappings';
import type { Autopilot } from '../autopilots/autopilot.js';
import { settingOf } from '../autopilots/tuning.js';
import { commandLong } from '../protocols/commands.js';
import { type Channel, Exchange, Failure } from '../protocols/exchange.js';
import { writeParameter } from '../protocols/parameters.js';
import { RoundTrip } from '../protocols/round-trip.js';
import type { Clock } from '../time/clock.js';
import type { Address } from '../wire/encoder.js';
import type { Frame } from '../wire/frame.js';
import { type Message, messageId, type MessageName, type Outgoing } from '../wire/messages.js';
import { decode } from '../wire/payload.js';
import { ArrivalOrder } from './arrival-order.js';
import { Cockpit } from '../cockpit/cockpit.js';
import { OnBoard } from '../cockpit/on-board.js';
import { authorityOf, carryOut } from './orders.js';
import { ParameterBook } from './parameter-book.js';
import { RallyPoints } from './rally-points.js';
import { reportOf } from './report.js';
import { type Caller, commandAll, Roll } from './roll-call.js';
import type { Route } from './route.js';
import { Shedder } from './shedder.js';
import { StreamKeeper } from './stream-keeper.js';
import { isArmed, positionOf, Telemetry } from './telemetry.js';
import { TwinWatch } from './twin-watch.js';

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
  /** What all vehicles of a station may still begin in this second. */
  readonly allowance: { parameterReadings: number };
}

type Failed = Extract<OrderResult, { ok: false }>;

/** Frames from a new address are followed only once the old one has been quiet for this long. */
const ADDRESS_STICKS_MS = 2500;
const ORDER_SILENCE_LIMIT_MS = 12_000;
const REBOOT_MS = 5000;
const RALLY_READ_SPACING_MS = 10_000;
const [HEARTBEAT, POSITION] = [messageId('HEARTBEAT'), messageId('GLOBAL_POSITION_INT')];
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

const requestFor = (name: MessageName): Outgoing =>
  commandLong(common.MavCmd.REQUEST_MESSAGE, messageId(name));

const isUploadAccepted = ({ type, missionType }: Message<'MISSION_ACK'>): boolean =>
  type === common.MavMissionResult.ACCEPTED && missionType === common.MavMissionType.MISSION;

/** One vehicle at the far end of a link. It carries out one order at a time. */
export class RemoteVehicle implements Channel {
  readonly id: string;
  readonly clock: Clock;
  readonly roundTrip = new RoundTrip();
  heardAtMs: number;
  /** The same aircraft on an earlier link, and on later ones. */
  private original: RemoteVehicle | undefined;
  private readonly doubles = new Set<RemoteVehicle>();
  private readonly roll = new Roll();
  /** Where a frame under this id has come from in the last second, besides `route`. */
  private otherRoute: Route | undefined;
  private version: 1 | 2 = 2;
  private readonly telemetry: Telemetry;
  private readonly onBoard: OnBoard;
  private readonly rallyPoints: RallyPoints;
  private rallyReadAtMs = -Infinity;
  private readonly parameters = new ParameterBook();
  private reading: Promise<unknown> | undefined;
  private readonly arrivalOrder = new ArrivalOrder();
  private readonly shedder = new Shedder();
  private readonly twinWatch = new TwinWatch();
  private readonly streams = new StreamKeeper(this);
  private readonly exchanges = new Set<Exchange>();
  private lastReport: Vehicle | undefined;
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
    this.telemetry = new Telemetry(heartbeat, this.heardAtMs);
    this.rallyPoints = new RallyPoints(this.telemetry);
    this.onBoard = new OnBoard(this.telemetry.flying.armed ? this.heardAtMs : -Infinity);
  }

  /** The same object until something may have changed. */
  report(): Vehicle {
    // An order changes what is known as it goes, and not only when a frame comes.
    if (this.exchanges.size > 0) return this.makeReport();
    return (this.lastReport ??= this.makeReport());
  }

  get alsoHeardAs(): string | undefined {
    return this.original?.id;
  }

  /** The station has found this to be the same aircraft as one on another link, or no longer so. */
  takeFor(original: RemoteVehicle | undefined): void {
    if (original !== this.original) this.lastReport = undefined;
    this.original?.doubles.delete(this);
    this.original = original;
    original?.doubles.add(this);
  }

  /** A newer order ends this one. Success means that telemetry has shown the order's effect. */
  execute(order: Order): Promise<OrderResult> {
    // Only the promise is kept: the order itself would chain every earlier one in memory.
    const previousDone = this.running?.done;
    this.running?.exchange.abort(new Failure('superseded', 'a newer order took its place'));
    const exchange = new Exchange(this);
    const byOperator = 'byOperator' in order && order.byOperator;
    const work = async (autopilot: Autopilot): Promise<OrderResult> => {
      await previousDone;
      const { telemetry, onBoard } = this;
      const cockpit = new Cockpit(exchange, { autopilot, telemetry, onBoard }, authorityOf(order));
      exchange.guard = () => this.obstacle(byOperator) ?? cockpit.obstacle();
      if (byOperator && !order.fromHold && this.hasManyVoices()) {
        telemetry.failsafes.noteCommand(order.kind, exchange.nowMs);
        await commandAll(exchange, order.kind, () => this.callers());
      } else await carryOut(order, autopilot, cockpit, this.rallyPoints);
      // ArduPilot counts its rally points in a parameter.
      if (order.kind === 'launch' && order.safeguards) this.parameters.outdate();
      return { ok: true };
    };
    const done = this.converse(exchange, work, byOperator);
    this.running = { exchange, done };
    return done;
  }

  /** Resolves once `handling` and `homing` are in the report, or the vehicle has failed to tell them. */
  async whenParametersRead(): Promise<void> {
    if (!this.parameters.isRead) await this.reading;
    if (!this.parameters.isRead) await this.readParameters();
  }

  /** The parameters that decide what it does when left to itself, and what they should be on this `way`. */
  readSettings(way?: WayHome): Promise<{ ok: true; settings: VehicleSetting[] } | Failed> {
    const exchange = new Exchange(this);
    return this.converse(exchange, async (autopilot) => {
      // This makes the autopilot say why it would not arm.
      if (!this.telemetry.flying.armed) exchange.send(commandLong(common.MavCmd.RUN_PREARM_CHECKS));
      const values = await this.parameters.read(exchange, autopilot);
      const rules = autopilot.settingRules(this.context.station.systemId, way, values);
      return { ok: true, settings: rules.map((rule) => settingOf(rule, values)) };
    });
  }

  setParameter(name: string, value: number): Promise<OrderResult> {
    const exchange = new Exchange(this);
    return this.converse(exchange, async (autopilot) => {
      try {
        await writeParameter(exchange, name, value, autopilot.integerEncoding);
      } finally {
        // It may have been taken although its echo was lost.
        this.parameters.outdate();
      }
      return { ok: true };
    });
  }

  /** Ends whatever is being sent to the vehicle. */
  abandon(reason: string): void {
    for (const exchange of this.exchanges) exchange.abort(new Failure('superseded', reason));
  }

  send(message: Outgoing, route = this.route): void {
    const { systemId: targetSystem, componentId: targetComponent } = this.address;
    const frame = route.send({ targetSystem, targetComponent, ...message } as Outgoing, this.version);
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
    this.lastReport = undefined;
    listener.onTraffic?.(this, frame.bytes);
    if (frame.componentId !== this.address.componentId) return;
    this.streams.count(frame.messageId);
    if (!frame.checked) return;
    this.twinWatch.noteAddress(route.address, atMs);
    if (route.address !== this.route.address && atMs - this.heardAtMs < ADDRESS_STICKS_MS)
      return this.overhear(frame, route, atMs);
    this.route = route;
    this.version = frame.version;
    this.heardAtMs = atMs;

    const isOvertaken = this.arrivalOrder.isOvertaken(frame, atMs);
    const message = decode(frame);
    if (!message) return;
    // Behind one radio, a twin's frames can all seem overtaken.
    if (message.name === 'HEARTBEAT') {
      this.roll.note(message, route, atMs);
      this.twinWatch.noteArmed(isArmed(message), atMs);
      if (!isArmed(message) && this.telemetry.flying.airborne && this.twinWatch.wasJustArmed(atMs)) return;
    }
    if (message.name === 'GLOBAL_POSITION_INT') return this.receivePosition(message, isOvertaken, atMs);
    // PX4 leaves the target of its answer uninitialised.
    if (message.name === 'TIMESYNC') return this.streams.hearTimesync(message, atMs);
    if (message.name === 'MISSION_ACK' && !this.isForUs(message) && isUploadAccepted(message))
      this.onBoard.noteForeignUpload();
    if (STATE_MESSAGES.has(frame.messageId) ? isOvertaken : !this.isForUs(message)) return;
    this.telemetry.absorb(message, atMs);
    if (message.name === 'MISSION_CURRENT') this.onBoard.watch(message);
    const { adapter } = this.telemetry.recognition;
    if (message.name === 'PARAM_VALUE' && adapter) this.parameters.hear(message, adapter);
    if (this.exchanges.size > 0) for (const exchange of this.exchanges) exchange.deliver(message);
  }

  /** Called every second. */
  tend(shared: boolean): void {
    const isHeard = this.clock.nowMs() - this.heardAtMs < ADDRESS_STICKS_MS;
    // A twin is forgotten with time alone.
    if (!isHeard) return void (this.lastReport = undefined);
    const { firmware, flying, recognition } = this.telemetry;
    this.streams.tend({
      shared,
      firmwareKnown: firmware !== undefined,
      airborne: flying.airborne,
      windReport: recognition.adapter?.windReport,
      keepsTrafficToItself: recognition.adapter?.keepsTrafficToItself,
    });
    for (const name of this.telemetry.wantedReports(this.heardAtMs)) this.send(requestFor(name));
    // ArduPilot streams only where it was asked to, and a position shows whether this is one aircraft.
    if (this.otherRoute) this.send(requestFor('GLOBAL_POSITION_INT'), this.otherRoute);
    this.otherRoute = undefined;
    if (this.rallyPoints.isUnread) this.readRallyPoints();
    const isIdle = this.streams.answers && this.exchanges.size === 0;
    if (
      isIdle &&
      this.parameters.isDue(this.heardAtMs) &&
      !this.unusable() &&
      this.context.allowance.parameterReadings-- > 0
    )
      void this.readParameters();
  }

  get speaksOnlyVersion1(): boolean {
    return this.version === 1;
  }

  private makeReport(): Vehicle {
    const { telemetry, onBoard, parameters, rallyPoints } = this;
    const armedTwin = this.twinWatch.hasTwin(this.heardAtMs)
      ? this.callers().findLast(({ heartbeat }) => isArmed(heartbeat))?.heartbeat
      : undefined;
    const [linkUrl, unusable] = [this.context.link.url, this.unusable()];
    return reportOf(this, { linkUrl, telemetry, onBoard, parameters, rallyPoints, unusable, armedTwin });
  }

  /** No order waits for it. */
  private readParameters(): Promise<unknown> {
    const exchange = new Exchange(this);
    return (this.reading ??= this.converse(exchange, (autopilot) =>
      this.parameters.read(exchange, autopilot),
    ).finally(() => (this.reading = undefined)));
  }

  /** Between orders only, and any order ends it: a vehicle serves one transfer at a time. */
  private readRallyPoints(): void {
    if (this.exchanges.size > 0 || this.heardAtMs - this.rallyReadAtMs < RALLY_READ_SPACING_MS) return;
    this.rallyReadAtMs = this.heardAtMs;
    const exchange = new Exchange(this);
    const done = this.converse(exchange, (autopilot) => this.rallyPoints.read(exchange, autopilot));
    this.running = { exchange, done };
  }

  /** A frame from another address than the one that is followed: a second aircraft, or a second way to this one. */
  private overhear(frame: Frame, route: Route, atMs: number): void {
    this.otherRoute = route;
    const message = frame.messageId === HEARTBEAT || frame.messageId === POSITION ? decode(frame) : undefined;
    if (message?.name === 'HEARTBEAT') this.roll.note(message, route, atMs);
    const position = message?.name === 'GLOBAL_POSITION_INT' && positionOf(message, atMs);
    if (position) this.twinWatch.notePositionElsewhere(position);
  }

  private hasManyVoices(): boolean {
    return this.doubles.size > 0 || this.twinWatch.hasTwin(this.clock.nowMs());
  }

  private callers(): Caller[] {
    return [this, ...this.doubles].flatMap((vehicle) => vehicle.roll.callers(vehicle, this.clock.nowMs()));
  }

  private receivePosition(message: Message<'GLOBAL_POSITION_INT'>, isOvertaken: boolean, atMs: number): void {
    const position = positionOf(message, atMs);
    if (position) this.twinWatch.notePosition(position);
    this.twinWatch.noteClock(message.timeBootMs, atMs);
    const backMs = (this.telemetry.position?.bootMs ?? 0) - message.timeBootMs;
    if (backMs > REBOOT_MS) {
      this.streams.startOver();
      this.parameters.outdate();
      this.telemetry.surroundings.forgetHome();
      this.telemetry.readiness.unsettle(atMs - message.timeBootMs);
    } else if (isOvertaken || backMs > 0) return;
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

  /** The operator's orders go to whatever is heard, if Picket knows its modes. */
  private obstacle(byOperator: boolean): Failure | undefined {
    const unusable = byOperator ? this.telemetry.recognition.unsupported : this.unusable();
    if (unusable) return new Failure('refused', unusable);
    const ears = byOperator ? [this, ...this.doubles] : [this];
    const isSilent = ears.every(({ heardAtMs }) => this.clock.nowMs() - heardAtMs > ORDER_SILENCE_LIMIT_MS);
    return isSilent ? new Failure('no-answer', 'the vehicle is silent') : undefined;
  }

  private async converse<Done>(
    exchange: Exchange,
    work: (autopilot: Autopilot) => Promise<Done>,
    byOperator = false,
  ): Promise<Done | Failed> {
    this.exchanges.add(exchange);
    exchange.guard = () => this.obstacle(byOperator);
    try {
      exchange.check();
      return await work(this.telemetry.recognition.adapter!);
    } catch (error) {
      if (error instanceof Failure) return { ok: false, kind: error.kind, reason: error.message };
      throw error;
    } finally {
      this.exchanges.delete(exchange);
      this.lastReport = undefined;
    }
  }
}
