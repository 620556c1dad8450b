import type { TaskControls } from './controls.js';

/** What a worker thread can do, by name. Each part is loaded when it is first needed. */
export const TASK_PARTS = {
  imports: (): Promise<typeof import('./imports.js')> => import('./imports.js'),
  plans: (): Promise<typeof import('./plans.js')> => import('./plans.js'),
  records: (): Promise<typeof import('./records.js')> => import('./records.js'),
  replans: (): Promise<typeof import('./replans.js')> => import('./replans.js'),
};

type Parts = { [Part in keyof typeof TASK_PARTS]: Awaited<ReturnType<(typeof TASK_PARTS)[Part]>> };
export type TaskName = { [Part in keyof Parts]: `${Part}.${keyof Parts[Part] & string}` }[keyof Parts];

type Task<Name> = Name extends `${infer Part extends keyof Parts}.${infer Key}`
  ? Parts[Part][Key & keyof Parts[Part]]
  : never;
export type TaskInput<Name> =
  Task<Name> extends (input: infer Input, controls: TaskControls) => unknown ? Input : never;
export type TaskOutput<Name> = Task<Name> extends (...all: never[]) => infer Output ? Awaited<Output> : never;
