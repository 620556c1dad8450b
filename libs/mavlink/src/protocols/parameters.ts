import { common } from 'mavlink-mappings';
import type { Message } from '../wire/messages.js';
import { type Exchange, Failure } from './exchange.js';

/** How an integer parameter travels in the message's float field. */
export type IntegerEncoding = 'bytewise' | 'cast';

const BY_NAME = -1;
/** Autopilots say nothing about a parameter that they lack, so silence cannot be waited out for long. */
const READ_ATTEMPTS = 8;

const named = (name: string) => (message: Message) =>
  message.name === 'PARAM_VALUE' && message.paramId === name ? message : undefined;

const isBytewise = (encoding: IntegerEncoding, paramType: number): boolean =>
  encoding === 'bytewise' && paramType !== common.MavParamType.REAL32;

function valueOf({ paramValue, paramType }: Message<'PARAM_VALUE'>, encoding: IntegerEncoding): number {
  return isBytewise(encoding, paramType)
    ? new Int32Array(Float32Array.of(paramValue).buffer)[0]!
    : paramValue;
}

function request(exchange: Exchange, name: string): Promise<Message<'PARAM_VALUE'> | undefined> {
  const question = { name: 'PARAM_REQUEST_READ', paramId: name, paramIndex: BY_NAME } as const;
  return exchange.ask(question, named(name), Math.max(2000, exchange.roundTrip.timeoutMs * READ_ATTEMPTS));
}

export async function readParameter(
  exchange: Exchange,
  name: string,
  encoding: IntegerEncoding,
): Promise<number | undefined> {
  const answer = await request(exchange, name);
  return answer && valueOf(answer, encoding);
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
