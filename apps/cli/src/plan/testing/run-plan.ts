import { InputError } from '@picket/contracts';
import { Command } from 'commander';
import { vi } from 'vitest';
import { registerPlanCommand } from '../plan-command.js';

/** Runs `picket plan` in this process, which is much quicker than starting one. */
export async function runPlan(...args: string[]) {
  const [out, errors]: string[][] = [[], []];
  const spies = [
    vi.spyOn(console, 'log').mockImplementation((text) => out.push(text)),
    vi.spyOn(console, 'error').mockImplementation((text) => errors.push(text)),
  ];
  const program = new Command().exitOverride();
  registerPlanCommand(program);
  try {
    await program.parseAsync(['plan', ...args], { from: 'user' });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    errors.push(error.message);
    process.exitCode = 2;
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
  const status = process.exitCode ?? 0;
  process.exitCode = undefined;
  const stdout = out.join('\n');
  return {
    status,
    stdout,
    stderr: errors.join('\n'),
    json: stdout && args.includes('--json') ? JSON.parse(stdout) : undefined,
  };
}
