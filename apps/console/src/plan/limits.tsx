import type { PlanOptions } from '@picket/contracts';
import type { ReactNode } from 'react';
import { orders } from '../orders.js';
import { useStore } from '../store.js';
import { NumberField } from '../ui/fields.js';

/** The standing orders that a plan is made for. They have one value, whether set under Plan or under Dispatch. */
export type Limits = Pick<PlanOptions, 'reservePercent' | 'ceilingM' | 'layerGapM'>;

export const NO_LIMITS = { reservePercent: undefined, ceilingM: undefined, layerGapM: undefined };

export function limitsOf({ reservePercent, ceilingM, layerGapM }: Limits): Limits {
  return { reservePercent, ceilingM, layerGapM };
}

export const areSameLimits = (a: Limits, b: Limits): boolean =>
  JSON.stringify(limitsOf(a)) === JSON.stringify(limitsOf(b));

export function editLimits(change: Limits): void {
  const { settings } = orders.value;
  const {
    reservePercent = settings.reservePercent,
    ceilingM = settings.ceilingM,
    layerGapM = settings.layerGapM,
  } = change;
  orders.edit({ settings: { ...settings, reservePercent, ceilingM, layerGapM } });
}

export function LimitFields(): ReactNode {
  const { reservePercent, ceilingM } = useStore(orders, ({ settings }) => settings);
  return (
    <div className="fields">
      <NumberField
        label="Battery reserve"
        unit="%"
        value={reservePercent}
        min={0}
        max={80}
        onChange={(next) => editLimits({ reservePercent: next })}
      />
      <NumberField
        label="Ceiling"
        unit="m"
        value={ceilingM}
        min={10}
        max={6000}
        onChange={(next) => editLimits({ ceilingM: next })}
      />
    </div>
  );
}
