import type { ReactNode } from 'react';
import { counted } from '../format.js';
import { live } from '../server/session.js';
import { useStore } from '../store.js';
import { Notice } from '../ui/parts.js';

export function LinkFaults(): ReactNode {
  return useStore(live, ({ links }) => links).map(({ url, fault }) => (
    <Notice key={url} tone="danger">
      {fault && `The link ${url} is down: ${fault}`}
    </Notice>
  ));
}

/** Where the server listens, for someone who wonders why a vehicle is missing. */
export function LinkHelp(): ReactNode {
  const links = useStore(live, (state) => state.links);
  return (
    <div className="hint">
      <p>
        Vehicles appear as soon as their heartbeat arrives. To try without aircraft, run{' '}
        <code>picket sim</code>.
      </p>
      <ul>
        {links.map(({ url, vehicles, dropped: { unsigned, wrongKey } }) => (
          <li key={url}>
            On <code>{url}</code>: {counted(vehicles, 'vehicle')}
            {unsigned + wrongKey > 0 &&
              `; ${counted(unsigned + wrongKey, 'frame')} dropped as unsigned or wrongly signed`}
          </li>
        ))}
      </ul>
    </div>
  );
}
