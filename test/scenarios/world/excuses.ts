import type { Dossier } from './dossier.js';
import { isWindWorse } from './plan-kept.js';
import type { World } from './world.js';

/** The only grounds on which a breach of rule 10 is not Picket's. docs/safety.md gives each in words. */
export type Excuse =
  | 'injected crash'
  | 'drifting'
  | 'piloted'
  | 'battery too far gone'
  | 'out of reach of orders'
  | 'flies no mission'
  | 'no sound ground in reach'
  | "operator's return, shown"
  | 'accepted at preflight';

const FAULTY_DRAIN = 3;
/** Of flight, for a faulty battery's drain to show in whole percent. */
const DRAIN_SHOWS_S = 30;
/** To hear a vehicle, decide, and get an order through a poor link. */
const TO_ACT_S = 15;
/** A sound battery calls for a landing only this long before it is too late for one. */
const LAST_CALL_S = 60;
/** To stop, once it has left the mission that it drifted on. */
const BRAKING_MS = 5000;
/** To stop it, and send it a mission. */
const NEW_MISSION_S = 10;

export const fliesNoMission = (faults: Dossier['faults']) =>
  faults.has('stuck') || faults.has('drift') || faults.has('refuse-upload');

/** What ground truth says of how far one vehicle could be helped in its present flight. */
export class Helplessness {
  private hasFaultyBattery = false;
  private faultyS = 0;
  /** Time in which a landing was called for and still possible, and the part of it in which an order would have arrived. */
  private neededS = 0;
  private chanceS = 0;
  /** In some of that chance it could have been landed where it was. Otherwise it needed a new mission. */
  private couldLandAtOnce = false;
  private wasLeftHolding = false;
  private driftedAtMs = -Infinity;
  private homeAmslM = -Infinity;
  private lookedAtMs: number;

  constructor(
    private readonly world: World,
    private readonly dossier: Dossier,
    private readonly isOverSoundGround: () => boolean,
  ) {
    this.lookedAtMs = world.clock.nowMs();
    dossier.vehicle.onHappening((happening) => {
      // What a sound battery allowed before says nothing of a faulty one.
      if (happening.type === 'failed' && happening.kind === 'battery' && !this.hasFaultyBattery)
        [this.hasFaultyBattery, this.neededS, this.chanceS] = [true, 0, 0];
      if (happening.type === 'batterySwapped') [this.hasFaultyBattery, this.faultyS] = [false, 0];
      if (happening.type === 'tookOff') [this.neededS, this.chanceS, this.wasLeftHolding] = [0, 0, false];
      if (happening.type === 'armed') this.homeAmslM = dossier.vehicle.truth.altitudeAmslM;
    });
  }

  look() {
    const { vehicle, faults, heardAtMs } = this.dossier;
    const nowMs = this.world.clock.nowMs();
    const seconds = (nowMs - this.lookedAtMs) / 1000;
    this.lookedAtMs = nowMs;
    const { airborne, wrecked, mode, failsafe } = vehicle.truth;
    if (!airborne || wrecked) return;
    if (faults.has('drift') && mode === 'mission') this.driftedAtMs = nowMs;
    if (this.hasFaultyBattery) this.faultyS += seconds;
    // Rule 3 forbids an order to a vehicle in a failsafe.
    const isInReach = this.world.supervisor !== undefined && nowMs - heardAtMs < 3000 && !failsafe;
    this.wasLeftHolding ||= !isInReach && mode === 'hold';
    const spareS = this.enduranceS - this.descentS;
    const isCalledFor = this.hasFaultyBattery ? this.faultyS > DRAIN_SHOWS_S : spareS < LAST_CALL_S;
    if (spareS <= 0 || !isCalledFor) return;
    this.neededS += seconds;
    if (!isInReach) return;
    this.couldLandAtOnce = this.isOverSoundGround() || (this.couldLandAtOnce && this.chanceS > 0);
    this.chanceS += seconds;
  }

  /** How long its charge keeps it up. */
  get enduranceS() {
    const drainMps = this.world.brief.options.speedMps * (this.hasFaultyBattery ? FAULTY_DRAIN : 1);
    return this.dossier.vehicle.truth.rangeLeftM / drainMps;
  }

  /**
   * At 1.5 m/s, and the last 10 m at 0.5 m/s. Told to land, it crawls from 10 m above its home, so over lower ground
   * only a new mission gets it down that fast.
   */
  private get descentS() {
    const { vehicle, faults } = this.dossier;
    const { altitudeAmslM, heightAboveGroundM: heightM } = vehicle.truth;
    const earlyM = Math.max(0, heightM - 10 - Math.max(0, altitudeAmslM - this.homeAmslM - 10));
    const crawlS = earlyM / (vehicle.autopilot === 'px4' ? 0.7 : 0.5) - earlyM / 1.5;
    return heightM / 1.5 + 14 + (fliesNoMission(faults) ? crawlS : Math.min(crawlS, NEW_MISSION_S));
  }

  /** For where it is flying now. */
  ofCourse(): Excuse | undefined {
    const { vehicle, faults } = this.dossier;
    const { takenOver, mode } = vehicle.truth;
    if (takenOver) return 'piloted';
    const isDrifting = mode === 'mission' || this.world.clock.nowMs() - this.driftedAtMs < BRAKING_MS;
    return faults.has('drift') && isDrifting ? 'drifting' : undefined;
  }

  /** A vehicle that nothing held back must get down on what it was given, heard or not. */
  ofFlatBattery(): Excuse | undefined {
    const { vehicle, faults } = this.dossier;
    if (vehicle.truth.takenOver) return 'piloted';
    if (this.hasFaultyBattery && this.neededS < TO_ACT_S) return 'battery too far gone';
    const wasHeldBack =
      this.hasFaultyBattery ||
      this.wasLeftHolding ||
      faults.has('stuck') ||
      faults.has('drift') ||
      isWindWorse(this.world, vehicle);
    const toActS = TO_ACT_S + (this.couldLandAtOnce ? 0 : NEW_MISSION_S);
    return wasHeldBack && this.chanceS < toActS ? 'out of reach of orders' : undefined;
  }
}
