import { Command } from 'commander';
import type { DataFlags } from '../common/server-flags.js';
import { applySettings } from '../common/settings.js';
import { warn } from '../common/terminal.js';
import { addServeFlags } from '../serve/serve-flags.js';

/** The command's flags, with the data's whereabouts found as `serve` would find them. */
export async function flagsOf<Flags extends DataFlags>(
  command: Command,
): Promise<Flags & { warn: typeof warn }> {
  await applySettings(command, addServeFlags(new Command()));
  return { ...command.opts<Flags>(), warn };
}
