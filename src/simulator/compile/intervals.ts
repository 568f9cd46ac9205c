// Which accesses of workgroup memory can fall between the same two barriers. A read that no write can share its
// interval with cannot race, so it needs no check. That is most reads of most shaders: fill a tile, wait, and use it.
import type { Variable } from '../../wgsl/ir.js';

/**
 * The code from one `workgroupBarrier` to the next. Wherever two paths meet, their intervals are merged for good. That
 * may merge too much, which costs only a check.
 */
export class Interval {
  private parent: Interval | undefined;
  private readonly written = new Set<Variable>();

  private get root(): Interval {
    let root = this.parent;
    while (root?.parent) root = root.parent;
    return root ? (this.parent = root) : this;
  }

  merge(other: Interval): void {
    const { root } = this;
    const merged = other.root;
    if (merged === root) return;
    merged.parent = root;
    for (const variable of merged.written) root.written.add(variable);
  }

  addWrite(variable: Variable): void {
    this.root.written.add(variable);
  }

  /** The answer is final only once the whole entry point is written. */
  writes(variable: Variable): boolean {
    return this.root.written.has(variable);
  }
}
