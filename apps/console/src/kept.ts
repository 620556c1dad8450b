import { z } from 'zod';
import { recall, remember, type Shelf, Store } from './store.js';

const KEEP_AFTER_MS = 500;
const SHOWN_LENGTH = 40;

/** Something that the operator set, and that is not in force. It stands in the way until mended or waived. */
const omissionSchema = z.object({ subject: z.string(), text: z.string() });
export const omissionsSchema = omissionSchema.array().default([]);
export type Omission = z.infer<typeof omissionSchema>;

interface Keeping<Value> {
  readonly key: string;
  /** Such as "the draft". */
  readonly subject: string;
  /** It is written to each, and read from the first that has it. */
  readonly shelves: readonly Shelf[];
  /** Every field has a default. */
  readonly schema: z.ZodObject & z.ZodType<Value>;
  /** What to keep when there is no room for the whole. */
  readonly lighten?: (value: Value) => Value;
}

/** A value that outlives a reload. Whatever of it does not is named among its omissions. */
export class Kept<Value extends { readonly omissions: Omission[] }> extends Store<Value> {
  /** Says why a reload would lose something. */
  readonly warning = new Store<string | undefined>(undefined);
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly keeping: Keeping<Value>) {
    super(restore(keeping));
    // A long line takes too long to write at every keystroke.
    this.subscribe(() => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.flush(), KEEP_AFTER_MS);
    });
    document.addEventListener('visibilitychange', () => this.flush());
    addEventListener('beforeunload', (event) => {
      this.flush();
      if (this.warning.value) event.preventDefault();
    });
  }

  edit(change: Partial<Value>): void {
    this.set({ ...this.value, ...change });
  }

  /** Replaces what is said of `subject`. Without a text, nothing is amiss with it any more. */
  setOmission(subject: string, text?: string): void {
    const others = this.value.omissions.filter((omission) => omission.subject !== subject);
    this.set({ ...this.value, omissions: text === undefined ? others : [...others, { subject, text }] });
  }

  private flush(): void {
    if (this.timer === undefined) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    const { key, subject, shelves, lighten } = this.keeping;
    const write = (value: object): boolean =>
      shelves.map((shelf) => remember(shelf, key, JSON.stringify(value))).includes(true);
    const isWhole = write(this.value);
    if (!isWhole && !(lighten && write(lighten(this.value))))
      write({
        omissions: [{ subject, text: `The browser had no room for ${subject}. Set all of it again.` }],
      });
    this.warning.set(
      isWhole
        ? undefined
        : `This browser has no room for ${subject}. Do not reload before it is saved or dispatched.`,
    );
  }
}

function restore<Value extends { readonly omissions: Omission[] }>(keeping: Keeping<Value>): Value {
  const { key, subject, shelves, schema } = keeping;
  const text = shelves.map((shelf) => recall(shelf, key)).find((each) => each !== undefined) ?? '{}';
  const lost: string[] = [];
  let stored: unknown;
  try {
    stored = JSON.parse(text);
  } catch {
    stored = text;
  }
  const value = (schema as z.ZodType<Value>).parse(readable(schema, stored, subject, lost) ?? {});
  const omissions = lost.map((part) => ({
    subject: part,
    text: `What was kept as ${part} cannot be read. Set it again.`,
  }));
  return { ...value, omissions: [...value.omissions, ...omissions] };
}

/** The fields of `stored` that fit, so that one from another version does not take the rest with it. */
function readable(schema: z.ZodType | undefined, stored: unknown, name: string, lost: string[]): unknown {
  if (schema?.safeParse(stored).success) return stored;
  const inner = schema instanceof z.ZodPrefault ? schema.unwrap() : schema;
  if (inner instanceof z.ZodObject && typeof stored === 'object' && stored !== null) {
    const shape = new Map(Object.entries<z.ZodType>(inner.shape));
    return Object.fromEntries(
      Object.entries(stored)
        .map(([key, value]) => [key, readable(shape.get(key), value, key, lost)] as const)
        .filter(([, value]) => value !== undefined),
    );
  }
  const text = JSON.stringify(stored);
  lost.push(`${name}: ${text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text}`);
  return undefined;
}
