import { type ReactNode, useId, useState } from 'react';

interface NumberFieldProps {
  readonly label: string;
  readonly unit?: string;
  readonly value: number | undefined;
  readonly min: number;
  readonly max: number;
  readonly whole?: boolean;
  /** What an empty field means. Without it, the field may not be empty. */
  readonly empty?: string;
  readonly onChange: (value: number | undefined) => void;
}

/**
 * Passes on only what is within its limits. While the text is not, it says so, and the value from before the
 * typing counts: 90 must not leave 9 behind.
 */
export function NumberField({
  label,
  unit,
  value,
  min,
  max,
  whole,
  empty,
  onChange,
}: NumberFieldProps): ReactNode {
  const id = useId();
  const [before, setBefore] = useState(value);
  const [last, setTyped] = useState<{ text: string; isBad: boolean }>();
  // A value that is set from elsewhere replaces a refused text.
  const typed = last?.isBad && value !== before ? undefined : last;
  const type = ({ value: text, validity }: HTMLInputElement): void => {
    const number = text === '' ? undefined : Number(text);
    const isGood =
      number === undefined
        ? empty !== undefined && !validity.badInput
        : number >= min && number <= max && (!whole || Number.isInteger(number));
    setTyped({ text, isBad: !isGood });
    if (isGood) onChange(number);
    else if (value !== before) onChange(before);
  };
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <span className="with-unit">
        <input
          id={id}
          type="number"
          step={whole ? 1 : 'any'}
          min={min}
          max={max}
          placeholder={empty}
          value={typed?.text ?? value ?? ''}
          aria-invalid={typed?.isBad}
          aria-describedby={`${id}-unit ${id}-error`}
          onChange={({ target }) => type(target)}
          onFocus={() => {
            setBefore(value);
            setTyped(typed);
          }}
          onBlur={() => !typed?.isBad && setTyped(undefined)}
        />
        <span id={`${id}-unit`}>{unit}</span>
      </span>
      <small id={`${id}-error`} className="danger">
        {typed?.isBad &&
          `Give a ${whole ? 'whole ' : ''}number from ${min} to ${max}. Until then: ${value ?? empty ?? ''}.`}
      </small>
    </div>
  );
}

interface FoldProps {
  readonly summary: string;
  /** So that nothing that was set is hidden. */
  readonly startsOpen: boolean;
  readonly children: ReactNode;
}

export function Fold({ summary, startsOpen, children }: FoldProps): ReactNode {
  const [open] = useState(startsOpen);
  return (
    <details open={open}>
      <summary>{summary}</summary>
      {children}
    </details>
  );
}

interface CheckProps {
  readonly checked: boolean;
  readonly onChange: (checked: boolean) => void;
  readonly children: ReactNode;
}

export function Check({ checked, onChange, children }: CheckProps): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" checked={checked} onChange={({ target }) => onChange(target.checked)} />
      <span>{children}</span>
    </label>
  );
}

interface SelectProps<Value> {
  readonly label: string;
  readonly options: readonly (readonly [Value, string])[];
  readonly value: Value;
  readonly onChange: (value: Value) => void;
}

export function Select<Value extends string>({
  label,
  options,
  value,
  onChange,
}: SelectProps<Value>): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} value={value} onChange={({ target }) => onChange(target.value as Value)}>
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

interface FileButtonProps {
  readonly label: string;
  readonly isPrimary?: boolean;
  readonly onFile: (file: File) => void;
  readonly children: ReactNode;
}

export function FileButton({ label, isPrimary, onFile, children }: FileButtonProps): ReactNode {
  return (
    <label className={`button ${isPrimary ? 'primary' : ''}`}>
      {children}
      <input
        className="unseen"
        type="file"
        aria-label={label}
        onChange={({ target }) => {
          const file = target.files?.[0];
          // Otherwise choosing the same file again would do nothing.
          target.value = '';
          if (file) onFile(file);
        }}
      />
    </label>
  );
}
