export { addPlanFlags, type PlanFlags } from './flags.js';
export { formatPlan } from './format.js';
export { registerPlanCommand } from './plan-command.js';
export { type PlanInput, readPlanInput } from './read-input.js';
