import type { Command } from 'commander';

type Register = (program: Command) => void;

/** Only the command that is asked for is loaded. */
export const COMMANDS = new Map<string, () => Promise<Register>>([
  ['demo', async () => (await import('./demo/demo-command.js')).registerDemoCommand],
  ['plan', async () => (await import('./plan/plan-command.js')).registerPlanCommand],
  ['fly', async () => (await import('./fly/fly-command.js')).registerFlyCommand],
  ['serve', async () => (await import('./serve/serve-command.js')).registerServeCommand],
  ['token', async () => (await import('./admin/token-command.js')).registerTokenCommand],
  ['backup', async () => (await import('./admin/backup-commands.js')).registerBackupCommand],
  ['restore', async () => (await import('./admin/backup-commands.js')).registerRestoreCommand],
  ['sim', async () => (await import('./sim/sim-command.js')).registerSimCommand],
]);
