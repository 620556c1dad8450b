export function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** The median CPU time of one call, over `rounds` batches of `calls`, and the last result. */
export function timed<Result>(work: () => Result, rounds = 1, calls = 1): { result: Result; ms: number } {
  let result!: Result;
  const times = Array.from({ length: rounds }, () => {
    const startMs = cpuMs();
    for (let call = 0; call < calls; call++) result = work();
    return (cpuMs() - startMs) / calls;
  });
  return { result, ms: times.sort((a, b) => a - b)[rounds >> 1]! };
}

/** Prints whether a target is met, and fails the run if it is not. */
export function target(text: string, met: boolean): void {
  console.log(`${met ? 'met   ' : 'MISSED'}  ${text}`);
  if (!met) process.exitCode = 1;
}
