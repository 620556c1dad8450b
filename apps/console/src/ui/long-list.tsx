import {
  type KeyboardEvent,
  type ReactNode,
  useEffect,
  useEffectEvent,
  useId,
  useRef,
  useState,
} from 'react';
import { useSize } from './use-size.js';

const SPARE_ROWS = 3;

interface LongListProps<Item> {
  readonly label: string;
  readonly items: readonly Item[];
  readonly rowPx: number;
  readonly selectedId: string | undefined;
  readonly onSelect: (id: string | undefined) => void;
  readonly children: (item: Item) => ReactNode;
}

/** A list box that renders only the rows in view. It is one tab stop; the arrow keys move through it. */
export function LongList<Item extends { readonly id: string }>(props: LongListProps<Item>): ReactNode {
  const { label, items, rowPx, selectedId, onSelect, children } = props;
  const id = useId();
  const box = useRef<HTMLDivElement>(null);
  const [measure, { height }] = useSize();
  const [topPx, setTopPx] = useState(0);
  const selected = items.findIndex((item) => item.id === selectedId);
  const end = Math.min(items.length, Math.ceil((topPx + height) / rowPx) + SPARE_ROWS);
  const first = Math.max(0, Math.min(Math.floor(topPx / rowPx), end) - SPARE_ROWS);

  const reveal = useEffectEvent(() => {
    const list = box.current!;
    if (selected < 0) return;
    const leastPx = (selected + 1) * rowPx - list.clientHeight;
    list.scrollTop = Math.min(selected * rowPx, Math.max(list.scrollTop, leastPx));
  });
  useEffect(() => reveal(), [selectedId]);

  const move = (event: KeyboardEvent): void => {
    const page = Math.floor(height / rowPx);
    const steps: Partial<Record<string, number>> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    const step = steps[event.key];
    if (event.key === 'Escape') onSelect(undefined);
    if (step === undefined) return;
    event.preventDefault();
    onSelect(items[Math.max(0, Math.min(items.length - 1, selected + step))]?.id);
  };

  return (
    <div className="long-list" ref={measure}>
      <div
        ref={box}
        role="listbox"
        tabIndex={0}
        aria-label={label}
        aria-activedescendant={selected >= first && selected < end ? `${id}-${selected}` : undefined}
        onScroll={({ currentTarget }) => setTopPx(currentTarget.scrollTop)}
        onKeyDown={move}
      >
        <div style={{ height: items.length * rowPx }} role="presentation">
          {items.slice(first, end).map((item, offset) => (
            <div
              key={item.id}
              id={`${id}-${first + offset}`}
              role="option"
              aria-selected={item.id === selectedId}
              aria-posinset={first + offset + 1}
              aria-setsize={items.length}
              style={{ top: (first + offset) * rowPx, height: rowPx }}
              onClick={() => onSelect(item.id)}
            >
              {children(item)}
            </div>
          ))}
        </div>
      </div>
    </div>
  );
}
