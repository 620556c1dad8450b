const PROSE = ['description', 'summary', 'title', 'info', 'tags', 'operationId'];
const INPUTS = ['requestBody', 'parameters', 'fromClient'];
/** Their keys are names, not keywords. */
const MAPS = ['properties', 'paths', 'commands', 'fromServer', 'responses'];
const LOWER = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems'];
const UPPER = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems'];
const LIMITS = [...LOWER, ...UPPER, 'pattern', 'enum', 'type', 'additionalProperties'];

/**
 * What could break a program written against `old`, an OpenAPI document or JSON schema. Things may be added, input
 * may be taken more freely, and an answer's enum may grow. Any other change counts, so it errs towards complaining.
 */
export function breaks(old: any, now: any, path = '', isInput = false, isMap = false): string[] {
  if (now === undefined) return [`${path} is gone`];
  if (typeof old !== 'object' || old === null || typeof now !== 'object' || now === null) {
    return old === now ? [] : [`${path} was ${JSON.stringify(old)}, and is ${JSON.stringify(now)}`];
  }
  if (Array.isArray(old)) {
    const unmatched = old.filter(
      (item) => !now.some((other: any) => breaks(item, other, path, isInput).length === 0),
    );
    return unmatched.map(
      (item) => `${path} has lost or changed ${JSON.stringify(item?.name ?? item).slice(0, 80)}`,
    );
  }
  const keys = [...new Set([...Object.keys(old), ...Object.keys(now)])];
  return keys.flatMap((key) => {
    const [was, is, at] = [old[key], now[key], `${path}/${key}`];
    if (isMap) return was === undefined ? [] : breaks(was, is, at, isInput);
    if (PROSE.includes(key)) return [];
    const demands = demandsOf(key, was, is, isInput);
    if (demands) return demands.map((demand) => `${at} ${demand}`);
    const added =
      key === 'parameters' ? requiredNames(is).filter((name) => !requiredNames(was).includes(name)) : [];
    return [
      ...added.map((name) => `${at} now requires ${name}`),
      ...(was === undefined ? [] : breaks(was, is, at, isInput || INPUTS.includes(key), MAPS.includes(key))),
    ];
  });
}

const requiredNames = (parameters: any[] = []) =>
  parameters.flatMap(({ name, required }) => (required ? name : []));

/** For the keywords that say what input is taken. Undefined for the others. */
function demandsOf(key: string, was: any, is: any, isInput: boolean): string[] | undefined {
  if (key === 'requestBody' && was === undefined) return ['is now needed'];
  if (!isInput) return undefined;
  if (key === 'required') {
    const names = (required: any) => (Array.isArray(required) ? required : required ? ['it'] : []);
    return names(is).flatMap((name) => (names(was).includes(name) ? [] : `now includes ${name}`));
  }
  if (!LIMITS.includes(key)) return undefined;
  if (is === undefined) return [];
  if (was === undefined) return ['is a new limit'];
  if (LOWER.includes(key) && is <= was) return [];
  return UPPER.includes(key) && is >= was ? [] : undefined;
}
