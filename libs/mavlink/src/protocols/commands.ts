import { common } from 'mavlink-mappings';
import { type Message, messageId, type MessageName, type Outgoing } from '../wire/messages.js';
import { type Exchange, Failure } from './exchange.js';

const { MavCmd, MavResult } = common;

export function commandLong(command: number, ...params: number[]): Outgoing<'COMMAND_LONG'> {
  const [param1 = 0, param2 = 0, param3 = 0, param4 = 0] = params;
  return { name: 'COMMAND_LONG', command, param1, param2, param3, param4 };
}

/** Picks the final result of a command out of its acknowledgements. */
export function resultOf({ command }: Outgoing<'COMMAND_LONG'>): (message: Message) => number | undefined {
  return (message) =>
    message.name === 'COMMAND_ACK' && message.command === command && message.result !== MavResult.IN_PROGRESS
      ? message.result
      : undefined;
}

export function resultName(result: number): string {
  return (MavResult[result] ?? `result ${result}`).toLowerCase().replaceAll('_', ' ');
}

/** The next message of a kind. It is asked for, which is quicker than waiting for its stream. */
export async function fresh<Name extends MessageName>(
  exchange: Exchange,
  name: Name,
): Promise<Message<Name>> {
  const message = await exchange.ask(commandLong(MavCmd.REQUEST_MESSAGE, messageId(name)), (candidate) =>
    candidate.name === name ? (candidate as unknown as Message<Name>) : undefined,
  );
  if (!message) throw new Failure('no-answer', `the vehicle sends no ${name}`);
  return message;
}
