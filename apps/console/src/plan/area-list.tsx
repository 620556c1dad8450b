import { areaName, mayBeAuthorised, type PlanOptions, restrictionText } from '@picket/contracts';
import type { ReactNode } from 'react';
import { live } from '../server/session.js';
import { Check } from '../ui/fields.js';
import { Button, Paged } from '../ui/parts.js';
import { editOptions } from './draft.js';

export function AreaList({ options: { noFlyAreas, flightTime } }: { options: PlanOptions }): ReactNode {
  return (
    <>
      <Paged items={noFlyAreas} className="areas" label="No-fly areas">
        {(area, index) => (
          <li key={index} className="row">
            <span className="area-entry grow">
              <span className="clipped">{areaName(area, index)}</span>
              {(area.kind ?? area.floor ?? area.ceiling ?? area.times) && (
                <small>{restrictionText(area)}</small>
              )}
              {area.message && <small>{area.message}</small>}
              {mayBeAuthorised(area) && (
                <Check
                  checked={area.authorised ?? false}
                  onChange={(authorised) =>
                    editOptions({ noFlyAreas: noFlyAreas.with(index, { ...area, authorised }) })
                  }
                >
                  We are authorised to fly here
                </Check>
              )}
            </span>
            <Button
              look="quiet"
              icon="cross"
              label={`Remove ${areaName(area, index)}`}
              onClick={() => editOptions({ noFlyAreas: noFlyAreas.toSpliced(index, 1) })}
            />
          </li>
        )}
      </Paged>
      {noFlyAreas.some(({ times }) => times) && (
        <Check
          checked={flightTime !== undefined}
          onChange={(isOn) => editOptions({ flightTime: isOn ? { fromMs: live.value.nowMs } : undefined })}
        >
          Keep out of areas with hours all day, as exported missions must
        </Check>
      )}
    </>
  );
}
