// How many cases are under way at once on a driver.

/** More share a submit with no further gain. */
const MAX_CASES = 64;

/** How long the cases that run together may take. It is far below any time limit. */
const ROUND_MS = 500;

/** Chooses how many cases run at once: many if they are quick, and few if slow, since they share one time limit. */
export class Pace {
  concurrency = 1;
  private cases = 0;
  private since = performance.now();

  /** Notes that a case has ended. After as many as ran at once, it goes by how long they took. */
  count(): void {
    if (++this.cases < this.concurrency) return;
    const now = performance.now();
    const affordable = Math.floor((this.cases * ROUND_MS) / (now - this.since));
    this.concurrency = Math.max(1, Math.min(MAX_CASES, 4 * this.concurrency, affordable));
    this.cases = 0;
    this.since = now;
  }
}
