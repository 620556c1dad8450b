import { Command } from 'commander';
import { registerSimCommand } from '../sim-command.js';

// `picket sim` without the rest of the command, which takes much longer to load.
const program = new Command('picket');
registerSimCommand(program);
await program.parseAsync();
