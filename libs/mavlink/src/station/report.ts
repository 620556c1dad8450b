import type { Vehicle } from '@picket/contracts';
import { recognise } from '../autopilots/registry.js';
import type { OnBoard } from '../cockpit/on-board.js';
import type { RoundTrip } from '../protocols/round-trip.js';
import type { Address } from '../wire/encoder.js';
import type { Message } from '../wire/messages.js';
import type { ParameterBook } from './parameter-book.js';
import type { RallyPoints } from './rally-points.js';
import type { Telemetry } from './telemetry.js';

interface Known {
  readonly linkUrl: string;
  readonly telemetry: Telemetry;
  readonly onBoard: OnBoard;
  readonly parameters: ParameterBook;
  readonly rallyPoints: RallyPoints;
  readonly unusable: string | undefined;
  /** Of two aircraft with one id, the last to speak may be the one on the ground. This is the other's heartbeat. */
  readonly armedTwin: Message<'HEARTBEAT'> | undefined;
}

/** All that is known of a vehicle, as the rest of Picket sees it. */
export function reportOf(
  vehicle: Pick<Vehicle, 'id' | 'heardAtMs'> & { readonly address: Address; readonly roundTrip: RoundTrip },
  known: Known,
): Vehicle {
  const { telemetry, onBoard, parameters, rallyPoints, armedTwin } = known;
  const { heardAtMs } = vehicle;
  const { armed, airborne, failsafe } = telemetry.flying;
  const health = telemetry.health(heardAtMs);
  const isOneArmed = armedTwin !== undefined;
  const { mode, modeName } =
    (armedTwin && recognise(armedTwin).adapter?.modeOf(armedTwin.customMode)) ?? telemetry.flying;
  const { home, wind } = telemetry.surroundings.report(airborne, heardAtMs);
  const { handling, homing } = parameters.report(telemetry.recognition.adapter, rallyPoints.areHeld);
  // Field by field: spreads are slow, and this is made several times a second for every vehicle.
  return {
    id: vehicle.id,
    link: known.linkUrl,
    systemId: vehicle.address.systemId,
    autopilot: telemetry.recognition.autopilot,
    airframe: telemetry.recognition.airframe,
    unusable: known.unusable,
    holdsForUpload: telemetry.recognition.adapter?.holdsForUpload ?? false,
    heardAtMs,
    roundTripMs: vehicle.roundTrip.meanMs && Math.round(vehicle.roundTrip.meanMs),
    mode,
    modeName,
    armed: armed || isOneArmed,
    airborne: airborne || isOneArmed,
    failsafe,
    position: health.position,
    hasFix: health.hasFix,
    readyToArm: health.readyToArm,
    awaiting: health.awaiting,
    batteryPercent: health.batteryPercent,
    batteryLow: health.batteryLow,
    fliesOn: health.fliesOn,
    stationFailsafe: health.stationFailsafe,
    firmware: health.firmware,
    warning: health.warning,
    home,
    wind,
    handling,
    homing,
    badRallyPoints: rallyPoints.badCount,
    upload: onBoard.upload,
    flightPoint: onBoard.flightPoint(telemetry.missionCurrent),
    missionReplaced: onBoard.replaced,
  };
}
