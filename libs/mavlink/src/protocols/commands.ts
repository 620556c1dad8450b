import { common } from 'mavlink-mappings';
import { type Message, messageId, type Outgoing } from '../wire/messages.js';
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

/** The next heartbeat. It is asked for, which is quicker than waiting for the stream. */
export async function freshHeartbeat(exchange: Exchange): Promise<void> {
  const request = commandLong(MavCmd.REQUEST_MESSAGE, messageId('HEARTBEAT'));
  const heard = await exchange.ask(request, ({ name }) => (name === 'HEARTBEAT' ? true : undefined));
  if (!heard) throw new Failure('no-answer', 'the vehicle sends no heartbeat');
}

/** The next MISSION_CURRENT. PX4 sends it once a second and on each change, but not on request. */
export async function freshMissionCurrent(exchange: Exchange): Promise<Message<'MISSION_CURRENT'>> {
  exchange.discardInbox();
  exchange.send(commandLong(MavCmd.REQUEST_MESSAGE, messageId('MISSION_CURRENT')));
  const current = await exchange.expect(
    (message) => (message.name === 'MISSION_CURRENT' ? message : undefined),
    exchange.roundTrip.patienceMs,
  );
  if (!current) throw new Failure('no-answer', 'the vehicle does not report on its mission');
  return current;
}
