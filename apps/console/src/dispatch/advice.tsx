import type { Preflight } from '@picket/contracts';
import { type ReactNode, useState } from 'react';
import { counted } from '../format.js';
import { messageOf, path, post } from '../server/api.js';
import { useObstacle } from '../server/session.js';
import { useTask } from '../server/use-answer.js';
import { Confirm } from '../ui/confirm.js';
import { Button, Notice } from '../ui/parts.js';

interface Change {
  readonly vehicleId: string;
  readonly parameter: string;
  readonly text: string;
}

interface AdviceProps {
  readonly label: string;
  readonly candidates: Preflight['vehicles'];
  readonly onChanged: () => void;
}

async function apply(changes: readonly Change[]): Promise<void> {
  const failures: string[] = [];
  for (const id of new Set(changes.map(({ vehicleId }) => vehicleId))) {
    const parameters = changes.flatMap(({ vehicleId, parameter }) => (vehicleId === id ? parameter : []));
    await post(path`/vehicles/${id}/advised-settings`, { parameters }).catch((error: unknown) =>
      failures.push(`${id}: ${messageOf(error)}`),
    );
  }
  if (failures.length > 0) throw new Error(`${counted(failures.length, 'vehicle')} failed. ${failures[0]!}`);
}

/** Offers to set the parameters that preflight warned of. The next preflight shows whether they took. */
export function Advice({ label, candidates, onChanged }: AdviceProps): ReactNode {
  const [asked, setAsked] = useState<readonly Change[]>();
  const task = useTask();
  const obstacle = useObstacle('command') ?? (task.isBusy && 'Pending');
  const changes = candidates.flatMap(({ vehicleId, checks }) =>
    checks.flatMap(({ verdict, setting }) => {
      if (verdict !== 'warning' || setting?.value === undefined) return [];
      const { parameter, value, advised } = setting;
      return { vehicleId, parameter, text: `${parameter} from ${value} to ${advised}` };
    }),
  );
  const counts = new Map<string, number>();
  for (const { text } of asked ?? []) counts.set(text, (counts.get(text) ?? 0) + 1);
  return (
    <>
      {changes.length > 0 && (
        <Button obstacle={obstacle} onClick={() => setAsked(changes)}>
          {task.isBusy ? 'Setting…' : label}
        </Button>
      )}
      <Notice tone="danger">{task.error}</Notice>
      {asked && (
        <Confirm
          title="Change vehicle parameters?"
          action="Change"
          obstacle={obstacle}
          onClose={() => setAsked(undefined)}
          onConfirm={() => {
            setAsked(undefined);
            task.run(() => apply(asked).finally(onChanged));
          }}
        >
          <ul>
            {[...counts].map(([text, count]) => (
              <li key={text}>
                {text}, on {counted(count, 'vehicle')}
              </li>
            ))}
          </ul>
          <p>The vehicles keep these values after the patrol.</p>
        </Confirm>
      )}
    </>
  );
}
