import { type ComponentProps, type ReactNode, useState } from 'react';
import { tourColours, usePalette } from '../theme.js';
import { Icon, type IconName } from './icon.js';

export type Tone = 'plain' | 'good' | 'busy' | 'warning' | 'danger';

/** A state in words, with a shape and a colour to find it by. */
export interface Status {
  readonly text: string;
  readonly tone: Tone;
  readonly icon?: IconName;
}

const TONE_ICONS: Record<Tone, IconName> = {
  plain: 'info',
  good: 'check',
  busy: 'clock',
  warning: 'warning',
  danger: 'alert',
};

export function StatusText({ text, tone, icon }: Status): ReactNode {
  return (
    <span className={`status ${tone}`}>
      <Icon name={icon ?? TONE_ICONS[tone]} />
      <span>{text}</span>
    </span>
  );
}

export function Notice({ tone = 'plain', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  if (!children) return null;
  return (
    <div className={`notice ${tone}`} role={tone === 'danger' ? 'alert' : undefined}>
      <Icon name={TONE_ICONS[tone]} />
      <div>{children}</div>
    </div>
  );
}

interface ButtonProps extends ComponentProps<'button'> {
  readonly icon?: IconName;
  readonly look?: 'primary' | 'danger' | 'quiet';
  /** The name of a button that shows only its icon. */
  readonly label?: string;
  /** Turns it off, and says why. */
  readonly obstacle?: string | false | undefined;
}

export function Button({ icon, look, label, obstacle, disabled, children, ...rest }: ButtonProps): ReactNode {
  return (
    <button
      type="button"
      className={`button ${look ?? ''} ${children ? '' : 'square'}`}
      aria-label={label}
      title={obstacle || label}
      disabled={disabled === true || Boolean(obstacle)}
      {...rest}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

/** A UAV's number on its tour's colour. */
export function Badge({ uav }: { uav: number | undefined }): ReactNode {
  const palette = usePalette();
  if (uav === undefined) return <span className="badge none" aria-hidden="true" />;
  const [background, color] = tourColours(palette, uav);
  return (
    <span className="badge" style={{ background, color }}>
      <span className="unseen">UAV </span>
      {uav}
    </span>
  );
}

export function Bar({ share, label }: { share: number; label: string }): ReactNode {
  // Rounded down, so that 100 means all.
  const percent = Math.floor(100 * Math.min(1, Math.max(0, share || 0)));
  return (
    <span className="bar" role="progressbar" aria-label={label} aria-valuenow={percent}>
      <span style={{ width: `${percent}%` }} />
    </span>
  );
}

export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="facts">
      {Object.entries(facts).map(
        ([name, value]) =>
          value !== undefined && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

export function Empty({
  icon,
  title,
  children,
}: {
  icon: IconName;
  title: string;
  children?: ReactNode;
}): ReactNode {
  return (
    <div className="empty">
      <Icon name={icon} />
      <h2>{title}</h2>
      {children}
    </div>
  );
}

interface ChoiceProps<Value> {
  readonly label: string;
  readonly options: readonly (readonly [Value, string])[];
  readonly value: Value;
  readonly onChange: (value: Value) => void;
}

export function Choice<Value extends string>({
  label,
  options,
  value,
  onChange,
}: ChoiceProps<Value>): ReactNode {
  return (
    <div className="choice" role="group" aria-label={label}>
      {options.map(([option, text]) => (
        <button key={option} type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {text}
        </button>
      ))}
    </div>
  );
}

interface PagedProps<Item> {
  readonly items: readonly Item[];
  readonly className: string;
  readonly label: string;
  /** Gives an `li`. */
  readonly children: (item: Item, index: number) => ReactNode;
}

const PAGE = 50;

/** A list that stays light however many items it has. */
export function Paged<Item>({ items, className, label, children }: PagedProps<Item>): ReactNode {
  const [shown, setShown] = useState(PAGE);
  return (
    <ul className={className} aria-label={label}>
      {items.slice(0, shown).map(children)}
      {items.length > shown && (
        <li className="more">
          <Button look="quiet" onClick={() => setShown(2 * shown)}>
            Show more ({items.length - shown} left)
          </Button>
        </li>
      )}
    </ul>
  );
}
