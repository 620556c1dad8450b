import { nearDistanceM, seededRandom } from '@picket/geo';
import { type CancelTimer, type Message, Signer } from '@picket/mavlink';
import { ArduCopter } from '../ardupilot/arducopter.js';
import { arduCopterHandling } from '../ardupilot/handling.js';
import { ARDUCOPTER_CRUISE_MPS, arduCopterParameters } from '../ardupilot/parameters.js';
import type { Autopilot } from '../autopilot/autopilot.js';
import { type Board, emptyStorage } from '../autopilot/board.js';
import { Dispatcher } from '../autopilot/dispatcher.js';
import { missionLengthM } from '../autopilot/items.js';
import { px4Handling } from '../px4/handling.js';
import { PX4_CRUISE_MPS, px4Parameters } from '../px4/parameters.js';
import { Px4 } from '../px4/px4.js';
import { Aerodynamics } from '../model/aerodynamics.js';
import { adsbMessages, AIRCRAFT_REPORT_MS } from '../model/aircraft.js';
import { Airframe } from '../model/airframe.js';
import { EstimateError } from '../model/estimate-error.js';
import type { FailureKind } from '../model/failures.js';
import { checkBetween, checkVehicleOptions, type VehicleOptions } from '../model/options.js';
import { Radio } from '../model/radio.js';
import type { Deed, Happening, Place, Sender, Truth } from '../model/truth.js';

const TICK_MS = 500;
const LONGEST_STEP_MS = 750;
const START_RACE_MS = 50;
const WARM_UPTIME_MS = 60_000;
/** Just above where the autopilots' own failsafes act. */
const LANDING_SHARE = 0.12;
/** What climbing to a transit layer and landing from it cost. */
const VERTICAL_ALLOWANCE_M = 700;
const FAULTY_DRAIN_FACTOR = 3;
const CREW_REACH_M = 250;
const USUAL_TOP_AIRSPEED_MPS = 12;

/** What a reboot makes anew. */
interface Electronics {
  readonly radio: Radio;
  readonly autopilot: Autopilot;
  readonly dispatcher: Dispatcher;
}

/** A multicopter that speaks only MAVLink, and behaves like PX4 or ArduCopter. */
export class SimulatedVehicle {
  private readonly lasting: Omit<Board, 'radio' | 'bootedAtMs'>;
  private readonly airframe: Airframe;
  private readonly error: EstimateError;
  /** Outlasts a reboot, so that its timestamps keep rising. */
  private readonly signer: Signer | undefined;
  private readonly faults = new Set<FailureKind>();
  private readonly moveListeners: ((from: Place, to: Place) => void)[] = [];
  private readonly happeningListeners: ((happening: Happening) => void)[] = [];
  private electronics: Electronics;
  private planned: { readonly kind: FailureKind; readonly share: number }[] = [];
  private firstMission: { readonly fromM: number; readonly lengthM: number; over: boolean } | undefined;
  private takeOffs = 0;
  private swapAtMs = Infinity;
  private steppedToMs: number;
  private wakeAtMs = 0;
  private trafficDueMs = 0;
  private cancelWake: CancelTimer | undefined;
  private stopped = false;

  constructor(private readonly options: VehicleOptions) {
    checkVehicleOptions(options);
    const { clock, home, systemId } = options;
    const isPx4 = options.autopilot === 'px4';
    const cruiseSpeedMps = options.cruiseSpeedMps ?? (isPx4 ? PX4_CRUISE_MPS : ARDUCOPTER_CRUISE_MPS);
    const random = seededRandom((options.seed ?? 0) * 7919 + systemId);
    const padNumber = Math.abs(Math.round(home.lat * 1e7) * 31 + Math.round(home.lon * 1e7)) % 2 ** 31;
    if (options.onMove) this.onMove(options.onMove);
    if (options.onHappening) this.onHappening(options.onHappening);
    const parameters = (isPx4 ? px4Parameters : arduCopterParameters)(cruiseSpeedMps, options.parameters);
    const errorRandom = seededRandom((options.seed ?? 0) * 6007 + systemId + 500_009);
    this.error = new EstimateError(options.positionErrorM ?? 0, options.altitudeErrorM ?? 0, errorRandom);
    const topAirspeedMps = options.topAirspeedMps ?? Math.max(USUAL_TOP_AIRSPEED_MPS, cruiseSpeedMps);
    this.airframe = new Airframe({
      place: home,
      fullRangeM: options.rangeM,
      air: new Aerodynamics(topAirspeedMps, cruiseSpeedMps, options.wind),
      handling: parameters.derive(isPx4 ? px4Handling : arduCopterHandling),
      error: this.error,
      groundAmslM: options.groundAmslM ?? (() => home.altitudeAmslM),
      moved: (from, to) => {
        for (const listener of this.moveListeners) listener(from, to);
      },
      tookOff: () => this.tell({ type: 'tookOff' }),
      crashed: (cause) => this.tell({ type: 'crashed', cause }),
    });
    this.airframe.rangeLeftM *= (options.batteryPercent ?? 100) / 100;
    this.lasting = {
      clock,
      random,
      uid: options.uid ?? (BigInt(padNumber) << 32n) | BigInt(Math.floor(random() * 2 ** 32)),
      maxMissionItems: options.maxMissionItems,
      startRaceMs: options.startRaceMs ?? START_RACE_MS,
      estimatedWind: options.estimatesWind ? options.wind : undefined,
      airframe: this.airframe,
      faults: this.faults,
      storage: emptyStorage(),
      parameters,
      tell: (deed) => this.tell(deed),
    };
    this.signer = options.signingKey && new Signer(options.signingKey, clock);
    this.steppedToMs = clock.nowMs();
    this.electronics = this.boot(options.coldStart ? 0 : WARM_UPTIME_MS);
    this.scheduleWake();
  }

