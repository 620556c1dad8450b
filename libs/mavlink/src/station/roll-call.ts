import { common } from 'mavlink-mappings';
import { recognise } from '../autopilots/registry.js';
import type { CommandedMode } from '../cockpit/cockpit.js';
import { commandLong } from '../protocols/commands.js';
import { type Exchange, Failure } from '../protocols/exchange.js';
import { type Message, messageId, type Outgoing } from '../wire/messages.js';
import { isArmed } from './telemetry.js';
import type { Route } from './route.js';

/** A heartbeat under a vehicle's id, and the way back to whoever sent it. */
export interface Caller {
  /** The link and the address. */
  readonly from: string;
  readonly heartbeat: Message<'HEARTBEAT'>;
  readonly atMs: number;
  readonly answer: (message: Outgoing) => void;
}

/** Long enough for each aircraft behind one radio to be heard, and for PX4 to show a new mode. */
const LISTEN_MS = 2500;
const ASK_EVERY_MS = 500;
const ASK_FOR_HEARTBEAT = commandLong(common.MavCmd.REQUEST_MESSAGE, messageId('HEARTBEAT'));

/**
 * Puts every aircraft that is heard under one id into a mode, whether they are two, or one on two links.
 * It is done when, for a while, no armed one has shown another mode.
 */
export async function commandAll(
  exchange: Exchange,
  mode: CommandedMode,
  callers: () => readonly Caller[],
): Promise<void> {
  const limitMs = exchange.nowMs + 2 * exchange.roundTrip.patienceMs;
  const isAstray = ({ heartbeat }: Caller): boolean =>
    isArmed(heartbeat) && recognise(heartbeat).adapter?.modeOf(heartbeat.customMode).mode !== mode;
  let [sentAtMs, astray] = [exchange.nowMs, callers()];
  for (;;) {
    exchange.check();
    // Each gets the command of its own autopilot, as the two number their modes differently.
    for (const { heartbeat, answer } of oneOfEach(astray)) {
      const command = recognise(heartbeat).adapter?.modeCommand(mode);
      if (command) answer(command);
      sentAtMs = exchange.nowMs;
    }
    const { timeoutMs } = exchange.roundTrip;
    await exchange.pause(timeoutMs);
    for (const { answer } of oneOfEach(callers())) answer(ASK_FOR_HEARTBEAT);
    await exchange.pause(Math.max(ASK_EVERY_MS, timeoutMs));

    astray = callers().filter((caller) => caller.atMs >= sentAtMs + timeoutMs && isAstray(caller));
    const latest = oneOfEach(callers());
    const isQuiet = astray.length === 0 && exchange.nowMs - sentAtMs >= LISTEN_MS;
    if (isQuiet && latest.length > 0 && !latest.some(isAstray)) return;
    if (exchange.nowMs > limitMs)
      throw new Failure('no-answer', `not every aircraft with its id changed to ${mode} mode`);
  }
}

/** The latest from each address and autopilot. */
function oneOfEach(callers: readonly Caller[]): Caller[] {
  return [
    ...new Map(callers.map((caller) => [`${caller.from} ${caller.heartbeat.autopilot}`, caller])).values(),
  ];
}

const CALLERS_KEPT = 32;
const CALLER_LASTS_MS = 5000;

/** The last heartbeats under one id, from any address. */
export class Roll {
  private readonly heartbeats: { heartbeat: Message<'HEARTBEAT'>; route: Route; atMs: number }[] = [];

  note(heartbeat: Message<'HEARTBEAT'>, route: Route, atMs: number): void {
    const { heartbeats } = this;
    heartbeats.push({ heartbeat, route, atMs });
    while (heartbeats.length > CALLERS_KEPT || heartbeats[0]!.atMs < atMs - CALLER_LASTS_MS)
      heartbeats.shift();
  }

  callers(vehicle: { id: string; send(message: Outgoing, route: Route): void }, nowMs: number): Caller[] {
    return this.heartbeats
      .filter(({ atMs }) => atMs >= nowMs - CALLER_LASTS_MS)
      .map(({ heartbeat, route, atMs }) => ({
        from: `${vehicle.id} ${route.address}`,
        heartbeat,
        atMs,
        answer: (message: Outgoing) => vehicle.send(message, route),
      }));
  }
}
