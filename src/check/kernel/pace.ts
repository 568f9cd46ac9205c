const MAX_CASES = 64;
const ROUND_MS = 500;

/** Chooses how many cases run at once: many if they are quick, and few if slow, since they share one time limit. */
export class Pace {
  private cases = 0;
  private since = performance.now();

  count(): void {
    this.cases++;
  }

  /** Asked between rounds, it goes by the last one. */
  next(): number {
    const now = performance.now();
    const affordable = Math.floor((this.cases * ROUND_MS) / (now - this.since));
    [this.cases, this.since] = [0, now];
    return Math.max(1, Math.min(MAX_CASES, affordable || 1));
  }
}