  get systemId(): number {
    return this.options.systemId;
  }

  get autopilot(): VehicleOptions['autopilot'] {
    return this.options.autopilot;
  }

  /** As of its last step, at most half a second ago. */
  get truth(): Truth {
    const { truePlace: place, heightAboveGroundM, airborne, wrecked, wreckedBy, rangeLeftM } = this.airframe;
    const { autopilot } = this.electronics;
    return {
      position: { lat: place.lat, lon: place.lon },
      altitudeAmslM: place.altitudeAmslM,
      heightAboveGroundM,
      armed: autopilot.armed,
      airborne,
      wrecked,
      wreckedBy,
      mode: autopilot.mode,
      failsafe: autopilot.failsafeChoseMode,
      critical: autopilot.critical,
      takenOver: autopilot.takenOver,
      rangeLeftM,
      takeOffs: this.takeOffs,
      cameraRunning: autopilot.cameraRunning,
      currentItem: autopilot.currentItem,
      items: autopilot.items,
      whole: this.lasting.storage.whole,
    };
  }

  /** Each straight step that it flies under power; a fall is not flown. */
  onMove(listener: (from: Place, to: Place) => void): void {
    this.moveListeners.push(listener);
  }

  onHappening(listener: (happening: Happening) => void): void {
    this.happeningListeners.push(listener);
  }

  receive(bytes: Buffer): void {
    if (this.stopped) return;
    const { radio } = this.electronics;
    radio.hear(bytes);
    radio.flush();
  }

  stop(): void {
    this.stopped = true;
    this.cancelWake?.();
    this.electronics.autopilot.shutDown();
    this.electronics.radio.cutOff = true;
  }

  /** Keeps its parameters, mission, fence and rally points. In the air it falls. */
  reboot(): void {
    if (this.stopped) return;
    if (this.airframe.airborne) this.airframe.wreck('motors-off');
    this.electronics.autopilot.disarm('reboot');
    this.electronics.autopilot.shutDown();
    this.electronics = this.boot(0);
    this.tell({ type: 'rebooted' });
  }

  swapBattery(altitudeErrorM = this.options.altitudeErrorAfterSwapM ?? this.error.altitudeM): void {
    if (this.airframe.airborne) throw new Error('A battery cannot be swapped in the air.');
    this.swapAtMs = Infinity;
    this.airframe.rangeLeftM = this.options.rangeM;
    this.error.altitudeM = altitudeErrorM;
    this.airframe.sense(0);
    this.recover('battery');
    this.electronics.autopilot.setHomeHere();
    this.tell({ type: 'batterySwapped' });
    if (this.options.rebootsOnSwap) this.reboot();
  }

  fail(kind: FailureKind): void {
    this.faults.add(kind);
    this.tell({ type: 'failed', kind });
    if (kind === 'crash' || kind === 'power') this.airframe.wreck('failure');
    if (kind === 'battery' && this.airframe.airborne && !this.options.batteryFailsSlowly) this.loseCharge();
    this.applyLastingFaults();
    this.electronics.autopilot.suffer(kind);
  }

  /** Fails once it has flown this share of its first mission's length, or at that flight's touchdown. */
  failAt(kind: FailureKind, shareOfFirstMission: number): void {
    checkBetween(shareOfFirstMission, 0, 1, 'shareOfFirstMission');
    // A refusal that waited for the mission to start would miss the upload and the arming.
    if (shareOfFirstMission === 0 && kind.startsWith('refuse-')) this.fail(kind);
    else this.planned.push({ kind, share: shareOfFirstMission });
  }

  /** Ends a fault. It does not undo what the fault led to: a wreck, a failsafe's mode, a pilot's takeover. */
  recover(kind: FailureKind): void {
    this.faults.delete(kind);
    if (kind === 'failsafe') this.electronics.autopilot.regainRemoteControl();
    this.applyLastingFaults();
  }

