import type { Coverage, Patrol, Revision } from '@picket/contracts';
import { useMemo } from 'react';
import { get, path } from '../server/api.js';
import { useAnswer } from '../server/use-answer.js';
import { type Span, stateSpans } from '../zones/spans.js';
import { useSteady } from '../zones/use-steady.js';
import { sharesOf, uavNumbers } from './fleet.js';

export interface Comparison {
  readonly revision: Revision;
  readonly isProposal: boolean;
  readonly before: readonly Span[];
  readonly after: readonly Span[];
}

/** Who had which zones just before a replan and just after: for the waiting proposal, or else for revision `number`. */
export function useComparison(
  patrol: Patrol | undefined,
  number: number | undefined,
): { value?: Comparison | undefined; error?: Error | undefined } {
  const { id = '', proposal, zoneCount = 0, members = [] } = patrol ?? {};
  const wanted = proposal?.number ?? number;
  const { value, error } = useAnswer(
    wanted && `${id} ${wanted} ${proposal ? 'proposed' : 'stored'}`,
    async (signal) => {
      const revisions = await get<Revision[]>(path`/patrols/${id}/revisions`, signal);
      const revision = proposal ?? revisions.find((each) => each.number === wanted);
      if (!revision) throw new Error('That replan is not stored.');
      const coverage = await get<Coverage[]>(path`/patrols/${id}/coverage?round=${revision.round}`, signal);
      return {
        revision,
        isProposal: proposal !== undefined,
        earlier: revisions.findLast((each) => each.number < revision.number && each.round === revision.round),
        flown: new Set(coverage.flatMap(({ zone, atMs }) => (atMs <= revision.atMs ? zone : []))),
      };
    },
  );
  const numbers = useSteady([...uavNumbers(members)]);
  const comparison = useMemo(() => {
    if (!value) return undefined;
    const spansOf = (revision: Revision | undefined): Span[] =>
      stateSpans(zoneCount, sharesOf(revision?.assignments ?? [], new Map(numbers)), (zone) =>
        value.flown.has(zone),
      );
    return {
      revision: value.revision,
      isProposal: value.isProposal,
      before: spansOf(value.earlier),
      after: spansOf(value.revision),
    };
  }, [value, zoneCount, numbers]);
  return { value: comparison, error };
}
