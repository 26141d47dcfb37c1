const MILLISECONDS_BETWEEN_REPORTS = 100;

/** Passes on a few reports a second, and none of a task that ends quickly. */
export function throttled<Update>(report: (update: Update) => void): (update: Update) => void {
  let last = performance.now();
  return (update) => {
    if (performance.now() - last < MILLISECONDS_BETWEEN_REPORTS) return;
    last = performance.now();
    report(update);
  };
}