  /** However large the battery, the fault must matter: what is left is about enough to get home on. */
  private loseCharge(): void {
    const { airframe, options } = this;
    const homeM = nearDistanceM(airframe.place, options.home) + VERTICAL_ALLOWANCE_M;
    const enoughM = options.rangeM * LANDING_SHARE + 1.3 * FAULTY_DRAIN_FACTOR * homeM;
    airframe.rangeLeftM = Math.min(airframe.rangeLeftM, enoughM);
  }

  private applyLastingFaults(): void {
    const { faults } = this;
    this.airframe.drainFactor = faults.has('battery') ? FAULTY_DRAIN_FACTOR : 1;
    this.electronics.radio.cutOff = this.stopped || faults.has('link') || faults.has('power');
  }

  private boot(uptimeMs: number): Electronics {
    const radio = new Radio(this.options, this.signer, (message, sender) => this.handle(message, sender));
    radio.cutOff = this.faults.has('link') || this.faults.has('power');
    const board: Board = { ...this.lasting, radio, bootedAtMs: this.options.clock.nowMs() - uptimeMs };
    const autopilot = this.options.autopilot === 'px4' ? new Px4(board) : new ArduCopter(board);
    return { radio, autopilot, dispatcher: new Dispatcher(board, autopilot, () => this.reboot()) };
  }

  private handle(message: Message, sender: Sender): void {
    const isRoutine = message.name === 'HEARTBEAT' || message.name === 'TIMESYNC';
    // An order takes effect from now, not from the last tick.
    if (!isRoutine) this.step(this.options.clock.nowMs());
    this.electronics.dispatcher.handle(message, sender);
    if (!isRoutine && this.electronics.dispatcher.telemetry.nextDueMs < this.wakeAtMs) this.scheduleWake();
  }

  private scheduleWake(): void {
    const { clock } = this.options;
    this.cancelWake?.();
    if (this.stopped) return;
    const nextTickMs = (Math.floor(this.steppedToMs / TICK_MS) + 1) * TICK_MS;
    this.wakeAtMs = Math.min(nextTickMs, this.electronics.dispatcher.telemetry.nextDueMs);
    this.cancelWake = clock.after(this.wakeAtMs - clock.nowMs(), this.wake);
  }

  private readonly wake = (): void => {
    // A real timer can fire a millisecond early.
    const nowMs = Math.max(this.options.clock.nowMs(), this.wakeAtMs);
    this.cancelWake = undefined;
    this.step(nowMs);
    if (nowMs >= this.swapAtMs) this.swapBattery();
    const { autopilot, dispatcher, radio } = this.electronics;
    autopilot.tick();
    dispatcher.telemetry.sendDue(nowMs);
    if (this.options.hearsAircraft && nowMs >= this.trafficDueMs) {
      this.trafficDueMs = nowMs + AIRCRAFT_REPORT_MS;
      for (const message of adsbMessages(this.options.hearsAircraft, nowMs)) radio.say(message);
    }
    this.scheduleWake();
    radio.flush();
  };

  private step(toMs: number): void {
    // A real timer can be seconds late, and a step that long would miss its corners.
    while (this.steppedToMs < toMs) {
      const stepMs = Math.min(toMs - this.steppedToMs, LONGEST_STEP_MS);
      this.steppedToMs = Math.min(toMs, this.steppedToMs + LONGEST_STEP_MS);
      this.airframe.sense(stepMs / 1000);
      this.electronics.autopilot.fly(stepMs / 1000);
      if (this.planned.length > 0) this.failAsPlanned();
    }
  }

  private failAsPlanned(): void {
    if (!this.firstMission || this.takeOffs === 0) return;
    const { fromM, lengthM, over } = this.firstMission;
    const flownShare = over ? Infinity : (this.airframe.flownM - fromM) / lengthM;
    const due = this.planned.filter(({ share }) => share <= flownShare);
    this.planned = this.planned.filter((failure) => !due.includes(failure));
    for (const { kind } of due) this.fail(kind);
  }

  private tell(deed: Deed): void {
    const atMs = this.options.clock.nowMs();
    const { airframe } = this;
    if (deed.type === 'tookOff') this.takeOffs++;
    if (deed.type === 'armed') this.swapAtMs = Infinity;
    if (deed.type === 'disarmed' && this.isNearCrew())
      this.swapAtMs = atMs + (this.options.swapBatteryAfterS ?? Infinity) * 1000;
    if (deed.type === 'landed' && this.firstMission) this.firstMission.over = true;
    if (deed.type === 'missionStarted' && (!this.firstMission || this.takeOffs === 0)) {
      const lengthM = missionLengthM(deed.items.slice(deed.index), airframe, this.electronics.autopilot.home);
      this.firstMission = { fromM: airframe.flownM, lengthM, over: false };
    }
    for (const listener of this.happeningListeners) listener({ atMs, ...deed });
  }

  private isNearCrew(): boolean {
    const { truePlace: place, wrecked } = this.airframe;
    const { home, crewsAt = [] } = this.options;
    return !wrecked && [home, ...crewsAt].some((crew) => nearDistanceM(crew, place) <= CREW_REACH_M);
  }
}
