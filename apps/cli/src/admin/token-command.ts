import { roleSchema } from '@picket/contracts';
import { type Command, Option } from 'commander';
import { addDataFlags } from '../common/server-flags.js';

const EPILOGUE = `
These work on the data itself, so they need no token, and a running server heeds them within a second or two.

Examples:
  picket token create night-shift --role operator
  picket token revoke server      # the token in the link that the server prints`;

export function registerTokenCommand(program: Command): void {
  const token = program
    .command('token')
    .description('make, list and revoke the tokens that give access')
    .addHelpText('after', EPILOGUE);
  const actions = (): Promise<typeof import('./tokens.js')> => import('./tokens.js');
  const add = (usage: string, description: string): Command =>
    addDataFlags(token.command(usage).description(description)).option('--json', 'print one JSON document');

  add('create <NAME>', 'make a token and print it, this once')
    .addOption(
      new Option(
        '--role <ROLE>',
        'a viewer watches, an operator also plans and commands, an admin also manages tokens',
      )
        .choices(roleSchema.options)
        .makeOptionMandatory(),
    )
    .action(async (name: string, _: unknown, command: Command) =>
      (await actions()).createToken(name, command),
    );
  add('list', 'list the tokens, without their secrets').action(async (_: unknown, command: Command) =>
    (await actions()).listTokens(command),
  );
  add('revoke <NAME>', 'end a token for good, and close its sockets').action(
    async (name: string, _: unknown, command: Command) => (await actions()).revokeToken(name, command),
  );
}
