import type { Vehicle, VehicleMode } from '@picket/contracts';
import { common } from 'mavlink-mappings';
import type { Mission } from '../mission/mission.js';
import { freshHeartbeat, freshMissionCurrent, resultName, resultOf } from '../protocols/commands.js';
import { type Exchange, Failure } from '../protocols/exchange.js';
import type { Holding } from '../protocols/read-back.js';
import { cancelTransfer, type ItemList, sendList } from '../protocols/upload.js';
import type { Message, Outgoing } from '../wire/messages.js';
import type { FailsafeWatch } from './failsafe-watch.js';
import type { OnBoard } from './on-board.js';
import type { Voice } from './voice.js';

const { MavMissionType, MavResult } = common;

type Command = Outgoing<'COMMAND_LONG'>;
export type CommandedMode = 'mission' | 'hold' | 'return' | 'land';
export type Flying = Pick<Vehicle, 'mode' | 'modeName' | 'armed' | 'airborne' | 'failsafe'>;

/** What a cockpit needs of its vehicle. */
interface Controls {
  readonly autopilot: {
    modeCommand(mode: CommandedMode): Command;
    holds(exchange: Exchange, list: ItemList): Promise<Holding>;
  };
  readonly telemetry: {
    readonly flying: Flying;
    readonly missionCurrent: Message<'MISSION_CURRENT'> | undefined;
    readonly failsafes: FailsafeWatch;
    readonly voice: Voice;
  };
  readonly onBoard: OnBoard;
}

interface Insistence {
  /** It is not sent again once it has been accepted. */
  readonly once?: boolean;
  readonly onlyDisarmed?: boolean;
  /** The command arms, so a refusal may pass. */
  readonly arms?: boolean;
  /** The mode that the command asks for. */
  readonly mode?: CommandedMode;
}

/** When an order must stop at once. */
export interface Authority {
  readonly overFailsafe: boolean;
  /** The modes that show Picket still has the vehicle; any, if absent. */
  readonly modes?: readonly VehicleMode[];
  readonly onlyDisarmed?: boolean;
}

/** How PX4 and ArduPilot refuse to arm. PX4's DENIED is about the mission, and will not pass. */
const NOT_YET: readonly number[] = [MavResult.TEMPORARILY_REJECTED, MavResult.FAILED];
const UPLOAD_ATTEMPTS = 6;
/** PX4 keeps an unfinished transfer, and its item count, for 5 s. */
const TRANSFER_LINGERS_MS = 5500;
const REFUSALS_BEFORE_GIVING_UP = 3;
const COMMAND_SPACING_MS = 300;
/** A heartbeat can show a vehicle armed a moment before it shows the mode that came with that. */
const MODE_LAG_MS = 2000;
/** A reason follows its refusal as a text or an event. */
const REASON_WAIT_MS = 1000;

/** The steps that autopilot adapters build their orders from, each under the order's authority. */
export class Cockpit {
  private modes: Set<VehicleMode> | undefined;
  private modeNames: readonly string[] | undefined;
  private onlyDisarmed: boolean;
  /** The mode that this order has last commanded. */
  private commanded: CommandedMode | undefined;
  private readonly startedAtMs: number;

  constructor(
    readonly exchange: Exchange,
    private readonly vehicle: Controls,
    private readonly authority: Authority,
  ) {
    this.modes = authority.modes && new Set(authority.modes);
    this.onlyDisarmed = authority.onlyDisarmed ?? false;
    this.startedAtMs = exchange.nowMs;
  }

  /** Why nothing more may be sent, if that is so. */
  obstacle(): Failure | undefined {
    const { flying, failsafes } = this.vehicle.telemetry;
    const { armed, mode, modeName } = flying;
    // An order that has taken a vehicle off the mission that it flew on with may still see that it worked.
    const hasObeyed = mode === this.commanded && mode !== 'mission' && failsafes.isOwnMode;
    if (failsafes.verdict === 'in-charge' && !hasObeyed && !this.authority.overFailsafe)
      return new Failure('overridden', 'the vehicle is in a failsafe');
    if (armed && this.onlyDisarmed)
      return new Failure('overridden', 'the vehicle is armed, and not by Picket');
    const isOtherMode = this.modes?.has(mode) === false || this.modeNames?.includes(modeName) === false;
    if (isOtherMode) return new Failure('overridden', `the vehicle was put in ${modeName}`);
    return undefined;
  }

  /** From now on, any mode but these, by the autopilot's own names, means that someone else has the vehicle. */
  stayIn(...modeNames: string[]): void {
    this.modeNames = modeNames;
  }

  get mode(): VehicleMode {
    return this.vehicle.telemetry.flying.mode;
  }

