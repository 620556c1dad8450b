import type { HeightProfile, Tour } from '@picket/contracts';
import { memo, type ReactNode, useMemo } from 'react';
import { counted, durationText, lengthText, zonesText } from '../format.js';
import { tourColours, usePalette } from '../theme.js';
import { Badge, Paged } from '../ui/parts.js';
import type { Span } from '../zones/spans.js';
import { Strip } from '../zones/strip.js';
import { Chart } from './chart.js';
import { fleetSize, MAX_CURVE_UAVS, type Preview, useFleetCurve } from './use-preview.js';

const tickText = (lengthM: number): string => (lengthM === 0 ? '0' : lengthText(lengthM).replace('.0', ''));

export const PlanResults = memo(function PlanResults({
  preview,
  spans,
}: {
  preview: Preview;
  spans: readonly Span[];
}): ReactNode {
  const lanes = useMemo(() => [{ name: 'Tours', spans }], [spans]);
  return (
    <>
      <Strip zones={preview.geometry.zones} lanes={lanes} />
      <div className="figures">
        <TourBars preview={preview} />
        <Profile profile={preview.profile} />
        <FleetCurve preview={preview} />
      </div>
    </>
  );
});

/** Each bar is the range that a tour uses, with its take-off, corners, climbs and landing. */
function TourBars({ preview: { plan, draft, shortfall } }: { preview: Preview }): ReactNode {
  const palette = usePalette();
  const { rangeM, reservePercent = 0 } = draft.options;
  const usableM = rangeM && rangeM * (1 - reservePercent / 100);
  const usedM = (tour: Tour): number => tour.rangeUsedM ?? tour.lengthM;
  const widestM = plan.tours.reduce((most, tour) => Math.max(most, usedM(tour)), rangeM ?? 0);
  const percent = (lengthM: number): string => `${(100 * lengthM) / widestM}%`;
  return (
    <figure>
      <figcaption>
        Range used{' '}
        <span>
          {rangeM === undefined ? 'with no range set' : `of ${lengthText(rangeM)}, less ${reservePercent} %`}
        </span>
      </figcaption>
      <div className="scrolls" tabIndex={0} role="group" aria-label="Tour lengths">
        <Paged items={plan.tours} className="tours" label="Tours">
          {(tour) => {
            const isOver = shortfall !== undefined && usedM(tour) > (usableM ?? Infinity);
            return (
              <li
                key={tour.firstZone}
                title={`${tour.depot}, ${zonesText([tour])}, ${lengthText(tour.lengthM)} in ${durationText(tour.durationS)}`}
              >
                <Badge uav={tour.uav} />
                <span className="tour-bar">
                  <span
                    style={{ width: percent(usedM(tour)), background: tourColours(palette, tour.uav)[0] }}
                  />
                  {usableM !== undefined && <i style={{ left: percent(usableM) }} />}
                </span>
                <span className={isOver ? 'danger' : ''}>
                  {lengthText(usedM(tour))}
                  {isOver && ', too long'}
                </span>
              </li>
            );
          }}
        </Paged>
      </div>
    </figure>
  );
}

function Profile({ profile: { samples, hasTerrain } }: { profile: HeightProfile }): ReactNode {
  const lowM = Math.min(...samples.map(({ groundAmslM }) => groundAmslM));
  const highM = Math.max(...samples.map(({ flightAmslM }) => flightAmslM));
  const clearanceM = Math.min(...samples.map(({ groundAmslM, flightAmslM }) => flightAmslM - groundAmslM));
  const endM = samples.at(-1)?.alongM ?? 0;
  // Without terrain no altitude is known, only the height over the depot.
  const datumM = hasTerrain ? 0 : lowM;
  const marginM = (highM - lowM) / 6;
  const up = {
    from: lowM - datumM - marginM,
    to: highM - datumM + marginM,
    text: (heightM: number) => `${heightM} m`,
  };
  return (
    <figure>
      <figcaption>
        Height{' '}
        <span>
          {hasTerrain ? `above sea level, about ${lengthText(clearanceM)} clear` : 'above the highest depot'}
        </span>
      </figcaption>
      <Chart
        label={`The flight clears ${hasTerrain ? 'the terrain' : 'the highest depot'} by about ${lengthText(clearanceM)} at its lowest`}
        across={{ from: 0, to: endM, text: tickText }}
        up={up}
      >
        {(x, y) => {
          const line = (key: 'groundAmslM' | 'flightAmslM'): string =>
            samples
              .map((sample) => `${x(sample.alongM).toFixed(1)},${y(sample[key] - datumM).toFixed(1)}`)
              .join(' ');
          return (
            <>
              <polygon
                className={hasTerrain ? 'ground' : 'ground assumed'}
                points={`${x(0)},${y(up.from)} ${line('groundAmslM')} ${x(endM)},${y(up.from)}`}
              />
              <polyline className="curve" points={line('flightAmslM')} />
            </>
          );
        }}
      </Chart>
    </figure>
  );
}

function FleetCurve({ preview }: { preview: Preview }): ReactNode {
  const { latest = [], value, error } = useFleetCurve(preview);
  const fleets = latest.flatMap(({ uavs, longestTourM }) =>
    longestTourM === null ? [] : { uavs, longestTourM },
  );
  const own = { uavs: fleetSize(preview.draft), longestTourM: preview.plan.longestTourM };
  const mostM = Math.max(own.longestTourM, ...fleets.map(({ longestTourM }) => longestTourM));
  const said = fleets
    .slice(0, 12)
    .map(({ uavs, longestTourM }) => `${counted(uavs, 'UAV')}: ${lengthText(longestTourM)}`);
  return (
    <figure aria-busy={!value && !error}>
      <figcaption>
        Longest tour{' '}
        <span title="Each fleet is spread over the depots as well as it can be">by number of UAVs</span>
      </figcaption>
      {error || fleets.length === 0 ? (
        <p className="hint">{error?.message ?? 'Working it out…'}</p>
      ) : (
        <Chart
          label={`Longest tour by fleet size. ${said.join('; ')}`}
          across={{ from: 1, to: fleets.at(-1)!.uavs, text: String, leastStep: 1 }}
          up={{ from: 0, to: mostM * 1.05, text: tickText }}
        >
          {(x, y) => (
            <>
              <polyline
                className="curve"
                points={fleets.map(({ uavs, longestTourM }) => `${x(uavs)},${y(longestTourM)}`).join(' ')}
              />
              {fleets.map(({ uavs, longestTourM }) => (
                <circle
                  key={uavs}
                  className="point"
                  cx={x(uavs)}
                  cy={y(longestTourM)}
                  r={fleets.length > 30 ? 1 : 2.5}
                >
                  <title>{`${counted(uavs, 'UAV')}: ${lengthText(longestTourM)}`}</title>
                </circle>
              ))}
              {own.uavs <= MAX_CURVE_UAVS && (
                <g transform={`translate(${x(own.uavs)} ${y(own.longestTourM)})`}>
                  <circle className="own" r={5} />
                  <text className="own" x={8} y={own.longestTourM > 0.25 * mostM ? 16 : -8}>
                    This plan
                  </text>
                </g>
              )}
            </>
          )}
        </Chart>
      )}
    </figure>
  );
}
