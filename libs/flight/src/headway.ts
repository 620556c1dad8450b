import type { PatrolSettings, Position } from '@picket/contracts';
import { distanceToSegmentM, nearDistanceM, toCartesian } from '@picket/geo';
import { type Route, targetOf } from './route.js';

const PROGRESS_M = 3;
const OFF_ROUTE_FOR_MS = 3000;

/** Whether a vehicle is getting on with its route. */
export class Headway {
  private point = -1;
  /** The nearest that it has come to that point. */
  private acrossM = Infinity;
  private upM = Infinity;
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
    // The ground may lie lower than the pad's altitude said, so in a landing any descent is progress.
    const isLanding = point >= route.points.length;
    const acrossM = nearDistanceM(position, target);
    const upM = isLanding ? position.altitudeAmslM : Math.abs(target.altitudeAmslM - position.altitudeAmslM);
    if (this.progressAtMs === undefined || point !== this.point) this.acrossM = this.upM = Infinity;
    // Each counts alone: on its way down a steep leg that it has overshot, it first moves off sideways.
    if (acrossM < this.acrossM - PROGRESS_M || upM < this.upM - PROGRESS_M) {
      this.acrossM = Math.min(this.acrossM, acrossM);
      this.upM = Math.min(this.upM, upM);
      [this.point, this.progressAtMs] = [point, atMs];
    }
    this.offRouteSinceMs = isOffRoute(route, point, position, offRouteM)
      ? (this.offRouteSinceMs ?? atMs)
      : undefined;
    if (atMs - (this.offRouteSinceMs ?? atMs) >= OFF_ROUTE_FOR_MS) return 'off-route';
    return atMs - this.progressAtMs! > stallS * 1000 ? 'stalled' : undefined;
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