  /** Whether it is neither with a pilot nor in a failsafe that has acted. */
  get isSteerable(): boolean {
    return (
      ['mission', 'hold'].includes(this.mode) && this.vehicle.telemetry.failsafes.verdict !== 'in-charge'
    );
  }

  /** A step that must not hold up its order: when it fails, stops mattering or takes too long, the order goes on. */
  async attempt<Value>(
    step: () => Promise<Value>,
    withinMs: number,
    matters = () => true,
  ): Promise<Value | undefined> {
    const { exchange } = this;
    const { guard } = exchange;
    const limitMs = exchange.nowMs + withinMs;
    exchange.guard = () =>
      guard() ?? (exchange.nowMs < limitMs && matters() ? undefined : new Failure('no-answer', 'given up'));
    try {
      return await step();
    } catch (error) {
      if (error instanceof Failure) return undefined;
      throw error;
    } finally {
      exchange.guard = guard;
    }
  }

  get missionIdOnBoard(): number | undefined {
    return this.vehicle.telemetry.missionCurrent?.missionId;
  }

  refusal(what: string, kind: 'refused' | 'not-ready' = 'refused'): Failure {
    const ownWords = this.vehicle.telemetry.voice.since(this.startedAtMs);
    return new Failure(kind, ownWords ? `${what}: ${ownWords}` : what);
  }

  /** A vehicle that has just been given a mission it cannot fly goes into hold. That is no takeover. */
  async whileJudging<Value>(work: () => Promise<Value>): Promise<Value> {
    const before = this.modes;
    this.modes = before && new Set([...before, 'hold']);
    const value = await work();
    this.modes = before;
    return value;
  }

  /**
   * Repeats a command until a heartbeat shows its effect. Each send directly follows a heartbeat that passed
   * the guard, because a mode command would cancel a failsafe that we had not yet heard of.
   */
  async insist(
    command: Command,
    what: string,
    isDone: (vehicle: Flying) => boolean,
    { once = false, onlyDisarmed = false, arms = false, mode }: Insistence = {},
  ): Promise<void> {
    const { exchange } = this;
    const limitMs = exchange.nowMs + 2 * exchange.roundTrip.patienceMs;
    let [sent, accepted, refusals] = [false, false, 0];
    let armedSinceMs: number | undefined;
    for (;;) {
      await freshHeartbeat(exchange);
      if (sent && isDone(this.vehicle.telemetry.flying)) return;
      if (exchange.nowMs > limitMs) {
        throw accepted
          ? this.refusal(`it agreed to ${what}, but did not`)
          : new Failure('no-answer', `no answer to ${what}`);
      }
      const { armed, modeName } = this.vehicle.telemetry.flying;
      armedSinceMs = onlyDisarmed && armed ? (armedSinceMs ?? exchange.nowMs) : undefined;
      if (exchange.nowMs - (armedSinceMs ?? Infinity) > MODE_LAG_MS) {
        throw new Failure('overridden', `the vehicle was put in ${modeName}`);
      }
      const { failsafes } = this.vehicle.telemetry;
      const mayBeTaken = failsafes.verdict === 'undecided' && !this.authority.overFailsafe;
      if (!(accepted && once) && armedSinceMs === undefined && !mayBeTaken) {
        exchange.send(command);
        this.commanded = mode;
        if (mode) failsafes.noteCommand(mode, exchange.nowMs);
        sent = true;
        const result = await exchange.expect(resultOf(command), exchange.roundTrip.timeoutMs);
        accepted ||= result === MavResult.ACCEPTED;
        if (result !== undefined && result !== MavResult.ACCEPTED) {
          await exchange.pause(REASON_WAIT_MS);
          const isFinal = ++refusals >= REFUSALS_BEFORE_GIVING_UP && !isDone(this.vehicle.telemetry.flying);
          const mayPass = arms && !this.vehicle.telemetry.flying.armed && NOT_YET.includes(result);
          if (isFinal)
            throw this.refusal(
              `it would not ${what} (${resultName(result)})`,
              mayPass ? 'not-ready' : 'refused',
            );
        }
      }
      await exchange.pause(COMMAND_SPACING_MS);
    }
  }

  async enter(mode: CommandedMode): Promise<void> {
    if (mode === 'mission') this.requireConfirmedMission();
    this.modes?.add(mode);
    await this.insist(
      this.vehicle.autopilot.modeCommand(mode),
      `change to ${mode} mode`,
      (now) => now.mode === mode,
      { mode },
    );
    this.modes &&= new Set([mode]);
  }

  async arm(command: Command): Promise<void> {
    await this.clearToArm();
    await this.insist(command, 'arm', (now) => now.armed, { once: true, arms: true });
  }

