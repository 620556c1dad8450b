const REST_FACTOR = 2;
const LONGEST_REST_MS = 600;

/**
 * Gives a function that asks for `render` to be run soon. Requests that arrive meanwhile share one run, and a slow
 * run is followed by a rest. So a slow device skips pictures, where it would otherwise fall behind and stop taking input.
 */
export function paced(render: () => void): () => void {
  let isDue = false;
  let restUntilMs = 0;
  const run = (): void => {
    const startMs = performance.now();
    isDue = false;
    render();
    // React renders in a microtask, which is queued before this one.
    queueMicrotask(() => {
      const endMs = performance.now();
      restUntilMs = endMs + Math.min(LONGEST_REST_MS, REST_FACTOR * (endMs - startMs));
    });
  };
  return () => {
    if (!isDue) setTimeout(run, restUntilMs - performance.now());
    isDue = true;
  };
}
