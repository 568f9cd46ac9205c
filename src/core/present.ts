/**
 * A value that the code around it guarantees, where the types cannot say so: an item at an index drawn from its own
 * list, or an entry that an earlier step made. Unlike `!`, it fails at the spot if the guarantee is ever broken.
 */
export function present<T>(value: T | undefined): T {
  if (value === undefined) throw new Error('tensorcheck lost a value of its own. This is a fault in tensorcheck.');
  return value;
}

/** The item at an index that is known to be in range. A negative index counts from the end. */
export function itemAt<T>(items: ArrayLike<T | undefined>, index: number): T {
  return present(items[index < 0 ? index + items.length : index]);
}
