export { registerSimCommand } from './sim-command.js';
