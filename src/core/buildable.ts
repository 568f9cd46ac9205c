// Tells our own generators from fast-check's arbitraries. The mark is a shared symbol, so it holds across two copies
// of this package.
const BUILDABLE = Symbol.for('tensorcheck.generator');

/** Marks a class as drawing from a `Source` directly, rather than through fast-check. */
export function markBuildable(prototype: object): void {
  Object.defineProperty(prototype, BUILDABLE, { value: true });
}

export function isBuildable(arbitrary: object): boolean {
  return BUILDABLE in arbitrary;
}
