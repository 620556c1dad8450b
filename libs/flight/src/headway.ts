import type { PatrolSettings, Position } from '@picket/contracts';
import { distanceToSegmentM, nearDistanceM, toCartesian } from '@picket/geo';
import { type Route, targetOf } from './route.js';

const PROGRESS_M = 3;
const OFF_ROUTE_FOR_MS = 3000;

/** Whether a vehicle is getting on with its route. */
export class Headway {
  private point = -1;
  private closestM = Infinity;
  private progressAtMs: number | undefined;
  private offRouteSinceMs: number | undefined;

  reset(): void {
    this.progressAtMs = this.offRouteSinceMs = undefined;
  }

  judge(
    route: Route,
    point: number,
    position: Position,
    { stallS, offRouteM }: PatrolSettings,
  ): 'stalled' | 'off-route' | undefined {
    const { atMs } = position;
    const target = targetOf(route, point);
    const leftM = nearDistanceM(position, target) + Math.abs(target.altitudeAmslM - position.altitudeAmslM);
    // The ground may lie lower than the pad's altitude said, so in a landing any descent is progress.
    const toGoM = point < route.points.length ? leftM : position.altitudeAmslM;
    if (this.progressAtMs === undefined || point !== this.point || toGoM < this.closestM - PROGRESS_M) {
      [this.point, this.closestM, this.progressAtMs] = [point, toGoM, atMs];
    }
    this.offRouteSinceMs = isOffRoute(route, point, position, offRouteM)
      ? (this.offRouteSinceMs ?? atMs)
      : undefined;
    if (atMs - (this.offRouteSinceMs ?? atMs) >= OFF_ROUTE_FOR_MS) return 'off-route';
    return atMs - this.progressAtMs > stallS * 1000 ? 'stalled' : undefined;
  }
}

function isOffRoute(route: Route, point: number, position: Position, limitM: number): boolean {
  // The way to the first point starts wherever the vehicle was when the mission took effect.
  if (point === 0) return false;
  const here = toCartesian(position);
  // The item number may lag, so any later leg counts too.
  for (let leg = point; leg <= route.points.length; leg++) {
    const [from, to] = [toCartesian(route.points[leg - 1]!), toCartesian(targetOf(route, leg))];
    if (distanceToSegmentM(here, from, to) <= limitM) return false;
  }
  return true;
}
