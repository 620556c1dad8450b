import { patrolSettingsSchema } from '@picket/contracts';
import { buildRoute, type RouteRequest } from './build-route.js';
import { type Cost, type Flying, routeCost } from './cost.js';
import type { Route } from './route.js';

export interface Work extends Pick<RouteRequest, 'zones' | 'landscape' | 'passes' | 'pad'> {
  readonly airborneAt?: RouteRequest['airborneAt'];
  readonly skipM?: number;
  /** Over the zones, and on the way to and from them. */
  readonly heightM: number;
  readonly transitM: number;
  readonly toleranceM?: number;
}

const LINE_TOLERANCE_M = patrolSettingsSchema.shape.lineToleranceM.parse(undefined);

/** The route of some passes with the sky to itself, and its cost. Undefined where there is no way. */
export function flyWork(flying: Flying, work: Work): (Cost & { readonly route: Route }) | undefined {
  const { heightM, transitM, toleranceM = LINE_TOLERANCE_M, ...request } = work;
  const route = buildRoute({
    toleranceM,
    floorM: heightM,
    chooseHeights: ({ runs }) => ({ transitM, runsM: runs.map(() => heightM) }),
    ...request,
  });
  return typeof route === 'string' ? undefined : { route, ...routeCost(flying, route, work.airborneAt) };
}
