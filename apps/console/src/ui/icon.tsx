import type { ReactNode } from 'react';

const RING = 'M8 1.75a6.25 6.25 0 1 0 0 12.5a6.25 6.25 0 0 0 0-12.5';

const PATHS = {
  check: 'M3 8.5l3.2 3.2L13 4.8',
  cross: 'M4 4l8 8M12 4l-8 8',
  warning: 'M8 2.2l6.4 11.3H1.6zM8 6.6v3M8 11.6v.1',
  alert: 'M5.4 1.75h5.2l3.65 3.65v5.2l-3.65 3.65H5.4L1.75 10.6V5.4zM8 4.8v3.9M8 11.1v.1',
  info: `${RING}M8 7.4v3.6M8 5v.1`,
  clock: `${RING}M8 4.6V8l2.3 1.5`,
  ring: 'M8 4.5a3.5 3.5 0 1 0 0 7a3.5 3.5 0 0 0 0-7',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  play: 'M5 3l8 5l-8 5z',
  home: 'M2.2 7.8L8 2.5l5.8 5.3M4 6.8v6.7h8V6.8',
  land: 'M8 2.5v7.5M4.8 7L8 10.2L11.2 7M3 13.5h10',
  climb: 'M8 10.5V3M4.8 5.8L8 2.6l3.2 3.2M3 13.5h10',
  arrow: 'M2.5 8h11M9.5 4l4 4l-4 4',
  back: 'M13.5 8h-11M6.5 4l-4 4l4 4',
  eye: 'M1.5 8C3 5 5.3 3.7 8 3.7S13 5 14.5 8C13 11 10.7 12.3 8 12.3S3 11 1.5 8M8 6.4a1.6 1.6 0 1 0 0 3.2a1.6 1.6 0 0 0 0-3.2',
  leave: `${RING}M5 8h6`,
  plus: 'M8 3v10M3 8h10',
  minus: 'M3 8h10',
  battery: 'M1.8 4.8h10.7v6.4H1.8zM14.4 7v2',
  signal: 'M3 13v-2M6.3 13V8.5M9.7 13V6M13 13V3',
  pin: 'M8 14.3C5 11 3.6 8.6 3.6 6.3a4.4 4.4 0 0 1 8.8 0C12.4 8.6 11 11 8 14.3M8 6.2v.1',
  file: 'M3.5 1.8h6l3 3v9.4h-9zM9.3 2v3h3',
  download: 'M8 2.3v7.7M4.8 7L8 10.2L11.2 7M2.5 11v2.5h11V11',
  line: 'M2 12.5l4-7l4 5l4-7',
  area: 'M2.5 6L8 2.3L13.7 5L12 13.3H4.2z',
  fit: 'M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10',
  swap: 'M2.5 5h10M10 2.3L12.8 5L10 7.7M13.5 11h-10M6 8.3L3.2 11L6 13.7',
  sun: 'M8 5.3a2.7 2.7 0 1 0 0 5.4a2.7 2.7 0 0 0 0-5.4M8 1.3v1.4M8 13.3v1.4M1.3 8h1.4M13.3 8h1.4M3.3 3.3l1 1M11.7 11.7l1 1M3.3 12.7l1-1M11.7 4.3l1-1',
  moon: 'M13.5 9.7A5.9 5.9 0 1 1 6.3 2.5a4.9 4.9 0 0 0 7.2 7.2',
};

export type IconName = keyof typeof PATHS;

/** Decoration: the text beside it carries the meaning. */
export function Icon({ name }: { name: IconName }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
