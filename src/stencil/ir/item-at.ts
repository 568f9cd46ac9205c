/** The item at a position that the program itself gave out, such as a field's number. A miss is a fault of ours. */
export function itemAt<T>(list: ArrayLike<T | undefined>, position: number): T {
  const item = list[position];
  if (item === undefined) throw new RangeError(`Internal error: no item ${position} in a list of ${list.length}.`);
  return item;
}
