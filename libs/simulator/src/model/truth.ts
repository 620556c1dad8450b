import type { LatLon } from '@picket/geo';
import type { MissionItem } from '@picket/mavlink';
import type { FailureKind } from './failures.js';

export interface Place extends LatLon {
  readonly altitudeAmslM: number;
}

export type FlightMode = 'mission' | 'hold' | 'return' | 'land' | 'guided' | 'manual';

/**
 * `impact`: it flew into the ground. `flat-battery`: it ran out in the air. `failure`: an injected `crash` or
 * `power`. `motors-off`: it was disarmed by force or rebooted in the air.
 */
export type WreckCause = 'impact' | 'flat-battery' | 'failure' | 'motors-off';

export interface Sender {
  readonly systemId: number;
  readonly componentId: number;
}

/** What is really so, whatever the vehicle reports. For tests only: a ground station must not read it. */
export interface Truth {
  readonly position: LatLon;
  readonly altitudeAmslM: number;
  readonly heightAboveGroundM: number;
  readonly armed: boolean;
  readonly airborne: boolean;
  /** Falling, or lying where it fell. It never flies again. */
  readonly wrecked: boolean;
  readonly wreckedBy: WreckCause | undefined;
  readonly mode: FlightMode;
  /** A failsafe chose the present mode. */
  readonly failsafe: boolean;
  /** The autopilot reports a failsafe, whether or not that has acted. */
  readonly critical: boolean;
  /** A pilot has the sticks, or a station chose a manual mode. */
  readonly takenOver: boolean;
  readonly rangeLeftM: number;
  readonly takeOffs: number;
  readonly cameraRunning: boolean;
  readonly currentItem: number;
  /** As uploaded. On ArduCopter, item 0 is home. */
  readonly items: readonly MissionItem[];
  /** False from an ArduCopter's MISSION_COUNT until that transfer completes. */
  readonly whole: boolean;
}

type OwnDeed =
  | { readonly type: 'armed' | 'disarmed' | 'tookOff' | 'landed' | 'batterySwapped' | 'rebooted' }
  | { readonly type: 'crashed'; readonly cause: WreckCause }
  | { readonly type: 'failed'; readonly kind: FailureKind }
  | {
      /** It begins or resumes flying mission items, or they were changed under it. */
      readonly type: 'missionStarted';
      readonly items: readonly MissionItem[];
      readonly index: number;
      readonly whole: boolean;
    };

/** Told on arrival, before it takes effect, and whether or not the autopilot then accepts it. */
type Order = { readonly sender: Sender } & (
  | {
      readonly type: 'command';
      readonly command: number;
      readonly params: readonly number[];
      /** False for a command that only asks for messages. */
      readonly steers: boolean;
    }
  | { readonly type: 'modeChange'; readonly mode: FlightMode | undefined }
  /** An upload begins. Clearing a list is an upload of no items. */
  | { readonly type: 'missionTransfer'; readonly missionType: number; readonly count: number }
  | { readonly type: 'setCurrent'; readonly index: number }
  | { readonly type: 'parameterSet'; readonly name: string }
);

export type Deed = OwnDeed | Order;
export type Happening = Deed & { readonly atMs: number };
