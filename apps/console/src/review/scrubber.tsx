import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import { timeText } from '../format.js';
import { Button } from '../ui/parts.js';
import type { PatrolRecord } from './replay.js';

const FRAME_MS = 80;
const SPEEDS = [1, 10, 30, 120, 600];
const MAX_NOTCHES = 200;

interface ScrubberProps {
  readonly record: PatrolRecord;
  readonly atMs: number;
  readonly onSeek: (atMs: number) => void;
}

export function Scrubber({ record: { patrol, events, endMs }, atMs, onSeek }: ScrubberProps): ReactNode {
  const startMs = patrol.startedAtMs;
  const lengthS = Math.max(1, Math.ceil((endMs - startMs) / 1000));
  const [isPlaying, setIsPlaying] = useState(false);
  const [speed, setSpeed] = useState(30);
  const advance = useEffectEvent((realMs: number) => {
    const nextMs = Math.min(endMs, atMs + realMs * speed);
    onSeek(nextMs);
    if (nextMs === endMs) setIsPlaying(false);
  });
  useEffect(() => {
    if (!isPlaying) return;
    let lastMs = performance.now();
    const timer = setInterval(() => {
      const nowMs = performance.now();
      advance(nowMs - lastMs);
      lastMs = nowMs;
    }, FRAME_MS);
    return () => clearInterval(timer);
  }, [isPlaying]);
  const toggle = (): void => {
    if (!isPlaying && atMs >= endMs) onSeek(startMs);
    setIsPlaying(!isPlaying);
  };
  const notches = events
    .filter(({ severity, kind }) => severity === 'alert' || kind === 'replanned')
    .slice(0, MAX_NOTCHES);
  return (
    <div className="row scrubber">
      <Button
        look="primary"
        icon={isPlaying ? 'pause' : 'play'}
        label={isPlaying ? 'Pause' : 'Play'}
        onClick={toggle}
      />
      <div className="grow">
        <div className="notches" aria-hidden="true">
          {notches.map((event) => (
            <i
              key={event.sequence}
              className={event.severity}
              title={event.text}
              style={{ left: `${(event.atMs - startMs) / 10 / lengthS}%` }}
            />
          ))}
        </div>
        <input
          type="range"
          aria-label="Replay time"
          aria-valuetext={timeText(atMs)}
          min={0}
          max={lengthS}
          value={Math.ceil((atMs - startMs) / 1000)}
          onChange={({ target }) => onSeek(Math.min(endMs, startMs + target.valueAsNumber * 1000))}
        />
      </div>
      <time>{timeText(atMs)}</time>
      <select
        aria-label="Replay speed"
        value={speed}
        onChange={({ target }) => setSpeed(Number(target.value))}
      >
        {SPEEDS.map((each) => (
          <option key={each} value={each}>
            ×{each}
          </option>
        ))}
      </select>
    </div>
  );
}