  /** `armsToo`: the command arms, so a vehicle that is armed and not on its mission has been taken since. */
  async start(command: Command, armsToo: boolean): Promise<void> {
    await this.clearToArm();
    // Sent once more after it was accepted, it could take off a vehicle that has come down again.
    await this.insist(command, 'start the mission', (now) => now.armed && now.mode === 'mission', {
      once: true,
      onlyDisarmed: armsToo,
      arms: armsToo,
    });
  }

  /** Uploads until the vehicle is shown to hold the list. */
  async store(list: ItemList): Promise<void> {
    const { exchange } = this;
    const { autopilot, onBoard } = this.vehicle;
    const progress = (sentItems: number): void => {
      onBoard.upload = { sentItems, totalItems: list.items.length };
    };
    // A count that lands in a lingering transfer would have the old count kept, and our list cut to it.
    await exchange.pause(onBoard.brokenOffAtMs + TRANSFER_LINGERS_MS - exchange.nowMs);
    try {
      for (let attempt = 1; attempt <= UPLOAD_ATTEMPTS; attempt++) {
        progress(0);
        const delivered = (await sendList(exchange, list, progress)) === 'delivered';
        if (delivered && (await this.whileJudging(() => autopilot.holds(exchange, list))) === 'same') return;
        exchange.send(cancelTransfer(list.missionType));
        await exchange.pause(attempt * 500);
      }
      throw this.refusal(`the upload was not confirmed in ${UPLOAD_ATTEMPTS} attempts`);
    } catch (error) {
      onBoard.brokenOffAtMs = exchange.nowMs;
      exchange.channel.send(cancelTransfer(list.missionType));
      throw error;
    } finally {
      onBoard.upload = undefined;
    }
  }

  storeMission(mission: Mission): Promise<void> {
    this.vehicle.onBoard.forget();
    return this.store(listOf(mission));
  }

  /** Finds out whether the vehicle holds this mission, and confirms it if so. */
  async verify(mission: Mission): Promise<void> {
    const { autopilot, onBoard } = this.vehicle;
    let holding = await autopilot.holds(this.exchange, listOf(mission));
    if (holding === 'unknown') holding = await autopilot.holds(this.exchange, listOf(mission));
    if (holding === 'unknown') throw new Failure('no-answer', 'its mission could not be read');
    if (holding === 'different') {
      onBoard.forget();
      throw new Failure('other-mission', 'it holds another mission');
    }
    await freshMissionCurrent(this.exchange);
    this.confirm(mission);
  }

  /** A vehicle that strays may be flying an edit of its mission. If that cannot be read, it is taken for ours. */
  async ruleOutEdit(): Promise<void> {
    const { autopilot, onBoard } = this.vehicle;
    const mission = onBoard.unwatchedMission;
    if (mission && (await autopilot.holds(this.exchange, listOf(mission))) === 'different')
      onBoard.noteForeignUpload();
    if (onBoard.replaced) throw new Failure('overridden', 'it was given another mission, and not by Picket');
  }

  async goToFirstItem(mission: Mission): Promise<void> {
    const { exchange } = this;
    const limitMs = exchange.nowMs + exchange.roundTrip.patienceMs;
    // A vehicle under way may be through its first point before it reports.
    const isMoving =
      this.vehicle.telemetry.flying.airborne && this.vehicle.telemetry.flying.mode === 'mission';
    const lastAcceptable = mission.itemOfPoint[isMoving ? 1 : 0] ?? mission.items.length - 1;
    do {
      exchange.send({ name: 'MISSION_SET_CURRENT', seq: mission.firstItem });
      await exchange.pause(exchange.roundTrip.timeoutMs);
      const { seq } = await freshMissionCurrent(exchange);
      if (seq >= mission.firstItem && seq <= lastAcceptable) return;
    } while (exchange.nowMs < limitMs);
    throw this.refusal("it would not go to the mission's first item");
  }

  /** Call straight after a fresh MISSION_CURRENT: a later change in that message shows a foreign mission. */
  confirm(mission: Mission): void {
    const { onBoard, telemetry } = this.vehicle;
    onBoard.confirm(mission, telemetry.missionCurrent!);
  }

  private async clearToArm(): Promise<void> {
    await freshHeartbeat(this.exchange);
    this.requireConfirmedMission();
    this.onlyDisarmed = false;
  }

  private requireConfirmedMission(): void {
    if (!this.vehicle.onBoard.mission) throw new Failure('refused', 'no confirmed mission is on board');
  }
}

function listOf({ items, firstItem }: Mission): ItemList {
  return { missionType: MavMissionType.MISSION, items, currentItem: firstItem };
}
