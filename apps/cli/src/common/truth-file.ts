import { closeSync, openSync, writeSync } from 'node:fs';
import { InputError } from '@picket/contracts';
import { type Clock, every } from '@picket/mavlink';
import type { Happening, SimulatedVehicle } from '@picket/simulator';

const RECORDED = new Set<Happening['type']>(['armed', 'tookOff', 'landed', 'disarmed', 'crashed', 'failed']);

/** Appends ground truth as JSON lines, unbuffered so that it can be read as it grows. Returns how to stop. */
export function recordTruth(path: string, clock: Clock, vehicles: readonly SimulatedVehicle[]): () => void {
  let file: number;
  try {
    file = openSync(path, 'a');
  } catch (error) {
    throw new InputError(`Cannot write to --truth ${path}: ${(error as Error).message}.`, 'truth');
  }
  const lineOf = (index: number, happening: object): string => {
    const { position, altitudeAmslM, heightAboveGroundM, armed, airborne, mode, rangeLeftM, wreckedBy } =
      vehicles[index]!.truth;
    const state = { altitudeAmslM, armed, airborne, mode, heightAboveGroundM, rangeLeftM, wreckedBy };
    return `${JSON.stringify({ uav: index + 1, ...happening, ...position, ...state })}\n`;
  };
  let isOpen = true;
  for (const [index, vehicle] of vehicles.entries()) {
    vehicle.onHappening((happening) => {
      if (isOpen && RECORDED.has(happening.type)) writeSync(file, lineOf(index, happening));
    });
  }
  const cancel = every(clock, 1000, () => {
    const now = { type: 'position', atMs: clock.nowMs() };
    writeSync(file, vehicles.map((_, index) => lineOf(index, now)).join(''));
  });
  return () => {
    isOpen = false;
    cancel();
    closeSync(file);
  };
}
