export { runReplanJob as replan } from '@picket/supervisor';

/** Does nothing but have this part loaded before a dropout needs it. */
export function warmUp(): true {
  return true;
}
