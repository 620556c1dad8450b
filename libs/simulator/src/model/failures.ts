import { InputError } from '@picket/contracts';

export const FAILURE_KINDS = [
  'crash',
  'power',
  'link',
  'battery',
  'gps',
  'pilot',
  'failsafe',
  'stuck',
  'drift',
  'refuse-upload',
  'refuse-arm',
] as const;

export type FailureKind = (typeof FAILURE_KINDS)[number];

export interface PlannedFailure {
  /** Numbered from 1. */
  readonly uav: number;
  readonly kind: FailureKind;
  /** How far into its first mission, from 0 to 100. */
  readonly percent: number;
}

/** Reads UAV:KIND@PERCENT, such as `3:crash@30`. */
export function parseFailure(text: string): PlannedFailure {
  const refuse = (cause: string): never => {
    throw new InputError(`The failure "${text}" ${cause}.`, 'fail');
  };
  const [, uav, name, percent] =
    /^(\d+):([^@]+)@(-?\d+(?:\.\d+)?)%?$/.exec(text.trim()) ??
    refuse('is not of the form UAV:KIND@PERCENT, such as 3:crash@30');
  const kind =
    FAILURE_KINDS.find((known) => known === name?.toLowerCase()) ??
    refuse(`needs one of these kinds: ${FAILURE_KINDS.join(', ')}`);
  if (Number(uav) < 1) refuse('names UAV 0, but UAVs are numbered from 1');
  if (Number(percent) < 0 || Number(percent) > 100) refuse('needs a percentage from 0 to 100');
  return { uav: Number(uav), kind, percent: Number(percent) };
}
