import type { ReactNode } from 'react';
import { roundStep } from '../format.js';
import { useSize } from '../ui/use-size.js';

const MARGIN = { left: 46, right: 14, top: 8, bottom: 20 };

export interface Axis {
  readonly from: number;
  readonly to: number;
  readonly text: (value: number) => string;
  readonly leastStep?: number;
}

export type Scale = (value: number) => number;

interface ChartProps {
  /** What the chart shows, for those who cannot see it. */
  readonly label: string;
  readonly across: Axis;
  readonly up: Axis;
  readonly children: (x: Scale, y: Scale) => ReactNode;
}

function ticks({ from, to, leastStep = 0 }: Axis, most: number): number[] {
  const step = Math.max(leastStep, roundStep((to - from) / Math.max(1, most)));
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
}

export function Chart({ label, across, up, children }: ChartProps): ReactNode {
  const [measure, { width, height }] = useSize();
  const [plotWidth, plotHeight] = [width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom];
  const x: Scale = (value) =>
    MARGIN.left + (plotWidth * (value - across.from)) / (across.to - across.from || 1);
  const y: Scale = (value) => MARGIN.top + (plotHeight * (up.to - value)) / (up.to - up.from || 1);
  return (
    <div className="chart" ref={measure}>
      {plotWidth > 0 && (
        <svg width={width} height={height} role="img" aria-label={label}>
          {ticks(up, plotHeight / 22).map((value) => (
            <g key={value}>
              <line className="rule" x1={x(across.from)} x2={x(across.to)} y1={y(value)} y2={y(value)} />
              <text x={MARGIN.left - 6} y={y(value) + 4} textAnchor="end">
                {up.text(value)}
              </text>
            </g>
          ))}
          {ticks(across, plotWidth / 44).map((value) => (
            <text key={value} x={x(value)} y={height - 4} textAnchor="middle">
              {across.text(value)}
            </text>
          ))}
          {children(x, y)}
        </svg>
      )}
    </div>
  );
}
