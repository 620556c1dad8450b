import type { PatrolSettings, Preflight } from '@picket/contracts';
import { useEffect, useState } from 'react';
import { post } from '../server/api.js';
import type { LiveState } from '../server/live-state.js';
import { live } from '../server/session.js';
import { type Answer, useAnswer } from '../server/use-answer.js';
import { isHeard } from '../watch/fleet.js';

const LOOK_EVERY_MS = 2000;

/** All that could turn a verdict. A preflight reads parameters over the radio, so it is not simply polled. */
function readiness({ vehicles, patrols, nowMs }: LiveState): string {
  const states = [...vehicles.values()].map((vehicle) => {
    const { id, hasFix, readyToArm, armed, failsafe, unusable, position, batteryPercent = 0 } = vehicle;
    const standing = !armed && [
      position?.lat.toFixed(3),
      position?.lon.toFixed(3),
      Math.round(batteryPercent / 5),
    ];
    return [id, isHeard(vehicle, nowMs), hasFix, readyToArm, failsafe, unusable, standing];
  });
  return JSON.stringify([states, [...patrols.values()].map(({ patrol }) => patrol.status)]);
}

interface Asked {
  readonly planId: string | undefined;
  readonly settings: PatrolSettings;
  readonly leftOut: readonly string[];
}

/** Checks again when the question or the fleet changes, or on `checkAgain`. */
export function usePreflight({
  planId,
  settings,
  leftOut,
}: Asked): Answer<Preflight> & { checkAgain: () => void } {
  const [attempt, setAttempt] = useState(0);
  const question = JSON.stringify([planId, settings, leftOut, attempt]);
  const answer = useAnswer(
    planId && question,
    async (signal) => {
      const fleet = readiness(live.value);
      const vehicleIds =
        leftOut.length > 0
          ? [...live.value.vehicles.keys()].filter((id) => !leftOut.includes(id))
          : undefined;
      return {
        fleet,
        planId,
        preflight: await post<Preflight>('/preflight', { planId, settings, vehicleIds }, signal),
      };
    },
    { delayMs: 150 },
  );
  const checkedFleet = answer.value?.fleet;
  useEffect(() => {
    if (checkedFleet === undefined) return;
    const timer = setInterval(
      () => readiness(live.value) !== checkedFleet && setAttempt((count) => count + 1),
      LOOK_EVERY_MS,
    );
    return () => clearInterval(timer);
  }, [checkedFleet]);
  return {
    value: answer.value?.preflight,
    latest: answer.latest?.planId === planId ? answer.latest?.preflight : undefined,
    error: answer.error,
    checkAgain: () => setAttempt(attempt + 1),
  };
}
