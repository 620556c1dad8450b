import type { Flight, FlightPoint, Safeguards } from '@picket/contracts';
import { common } from 'mavlink-mappings';
import { coordinates, type MissionItem, missionItem } from './mission-item.js';

const { MavCmd, MavFrame } = common;

export type { Flight, FlightPoint };

/** A flight as the items that one autopilot needs. */
export interface Mission {
  readonly items: readonly MissionItem[];
  /** The item to start on. Items before it belong to the autopilot. */
  readonly firstItem: number;
  /** The item of each of the flight's points. */
  readonly itemOfPoint: readonly number[];
  readonly speedMps: number;
}

export interface LayoutStyle {
  readonly leadingItems: readonly MissionItem[];
  /** The yaw that means "point along the way". */
  readonly freeYaw: number;
  /** The hold time that makes it brake at a waypoint, or 0 if it slows for slopes by itself. */
  readonly brakingHoldS?: number;
}

const GROUND_SPEED = 1;
const THROTTLE_UNCHANGED = -1;

/** ArduPilot keeps whole centimetres, and takes an altitude of 0 for "stay at the present one". */
const NEAR_ZERO_M = 0.02;

const altitudeOf = ({ altitudeM }: FlightPoint): number =>
  Math.abs(altitudeM) < NEAR_ZERO_M ? NEAR_ZERO_M : altitudeM;

export function layOutFlight(flight: Flight, style: LayoutStyle): Mission {
  const { leadingItems, freeYaw, brakingHoldS = 0 } = style;
  const frame = flight.datum === 'amsl' ? MavFrame.GLOBAL_INT : MavFrame.GLOBAL_RELATIVE_ALT_INT;
  const items = [...leadingItems];
  const itemOfPoint: number[] = [];
  const goTo = (command: number, point: FlightPoint, z: number, holdS = 0): number =>
    items.push(missionItem(frame, command, { ...coordinates(point), z, param1: holdS, param4: freeYaw })) - 1;
  const speed = { param1: GROUND_SPEED, param2: flight.speedMps, param3: THROTTLE_UNCHANGED };
  // Unknown at first: the mission that this one replaces may have left it running.
  let cameraRunning: boolean | undefined;

  for (const [index, point] of flight.points.entries()) {
    if (flight.takeOff && index === 0) {
      itemOfPoint.push(goTo(MavCmd.NAV_TAKEOFF, point, altitudeOf(point)));
      continue;
    }
    if (index === (flight.takeOff ? 1 : 0))
      items.push(missionItem(MavFrame.MISSION, MavCmd.DO_CHANGE_SPEED, speed));
    if (flight.cameraSpacingM !== undefined && point.overZones !== cameraRunning) {
      cameraRunning = point.overZones;
      const trigger = cameraRunning ? { param1: flight.cameraSpacingM, param3: 1 } : {};
      items.push(missionItem(MavFrame.MISSION, MavCmd.DO_SET_CAM_TRIGG_DIST, trigger));
    }
    itemOfPoint.push(goTo(MavCmd.NAV_WAYPOINT, point, altitudeOf(point), point.brakes ? brakingHoldS : 0));
  }
  const last = flight.points.at(-1);
  if (!last) throw new RangeError('A flight needs at least one point.');
  goTo(MavCmd.NAV_LAND, last, flight.landingAltitudeM);
  return { items, firstItem: leadingItems.length, itemOfPoint, speedMps: flight.speedMps };
}

/** The point that a vehicle on `item` is heading for; one past the last while it lands. */
export function pointOfItem({ itemOfPoint }: Mission, item: number): number {
  const point = itemOfPoint.findIndex((candidate) => candidate >= item);
  return point < 0 ? itemOfPoint.length : point;
}

export function fenceItems({ fence }: Safeguards): MissionItem[] {
  return fence.map((vertex) =>
    missionItem(MavFrame.GLOBAL_INT, MavCmd.NAV_FENCE_POLYGON_VERTEX_INCLUSION, {
      ...coordinates(vertex),
      param1: fence.length,
    }),
  );
}

/** What a rally point's altitude means to an autopilot: the height to fly there at, or the ground to land on. */
export type RallyAltitude = 'flight' | 'ground';

export function rallyItems(
  { rallyPoints, rallyAboveHomeM }: Safeguards,
  limit: number,
  altitude: RallyAltitude = 'flight',
): MissionItem[] {
  return rallyPoints.slice(0, limit).map((point) => {
    const item = (frame: number, z: number): MissionItem =>
      missionItem(frame, MavCmd.NAV_RALLY_POINT, { ...coordinates(point), z });
    // ArduPilot keeps whole metres.
    if (altitude === 'flight') return item(MavFrame.GLOBAL_RELATIVE_ALT_INT, Math.round(rallyAboveHomeM));
    // PX4 can fly to a rally point only in the frames without _INT.
    return point.groundAmslM === undefined
      ? item(MavFrame.GLOBAL_RELATIVE_ALT, 0)
      : item(MavFrame.GLOBAL, point.groundAmslM);
  });
}
