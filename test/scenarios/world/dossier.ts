import type { ZoneRange } from '@picket/contracts';
import type { FailureKind, SimulatedVehicle } from '@picket/simulator';

/** The safety rules by number, and the referee's other checks by name. */
export type Rule =
  1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9 | 10 | 11 | 12 | 13 | 'one owner' | 'true dropout' | 'ends' | 'no fault';

export type Flag = (rule: Rule, text: string) => void;

/** What all the referee's checks know of one vehicle. */
export interface Dossier {
  readonly vehicle: SimulatedVehicle;
  /** Every failure that it has been given, mended or not. */
  readonly faults: Set<FailureKind>;
  heardAtMs: number;
  /** The operator's last `return` or `land` in this flight, until the operator's `hold` has reached it. */
  told?: { readonly command: 'return' | 'land'; readonly atMs: number } | undefined;
  /** The server has been killed during this flight, or before it and was still dead. */
  wasOrphaned: boolean;
  /** How near a depot it must land: near the pads, unless the operator has taken it back where it stood. */
  depotReachM: number;
}

/** With what only the checks of orders and dropouts need. */
export interface FullDossier extends Dossier {
  launchOrders: Set<number>;
  takeOffs: number;
  rebootedAtMs: number;
  /** Since when a failsafe or a pilot really has it, and whether a heartbeat that says so has reached Picket. */
  lostSinceMs?: number;
  picketKnows: boolean;
  /** It has really been in a failsafe, and when its one text of a lost link last reached Picket. */
  hadFailsafe: boolean;
  toldOfLinkAtMs?: number;
  /** It was told to land where it was, or had cause to. */
  mayEndAnywhere: boolean;
  heldAtMs?: number;
  /** The operator has held it in this flight, and was told that it lacked the charge for that. */
  wasHeldShort?: boolean;
  /** It has stood in a hold in this flight, with no server to end that. */
  wasLeftInHold?: boolean;
}

export const zonesIn = (ranges: readonly ZoneRange[]) =>
  ranges.flatMap(({ firstZone, lastZone }) =>
    Array.from({ length: lastZone - firstZone + 1 }, (_, i) => firstZone + i),
  );
