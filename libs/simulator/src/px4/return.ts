import { type LatLon, nearDistanceM } from '@picket/geo';
import { common } from '@picket/mavlink';
import type { Autopilot } from '../autopilot/autopilot.js';
import { RALLY } from '../autopilot/board.js';
import { placeOf, pointOf } from '../autopilot/items.js';
import type { Leg } from '../autopilot/navigator.js';
import { RADIANS } from '../model/places.js';
import type { Announcer } from './announcer.js';

/** A rally point this near to home is passed over. */
const PART_OF_HOME_M = 10;
/** For a rally point in any other frame, PX4 leaves the place to return to unset, and flies there. */
const RALLY_FRAMES: readonly number[] = [common.MavFrame.GLOBAL, common.MavFrame.GLOBAL_RELATIVE_ALT];
const UNSET_PLACE = { lat: 0, lon: 0, altitudeAmslM: 0 };

/** Straight to home or to a nearer rally point, RTL_RETURN_ALT above it or as high as it already is. */
export function returnLegs(px4: Autopilot & { readonly announcer: Announcer }): Leg[] {
  const { board, home, navigator } = px4;
  const { airframe, storage, parameters } = board;
  const awayM = (point: LatLon): number => nearDistanceM(point, airframe.place);
  const [rally] = storage.lists[RALLY].filter(
    (item) => nearDistanceM(pointOf(item), home) > PART_OF_HOME_M && awayM(pointOf(item)) < awayM(home),
  ).sort((a, b) => awayM(pointOf(a)) - awayM(pointOf(b)));
  const isUsable = !rally || RALLY_FRAMES.includes(rally.frame);
  if (!isUsable) px4.announcer.warn('RTL: unsupported MAV_FRAME');
  if (!airframe.airborne) return [];
  const target = !isUsable ? UNSET_PLACE : rally ? placeOf(rally, airframe, home) : home;
  const coneDeg = parameters.get('RTL_CONE_ANG');
  const isInCone = coneDeg > 0 && awayM(target) <= parameters.get('RTL_MIN_DIST');
  const coneM = isInCone ? awayM(target) / Math.tan(Math.min(89, coneDeg) * RADIANS) : Infinity;
  const heightM = Math.min(coneM, parameters.get('RTL_RETURN_ALT'));
  return [
    ...navigator.returnTo(target, target.altitudeAmslM + heightM),
    { kind: 'land', groundAmslM: Math.min(home.altitudeAmslM, target.altitudeAmslM) },
  ];
}
