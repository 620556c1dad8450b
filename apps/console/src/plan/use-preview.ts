import type { ApiError, FleetAnswer, PlanAnswer, PlanPreview } from '@picket/contracts';
import { post, Refusal } from '../server/api.js';
import { useServerInfo } from '../server/session.js';
import { type Answer, useAnswer } from '../server/use-answer.js';
import type { Draft } from './draft.js';

const SETTLE_MS = 200;
export const MAX_CURVE_UAVS = 100;

export interface Preview extends PlanPreview {
  /** What it was made from. */
  readonly draft: Draft;
  /** Set when the range does not suffice. The plan is then the best without a limit, and is only for showing. */
  readonly shortfall?: ApiError;
}

export const fleetSize = ({ depots }: Draft): number => depots.reduce((count, { uavs }) => count + uavs, 0);
const bodyOf = ({ corridor, depots, options }: Draft): object => ({ corridor, depots, options });
const withoutRange = (draft: Draft): Draft => ({
  ...draft,
  options: { ...draft.options, rangeM: undefined },
});

export function usePreview(draft: Draft): Answer<Preview> {
  const isPlannable =
    useServerInfo().permissions.includes('plan') &&
    draft.corridor &&
    draft.depots.length > 0 &&
    draft.omissions.length === 0;
  return useAnswer(
    isPlannable ? draft : undefined,
    async (signal): Promise<Preview> => {
      const ask = (of: Draft): Promise<PlanPreview> => post('/plans/preview', bodyOf(of), signal);
      try {
        return { ...(await ask(draft)), draft };
      } catch (error) {
        if (!(error instanceof Refusal) || error.body.error !== 'rangeShortfall') throw error;
        return { ...(await ask(withoutRange(draft))), draft, shortfall: error.body };
      }
    },
    { delayMs: SETTLE_MS },
  );
}

/** Asked after the preview, so that it never holds the preview up. */
export function useFleetCurve({ draft }: Preview): Answer<FleetAnswer[]> {
  return useAnswer(draft, async (signal) => {
    const question = {
      question: 'fleet-curve',
      uavs: Math.min(MAX_CURVE_UAVS, Math.max(8, 2 * fleetSize(draft))),
    };
    const answer = await post<PlanAnswer>(
      '/plans/questions',
      { ...bodyOf(withoutRange(draft)), question },
      signal,
    );
    return answer.question === 'fleet-curve' ? answer.fleets : [];
  });
}
