/** What `work` gives, or undefined if it takes longer. It is not stopped. */
export function within<Value>(limitMs: number, work: Promise<Value>): Promise<Value | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), limitMs);
    work.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}
