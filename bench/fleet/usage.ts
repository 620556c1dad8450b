import { readFileSync } from 'node:fs';

const read = (pid: number, file: string): string => readFileSync(`/proc/${pid}/${file}`, 'utf8');
const mibOf = (pid: number, file: string, field: string): number =>
  Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(read(pid, file))![1]) / 1024;

/** With that of its children that have ended. */
export function cpuS(pid: number): number {
  const ticks = read(pid, 'stat').split(') ')[1]!.split(' ').slice(11, 15);
  return ticks.reduce((sum, each) => sum + Number(each), 0) / 100;
}

export const peakMiB = (pid: number): number => mibOf(pid, 'status', 'VmHWM');

/** Memory that processes share is divided among them. */
export const shareMiB = (pid: number): number => mibOf(pid, 'smaps_rollup', 'Pss');

/** The sum of a measure over all that a process has started. One that ends meanwhile counts as nothing. */
export function ofDescendants(pid: number, measure: (pid: number) => number): number {
  let sum = 0;
  for (const child of read(pid, `task/${pid}/children`).split(' ').filter(Boolean).map(Number)) {
    try {
      sum += measure(child) + ofDescendants(child, measure);
    } catch (error) {
      if (!['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code!)) throw error;
    }
  }
  return sum;
}
