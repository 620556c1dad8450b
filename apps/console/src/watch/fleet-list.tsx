import { type ReactNode, useState } from 'react';
import { durationText } from '../format.js';
import { Icon } from '../ui/icon.js';
import { LongList } from '../ui/long-list.js';
import { Badge, StatusText } from '../ui/parts.js';
import { type Entry, isHeard, linkText, statusOf } from './fleet.js';

const ROW_PX = 56;
const FILTER_FROM = 16;

interface FleetListProps {
  readonly entries: readonly Entry[];
  readonly nowMs: number;
  readonly reservePercent: number;
  readonly selectedId: string | undefined;
  readonly onSelect: (id: string | undefined) => void;
}

export function FleetList({
  entries,
  nowMs,
  reservePercent,
  selectedId,
  onSelect,
}: FleetListProps): ReactNode {
  const [filter, setFilter] = useState('');
  const wanted = filter.trim().toLowerCase();
  const matches = (entry: Entry): boolean =>
    String(entry.uav) === wanted ||
    `${entry.id}\n${entry.member?.depot ?? ''}\n${statusOf(entry, nowMs).text}`
      .toLowerCase()
      .includes(wanted);
  const shown = wanted === '' ? entries : entries.filter(matches);
  return (
    <>
      {(entries.length >= FILTER_FROM || filter !== '') && (
        <input
          className="filter"
          type="search"
          aria-label="Filter vehicles"
          placeholder="Filter by name, depot or state"
          value={filter}
          onChange={({ target }) => setFilter(target.value)}
        />
      )}
      {shown.length === 0 ? (
        <p className="hint padded">{entries.length === 0 ? 'No vehicle is heard.' : 'No vehicle matches.'}</p>
      ) : (
        <LongList label="Vehicles" items={shown} rowPx={ROW_PX} selectedId={selectedId} onSelect={onSelect}>
          {(entry) => <Row entry={entry} nowMs={nowMs} reservePercent={reservePercent} />}
        </LongList>
      )}
    </>
  );
}

function Row({
  entry,
  nowMs,
  reservePercent,
}: {
  entry: Entry;
  nowMs: number;
  reservePercent: number;
}): ReactNode {
  const { vehicle, member } = entry;
  const percent = vehicle?.batteryPercent;
  const isLow = percent !== undefined && percent <= reservePercent;
  return (
    <div className={`vehicle-row ${isHeard(vehicle, nowMs) ? '' : 'unheard'}`}>
      <Badge uav={entry.uav} />
      <b className="clipped">{entry.id}</b>
      <StatusText {...statusOf(entry, nowMs)} />
      <div className="readings">
        <span className={`aging ${isLow ? 'danger' : ''}`} title="Battery">
          <span className="battery" aria-hidden="true">
            <span style={{ width: `${percent ?? 0}%` }} />
          </span>
          <span className="unseen">Battery</span>
          {percent === undefined ? '–' : `${Math.round(percent)} %${isLow ? ' !' : ''}`}
        </span>
        <span title="Link">
          <Icon name="signal" />
          <span className="unseen">Link</span>
          {linkText(vehicle, nowMs)}
        </span>
        <span className="aging" title="Mode">
          <span className="clipped">{vehicle?.modeName}</span>
        </span>
        {member?.timeLeftS !== undefined && (
          <span className="aging" title="Time until it has landed">
            <Icon name="clock" />
            <span className="unseen">Time left</span>
            {durationText(member.timeLeftS)}
          </span>
        )}
      </div>
    </div>
  );
}
