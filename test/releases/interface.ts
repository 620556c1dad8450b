import {
  batchSchema,
  patrolEventSchema,
  snapshotSchema,
  socketAuthSchema,
  subscriptionSchema,
} from '@picket/contracts';
import { Command } from 'commander';
import { z } from 'zod';
import { COMMANDS } from '../../apps/cli/src/commands.js';

function flagsOf(command: Command): object {
  const flags = command.options.map((option) => [
    option.long,
    { takesValue: option.required, enum: option.argChoices, default: option.defaultValue },
  ]);
  return {
    properties: Object.fromEntries(flags),
    required: [
      ...command.registeredArguments.flatMap(({ required }, index) =>
        required ? `argument ${index + 1}` : [],
      ),
      ...command.options.flatMap(({ mandatory, long }) => (mandatory ? long : [])),
    ],
    commands: Object.fromEntries(command.commands.map((each) => [each.name(), flagsOf(each)])),
  };
}

/** What programs are written against, by the name of the file that keeps it. */
export async function describeInterface(serverUrl: string) {
  const program = new Command();
  for (const load of COMMANDS.values()) (await load())(program);
  const schemas = (io: 'input' | 'output', named: Record<string, z.ZodType>) =>
    Object.fromEntries(Object.entries(named).map(([name, schema]) => [name, z.toJSONSchema(schema, { io })]));
  const described = {
    'openapi.json': await (await fetch(`${serverUrl}/api/openapi.json`)).json(),
    'socket.json': {
      fromClient: schemas('input', {
        auth: socketAuthSchema,
        subscribe: subscriptionSchema,
        resync: z.any(),
      }),
      fromServer: schemas('output', {
        snapshot: snapshotSchema,
        batch: batchSchema,
        events: patrolEventSchema.array(),
      }),
    },
    'commands.json': { fromClient: flagsOf(program) },
  };
  return JSON.parse(JSON.stringify(described)) as Record<string, unknown>;
}
