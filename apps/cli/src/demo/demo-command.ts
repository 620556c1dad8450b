import type { Command } from 'commander';
import { addMapFlags, DEFAULT_PORT, numberWithin, parsePort } from '../common/server-flags.js';
import type { DemoFlags } from './demo.js';

export function registerDemoCommand(program: Command): void {
  const command = program
    .command('demo')
    .description('watch a simulated fleet patrol an example corridor, lose a UAV and replan')
    .option('--port <N>', `for the console (default: ${DEFAULT_PORT}, or a free one)`, parsePort)
    .option('--speedup <N>', 'simulated seconds per second', numberWithin('--speedup', 0.1, 10_000), 7)
    .option('--no-open', 'do not open a browser')
    .option('--exit', 'stop when the patrol ends, instead of serving until Ctrl-C');
  addMapFlags(command)
    .addHelpText('after', '\nIt needs no vehicle and no internet, and keeps nothing.')
    .action(async (flags: DemoFlags) => (await import('./demo.js')).demo(flags));
}
