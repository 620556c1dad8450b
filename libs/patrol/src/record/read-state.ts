import type { Reservation } from '@picket/airspace';
import type { Dropout } from '@picket/contracts';
import type { Battery } from '@picket/flight';
import type { InHand, Member, MemberState, Mode, Outing, Sortie } from '../member/member.js';
import { STATE_FORMAT, type StoredPatrol } from './patrol-state.js';

/** Format 1 kept a member's state in flags. */
type Flags = Omit<Member, 'state' | 'duties' | 'battery' | 'errorM'> &
  Omit<Battery, 'aloftM' | 'weakBatteries'> &
  Pick<Outing, 'offered' | 'silences' | 'silentFrom'> &
  Record<'phaseSinceMs' | 'aloftS' | 'blockedUntilMs', number> &
  Record<'needsMission' | 'unsure' | 'held' | 'operatorHold' | 'landing' | 'needsParking', boolean> &
  Partial<Record<'backAfterLanding' | 'heldWhileLost', boolean>> &
  Partial<Record<'lost' | 'drained' | 'withdrawn', Dropout>> &
  Partial<Record<'readyAtMs' | 'givingWaySinceMs' | 'weakBatteries', number>> & {
    phase: 'grounded' | 'launching' | 'flying';
    sortie?: Sortie;
    pendingMode?: Mode;
    reservation?: Omit<Reservation, 'vehicleId'>;
  };

export function readState(json: string): StoredPatrol {
  const state = JSON.parse(json) as { format: number; status: string; members: unknown };
  if (state.format === STATE_FORMAT) return state as StoredPatrol;
  if (state.format === 1) {
    const hold =
      state.status === 'holding'
        ? ({ status: 'active', holdOrdered: true } as const)
        : { holdOrdered: false };
    return { ...(state as StoredPatrol), ...hold, ...fromFlags(state.members as Flags[]) };
  }
  throw new Error(
    `The patrol was stored in format ${state.format}, by a newer Picket; this one reads ${STATE_FORMAT}.`,
  );
}

function fromFlags(members: readonly Flags[]): Partial<StoredPatrol> {
  const byVehicle = (key: 'givingWaySinceMs' | 'blockedUntilMs'): Record<string, number> =>
    Object.fromEntries(members.flatMap((old) => (old[key] ? [[old.vehicleId, old[key]]] : [])));
  return {
    format: STATE_FORMAT,
    leftOut: [],
    waitingTours: [],
    outOfReach: [],
    members: members.map(memberOf),
    reservations: members.flatMap(({ vehicleId, reservation }) =>
      reservation ? { vehicleId, ...reservation } : [],
    ),
    givingWaySinceMs: byVehicle('givingWaySinceMs'),
    blockedUntilMs: byVehicle('blockedUntilMs'),
  };
}

function memberOf(old: Flags): Member {
  const { vehicleId, uav, speedMps, depot, pad, maxItems, work, order, lastOrder, failures } = old;
  const { fullRangeM, measuredRangeM, weakBatteries = 0, flownM, aloftS } = old;
  const battery = {
    fullRangeM,
    measuredRangeM,
    weakBatteries,
    flownM,
    aloftM: aloftS * speedMps,
  };
  const duties = [
    old.operatorHold && ({ name: 'hold', sinceMs: 0 } as const),
    old.drained && ({ name: 'recharge', dropout: old.drained } as const),
    old.withdrawn && ({ name: 'withdrawn', dropout: old.withdrawn } as const),
  ].filter((duty) => !!duty);
  const identity = { vehicleId, uav, speedMps, depot, pad, errorM: 0, maxItems };
  return { ...identity, battery, state: stateOf(old), duties, work, order, lastOrder, failures };
}

function stateOf(old: Flags): MemberState {
  const [believed, dropout] = [beliefOf(old), old.lost];
  if (!dropout) return old.unsure ? { name: 'unsure', believed } : believed;
  if (old.pendingMode)
    return { name: 'being-told', mode: old.pendingMode, atMs: dropout.atMs, dropout, believed };
  if (old.heldWhileLost) return { name: 'kept', dropout, believed };
  if (old.backAfterLanding && old.phase !== 'grounded') return { name: 'turning-back', dropout, believed };
  return { name: dropout.kind === 'silence' ? 'silent' : 'out-of-hand', dropout, believed };
}

function beliefOf({ phase, readyAtMs, sortie, offered, silences, silentFrom, ...old }: Flags): InHand {
  if (phase === 'grounded') return { name: old.needsParking ? 'landed' : 'parked', readyAtMs };
  const asSent = ({ id, route }: Sortie): Sortie => ({ id, route: { ...route, unbraked: true } });
  const sorties = { confirmed: sortie && asSent(sortie), offered: offered.map(asSent) };
  const outing = { sinceMs: old.phaseSinceMs, ...sorties, silences, silentFrom };
  const next = old.landing ? 'landing' : old.needsMission ? 'rerouting' : 'on-tour';
  if (phase === 'launching') return { name: 'launching', next, outing };
  return old.held || old.heldWhileLost ? { name: 'holding', next, outing } : { name: next, outing };
}
