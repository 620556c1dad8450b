import { common } from 'mavlink-mappings';
import type { Message } from '../wire/messages.js';
import { type Exchange, Failure } from './exchange.js';

/** How an integer parameter travels in the message's float field. */
export type IntegerEncoding = 'bytewise' | 'cast';

const BY_NAME = -1;
/** Autopilots say nothing about a parameter that they lack, so silence cannot be waited out for long. */
const READ_ATTEMPTS = 12;
/** Few enough for ArduPilot's queue, and to leave a slow radio free for orders. */
const QUESTIONS_AT_ONCE = 6;
/** Autopilots answer from a slow loop of their own, later than they answer a ping. */
const LEAST_WAIT_MS = 200;

const named = (name: string) => (message: Message) =>
  message.name === 'PARAM_VALUE' && message.paramId === name ? message : undefined;

const isBytewise = (encoding: IntegerEncoding, paramType: number): boolean =>
  encoding === 'bytewise' && paramType !== common.MavParamType.REAL32;

export function valueOf(
  { paramValue, paramType }: Message<'PARAM_VALUE'>,
  encoding: IntegerEncoding,
): number {
  return isBytewise(encoding, paramType)
    ? new Int32Array(Float32Array.of(paramValue).buffer)[0]!
    : paramValue;
}

function request(exchange: Exchange, name: string): Promise<Message<'PARAM_VALUE'> | undefined> {
  const question = { name: 'PARAM_REQUEST_READ', paramId: name, paramIndex: BY_NAME } as const;
  return exchange.ask(question, named(name), Math.max(2000, exchange.roundTrip.timeoutMs * READ_ATTEMPTS));
}

/** Reads each parameter under whichever of its names the vehicle knows. Those that it is silent on are left out. */
export async function readParameters(
  exchange: Exchange,
  parameters: readonly (readonly string[])[],
  encoding: IntegerEncoding,
): Promise<Map<string, number>> {
  const values = new Map<string, number>();
  const isOpen = ({ names }: { names: readonly string[] }): boolean =>
    !names.some((name) => values.has(name));
  let queue = parameters.map((names) => ({ names, attempts: 0 }));
  while (queue.length > 0) {
    const asked = queue.splice(0, QUESTIONS_AT_ONCE);
    for (const paramId of asked.flatMap(({ names }) => names))
      exchange.send({ name: 'PARAM_REQUEST_READ', paramId, paramIndex: BY_NAME });
    await exchange.expect(
      (message) => {
        if (message.name !== 'PARAM_VALUE') return undefined;
        const value = valueOf(message, encoding);
        if (Number.isFinite(value) && parameters.some((names) => names.includes(message.paramId)))
          values.set(message.paramId, value);
        return asked.some(isOpen) ? undefined : true;
      },
      Math.max(LEAST_WAIT_MS, exchange.roundTrip.timeoutMs),
    );
    queue = [...queue, ...asked.filter((question) => ++question.attempts < READ_ATTEMPTS)].filter(isOpen);
  }
  return values;
}

export async function writeParameter(
  exchange: Exchange,
  name: string,
  value: number,
  encoding: IntegerEncoding,
): Promise<void> {
  const before = await request(exchange, name);
  if (!before) throw new Failure('no-answer', `the vehicle did not answer about ${name}`);
  const { paramType } = before;
  const paramValue = isBytewise(encoding, paramType)
    ? new Float32Array(Int32Array.of(value).buffer)[0]!
    : value;
  const echoed = await exchange.ask(
    { name: 'PARAM_SET', paramId: name, paramType, paramValue },
    (message) => {
      const answer = named(name)(message);
      return answer && Math.fround(valueOf(answer, encoding)) === Math.fround(value) ? true : undefined;
    },
  );
  if (!echoed) throw new Failure('refused', `the vehicle did not take ${name} = ${value}`);
}
