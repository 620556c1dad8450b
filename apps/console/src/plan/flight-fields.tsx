import { MAX_SORTIES, type PlanOptions, planOptionsSchema } from '@picket/contracts';
import { type ReactNode, useState } from 'react';
import { Check, Fold, NumberField } from '../ui/fields.js';
import { Button } from '../ui/parts.js';
import { DEFAULT_OPTIONS, editOptions } from './draft.js';
import { LimitFields } from './limits.js';

const API_DEFAULTS = planOptionsSchema.parse({});
const FOLDED = ['zoneLengthM', 'maxSorties', 'wind', 'everyUavFlies'];
const WITH_FIELDS = ['heightM', 'speedMps', 'rangeM', 'noFlyAreas', ...FOLDED];

export function FlightFields({ options }: { options: PlanOptions }): ReactNode {
  const { heightM, speedMps, rangeM, zoneLengthM, maxSorties, wind, everyUavFlies } = options;
  // The direction outlasts a speed that is cleared to type another.
  const [lastFromDeg, setLastFromDeg] = useState(0);
  const changed = (Object.keys(options) as (keyof PlanOptions)[]).filter((name) =>
    [DEFAULT_OPTIONS, API_DEFAULTS].every(
      (usual) => JSON.stringify(options[name]) !== JSON.stringify(usual[name]),
    ),
  );
  const set = (name: keyof PlanOptions) => (value: number | boolean | undefined) =>
    editOptions({ [name]: value });
  return (
    <section aria-label="Flight">
      <h3>Flight</h3>
      <div className="fields three">
        <NumberField label="Height" unit="m" value={heightM} min={1} max={5000} onChange={set('heightM')} />
        <NumberField
          label="Speed"
          unit="m/s"
          value={speedMps}
          min={0.1}
          max={200}
          onChange={set('speedMps')}
        />
        <NumberField
          label="Range"
          unit="km"
          empty="Any"
          value={rangeM && rangeM / 1000}
          min={0.1}
          max={100_000}
          onChange={(rangeKm) => editOptions({ rangeM: rangeKm && Math.round(rangeKm * 1000) })}
        />
      </div>
      <LimitFields />
      <Fold summary="Zones, sorties and wind" startsOpen={changed.some((name) => FOLDED.includes(name))}>
        <div className="fields">
          <NumberField
            label="Zone length"
            unit="m"
            empty="Automatic"
            value={zoneLengthM}
            min={10}
            max={100_000}
            onChange={set('zoneLengthM')}
          />
          <NumberField
            label="Most sorties for a UAV"
            whole
            empty="As needed"
            value={maxSorties < MAX_SORTIES ? maxSorties : undefined}
            min={1}
            max={MAX_SORTIES}
            onChange={(most = MAX_SORTIES) => editOptions({ maxSorties: most })}
          />
          <NumberField
            label="Wind"
            unit="m/s"
            empty="None"
            value={wind?.speedMps}
            min={0}
            max={100}
            onChange={(next) => {
              const fromDeg = wind?.fromDeg ?? lastFromDeg;
              setLastFromDeg(fromDeg);
              editOptions({ wind: next === undefined ? undefined : { speedMps: next, fromDeg } });
            }}
          />
          {wind && (
            <NumberField
              label="Blowing from"
              unit="°"
              value={wind.fromDeg}
              min={0}
              max={360}
              onChange={(fromDeg = 0) => editOptions({ wind: { ...wind, fromDeg } })}
            />
          )}
        </div>
        <Check checked={everyUavFlies} onChange={set('everyUavFlies')}>
          Every UAV flies; none stays home as a spare
        </Check>
      </Fold>
      {changed
        .filter((name) => !WITH_FIELDS.includes(name))
        .map((name) => {
          const text = `${name}: ${JSON.stringify(options[name])}`;
          return (
            <div key={name} className="row">
              <code className="clipped grow" title={text}>
                {text}
              </code>
              <Button
                look="quiet"
                icon="cross"
                label={`Reset ${name}`}
                onClick={() => editOptions({ [name]: DEFAULT_OPTIONS[name] })}
              />
            </div>
          );
        })}
    </section>
  );
}
