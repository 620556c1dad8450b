import type { Preflight } from '@picket/contracts';
import type { ReactNode } from 'react';
import { durationText, sentence, zonesText } from '../format.js';
import { Notice, Paged } from '../ui/parts.js';

/** What the operator accepts by dispatching. */
export function Cautions({ preflight: { cautions = [] } }: { preflight: Preflight }): ReactNode {
  return cautions.map(({ kind, text }) => (
    <Notice key={text} tone={['sorties', 'period', 'shared-air'].includes(kind) ? 'warning' : 'danger'}>
      {text}
    </Notice>
  ));
}

export function Sorties({ preflight: { schedule } }: { preflight: Preflight }): ReactNode {
  const sorties = schedule?.sorties ?? [];
  const areSeveral = sorties.some(({ sortie }) => sortie > 1);
  return (
    <details open={areSeveral} className="sorties">
      <summary>Who flies what</summary>
      <Paged items={sorties} className="" label="Sorties">
        {({ vehicleId, sortie, runs, durationS }) => (
          <li key={`${vehicleId} ${sortie}`} className="row">
            <b className="clipped">{vehicleId}</b>
            <span className="grow">
              {areSeveral ? `Sortie ${sortie}: ${zonesText(runs)}` : sentence(zonesText(runs))}
            </span>
            {durationText(durationS)}
          </li>
        )}
      </Paged>
    </details>
  );
}
