import type { Member, VehicleCommand } from '@picket/contracts';
import type { ReactNode } from 'react';
import { timeText } from '../format.js';
import { messageOf, path, post, Refusal } from '../server/api.js';
import type { LiveState } from '../server/live-state.js';
import { patrolsUnderWay } from '../server/live-state.js';
import { live } from '../server/session.js';
import { Store, useStore } from '../store.js';
import { type Status, StatusText } from '../ui/parts.js';
import { type FleetCommand, fleetOutcome, type Outcome, vehicleOutcome } from './outcomes.js';

type Judge = (state: LiveState) => Outcome;

interface Sent {
  readonly name: string;
  readonly atMs: number;
  readonly outcome: Outcome;
  /** Set from when the server has accepted the command until it is settled. */
  readonly judge?: Judge | undefined;
}

/** The last command to each vehicle and patrol. */
const sent = new Store<ReadonlyMap<string, Sent>>(new Map());
const note = (key: string, command: Sent): void => sent.set(new Map(sent.value).set(key, command));

live.subscribe(() => {
  for (const [key, command] of sent.value) {
    const outcome = command.judge?.(live.value);
    if (!outcome || (outcome.state === 'pending' && outcome.detail === command.outcome.detail)) continue;
    note(key, { ...command, outcome, judge: outcome.state === 'pending' ? command.judge : undefined });
  }
});

/** Without a `judge`, the server's answer settles it. */
export function send(key: string, name: string, request: Promise<unknown>, judge?: Judge): void {
  const command: Sent = { name, atMs: live.value.nowMs, outcome: { state: 'pending' } };
  const update = (change: Partial<Sent>): void => {
    if (sent.value.get(key) === command) note(key, { ...command, ...change });
  };
  note(key, command);
  request.then(
    () => update(judge ? { judge } : { outcome: { state: 'confirmed' } }),
    (error: unknown) => {
      const isRefused = error instanceof Refusal && !['internal', 'unavailable'].includes(error.body.error);
      update({ outcome: { state: isRefused ? 'refused' : 'unknown', detail: messageOf(error) } });
    },
  );
}

function memberIn(state: LiveState, vehicleId: string): Member | undefined {
  return patrolsUnderWay(state)
    .flatMap(({ members }) => members)
    .find((member) => member.vehicleId === vehicleId);
}

export function commandVehicle(vehicleId: string, command: VehicleCommand, name: string): void {
  const before = memberIn(live.value, vehicleId);
  const judge: Judge = (state) => {
    const member = memberIn(state, vehicleId);
    if (member)
      return vehicleOutcome(command, before, {
        member,
        vehicle: state.vehicles.get(vehicleId),
        nowMs: state.nowMs,
      });
    return before ? { state: 'unknown', detail: 'the patrol has ended' } : { state: 'pending' };
  };
  const request = post(path`/vehicles/${vehicleId}/commands`, { command });
  // Outside a patrol, the server answers only once the vehicle has.
  send(`vehicle ${vehicleId}`, name, request, before || command === 'join' ? judge : undefined);
}

export function commandFleet(patrolId: string, command: FleetCommand, name: string): void {
  send(
    `patrol ${patrolId}`,
    name,
    post(path`/patrols/${patrolId}/${command}`),
    ({ patrols, vehicles, nowMs }) => {
      const patrol = patrols.get(patrolId)?.patrol;
      return patrol
        ? fleetOutcome(command, patrol, vehicles, nowMs)
        : { state: 'unknown', detail: 'the patrol has ended' };
    },
  );
}

const WORDS: Record<Outcome['state'], Status> = {
  pending: { text: 'pending', tone: 'busy' },
  confirmed: { text: 'confirmed', tone: 'good' },
  refused: { text: 'refused', tone: 'danger', icon: 'cross' },
  unknown: { text: 'not confirmed', tone: 'warning' },
};

export function LastCommand({ of }: { of: string }): ReactNode {
  const command = useStore(sent, (all) => all.get(of));
  const words = command && WORDS[command.outcome.state];
  return (
    <p className="last-command" role="status">
      {command && words && (
        <>
          <StatusText {...words} text={`${command.name}: ${words.text}`} />{' '}
          <time>{timeText(command.atMs)}</time>
          {command.outcome.detail && <small>{command.outcome.detail}</small>}
        </>
      )}
    </p>
  );
}
