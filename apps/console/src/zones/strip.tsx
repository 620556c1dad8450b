import type { PlanGeometry } from '@picket/contracts';
import { type CSSProperties, memo, type ReactNode, useMemo } from 'react';
import { countZones, durationText, lengthText, roundStep, sentence, zonesText } from '../format.js';
import { type Palette, tourColours, usePalette } from '../theme.js';
import { useSize } from '../ui/use-size.js';
import { AGE_STEPS, type Span } from './spans.js';

const TICK_PX = 90;
const LEAST_SPAN_PX = 4;
const SPANS_SPOKEN = 20;

export interface Lane {
  readonly name: string;
  readonly spans: readonly Span[];
}

interface StripProps {
  readonly zones: PlanGeometry['zones'];
  readonly lanes: readonly Lane[];
  readonly onPick?: (uav: number) => void;
}

/** The corridor pulled straight, to scale: a long thin line is hard to read on a map. */
export const Strip = memo(function Strip({ zones, lanes, onPick }: StripProps): ReactNode {
  const palette = usePalette();
  const [measure, { width }] = useSize();
  const startsM = useMemo(() => {
    const sums = [0];
    for (const { lengthM } of zones) sums.push(sums.at(-1)! + lengthM);
    return sums;
  }, [zones]);
  const totalM = startsM.at(-1)!;
  const stepM = roundStep((totalM * TICK_PX) / Math.max(width, TICK_PX));
  const ticksM = Array.from({ length: Math.ceil(totalM / stepM - 0.7) }, (_, index) => index * stepM);

  const block = (span: Span, isPooled: boolean): ReactNode => {
    const fromM = startsM[span.firstZone - 1] ?? totalM;
    const share = ((startsM[span.lastZone] ?? totalM) - fromM) / totalM;
    const place = { left: `${(100 * fromM) / totalM}%`, width: `${100 * share}%` };
    if (isPooled && span.kind === 'assigned')
      return <span key={span.firstZone} className="span assigned" style={place} />;
    const label = labelOf(span, share * width);
    const pointing = span.kind === 'assigned' && share * width > 14 ? (span.reversed ? 'down' : 'up') : '';
    return (
      <span
        key={span.firstZone}
        className={`span ${span.kind} ${pointing}`}
        style={{ ...place, ...coloursOf(span, palette) }}
        title={describe(span)}
        onClick={() => span.kind === 'assigned' && onPick?.(span.uav)}
      >
        {label && <b>{label}</b>}
      </span>
    );
  };

  return (
    <div className="strip">
      {lanes.map(({ name, spans }) => (
        <div key={name} className="lane">
          <span aria-hidden="true">{name}</span>
          <div role="img" aria-label={`${name}. ${spoken(spans)}`}>
            {spans.length * LEAST_SPAN_PX > width
              ? pooled(spans).map((span) => block(span, true))
              : spans.map((span) => block(span, false))}
          </div>
        </div>
      ))}
      <div className="ruler" ref={measure} aria-hidden="true">
        {ticksM.map((atM) => (
          <span key={atM} style={{ left: `${(100 * atM) / totalM}%` }}>
            {atM === 0 ? 'Start' : lengthText(atM).replace('.0', '')}
          </span>
        ))}
        <span className="last">{lengthText(totalM)}</span>
      </div>
    </div>
  );
});

/** With too many runs to tell apart, neighbours become one, so that what is flown and what is open still show. */
function pooled(spans: readonly Span[]): Span[] {
  const pools: Span[] = [];
  for (const span of spans) {
    const last = pools.at(-1);
    if (span.kind === 'assigned' && last?.kind === 'assigned') last.lastZone = span.lastZone;
    else pools.push({ ...span });
  }
  return pools;
}

function coloursOf(span: Span, palette: Palette): CSSProperties {
  if (span.kind === 'aged') return { background: palette.ages[span.step] };
  if (span.kind !== 'assigned') return {};
  const [background, color] = tourColours(palette, span.uav);
  return { background, color };
}

function labelOf(span: Span, widthPx: number): string | undefined {
  const label =
    span.kind === 'assigned'
      ? String(span.uav)
      : { flown: '', open: 'Nobody', waiting: 'Later', never: '', aged: '' }[span.kind];
  return widthPx > 7 * label.length + 4 ? label : undefined;
}

function describe(span: Span): string {
  if (span.kind === 'aged') return `${sentence(zonesText([span]))}: age ${span.step + 1} of ${AGE_STEPS}`;
  const states = { flown: 'flown', open: 'nobody', waiting: 'a later sortie', never: 'never flown' };
  return `${sentence(zonesText([span]))}: ${span.kind === 'assigned' ? `UAV ${span.uav}` : states[span.kind]}`;
}

function spoken(spans: readonly Span[]): string {
  const rest = countZones(spans.slice(SPANS_SPOKEN));
  return (
    spans.slice(0, SPANS_SPOKEN).map(describe).join('. ') + (rest > 0 ? `. And ${rest} more zones.` : '.')
  );
}

export function StateKey(): ReactNode {
  return (
    <ul className="key" aria-label="Key">
      <li>
        <i className="span flown" />
        Flown
      </li>
      <li>
        <i className="span assigned up" />
        To fly, by UAV
      </li>
      <li>
        <i className="span open" />
        Nobody's
      </li>
    </ul>
  );
}

export function AgeKey({ stepS }: { stepS: number }): ReactNode {
  const { ages } = usePalette();
  return (
    <ul className="key" aria-label="Key">
      {ages.map((background, step) => (
        <li key={background}>
          <i className="span" style={{ background }} />
          {step === ages.length - 1 ? 'Older' : `< ${durationText((step + 1) * stepS)}`}
        </li>
      ))}
      <li>
        <i className="span never" />
        Never
      </li>
    </ul>
  );
}
