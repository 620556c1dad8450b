import { isHolding, isInFailsafe } from '@picket/contracts';
import type { RemoteVehicle } from '@picket/mavlink';
import type { Supervisor } from '@picket/supervisor';

export const MODES = ['hold', 'return', 'land'] as const;

export interface DirectOrder {
  readonly target: 'patrol' | 'vehicle';
  /** A recall is a patrol's return. */
  readonly mode: (typeof MODES)[number];
}

/** After this long unheard, a vehicle may have taken off. */
const FRESH_MS = 3000;

/** Sends an order past the patrols. Gives, by vehicle, why it is not known to have obeyed or to stay on the ground. */
export async function sendDirectly(
  order: DirectOrder,
  vehicleIds: readonly string[],
  vehicles: ReadonlyMap<string, RemoteVehicle>,
  supervisor: Pick<Supervisor, 'checkReturn'>,
): Promise<Map<string, string>> {
  const refusals = await Promise.all(
    vehicleIds.map(async (id): Promise<[string, string][]> => {
      const doubt = await send(order, vehicles.get(id), supervisor);
      return doubt ? [[id, `${id} has not confirmed the order to ${order.mode}: ${doubt}.`]] : [];
    }),
  );
  return new Map(refusals.flat());
}

export function isSeenParked(vehicle: RemoteVehicle | undefined): boolean {
  if (!vehicle || !isHeard(vehicle)) return false;
  const { armed, airborne } = vehicle.report();
  return !armed && !airborne;
}

function isHeard({ clock, heardAtMs }: RemoteVehicle): boolean {
  return clock.nowMs() - heardAtMs <= FRESH_MS;
}

/** An order to a whole patrol takes no vehicle from a pilot, a hold none from a failsafe, and a recall none off its way down. */
async function send(
  { target, mode }: DirectOrder,
  vehicle: RemoteVehicle | undefined,
  supervisor: Pick<Supervisor, 'checkReturn'>,
): Promise<string | undefined> {
  if (isSeenParked(vehicle)) return undefined;
  if (!vehicle?.report().airborne)
    return vehicle && isHeard(vehicle) ? 'it stands armed on the ground' : 'the vehicle is silent';
  const report = vehicle.report();
  if (target === 'patrol' && mode === 'return') {
    if (report.mode === 'return' || report.mode === 'land') return undefined;
    // Its mission ends at a depot, by a checked route.
    const { verdict, text } = supervisor.checkReturn(vehicle.id);
    if (verdict === 'hazard')
      return `it is left in ${report.modeName}. ${text} An order to it alone goes through`;
  }
  const isTaken = report.mode === 'other' || (mode === 'hold' && isInFailsafe(report));
  const result = await vehicle.execute({ kind: mode, byOperator: target === 'vehicle' || !isTaken });
  if (!result.ok) return result.reason;
  const after = vehicle.report();
  return target === 'patrol' && mode === 'hold' && !isHolding(after)
    ? (after.unusable ?? `it is in ${after.modeName}`)
    : undefined;
}
