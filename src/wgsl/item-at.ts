/** An item that a valid shader must have, such as an argument of a built-in. */
export function itemAt<T>(items: readonly T[], index: number): T {
  const item = items[index];
  if (item === undefined) throw new RangeError(`Expected an item at ${index} of ${items.length}. Is the shader valid?`);
  return item;
}
