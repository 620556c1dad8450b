import { useMemo } from 'react';

/** The same object for as long as its JSON is the same, so that a tick that changes nothing draws nothing. */
export function useSteady<Value extends object>(value: Value): Value {
  const json = JSON.stringify(value);
  return useMemo(() => JSON.parse(json) as Value, [json]);
}
