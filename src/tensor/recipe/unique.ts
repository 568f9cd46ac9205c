// The `unique` option. Stored recipes go through it, so what it gives must not change.
import { CheckError } from '../../core/errors.js';
import type { Entries, Scalar } from '../dtype.js';
import type { Space } from './space.js';

const MAX_MISSES = 2000;

/**
 * Makes the values distinct. Cells marked in `live` keep theirs where they can; a repeat moves on to the next free
 * value, and cleared cells take the plainest values that are left.
 */
export function makeUnique(where: string, data: Entries, live: Uint8Array, space: Space): void {
  // Maps each taken value to a later one to try, so that long stretches of taken values are crossed in one step.
  const taken = new Map<Scalar, Scalar | undefined>();
  const spare = space.sampler('dense', 1);
  let spares = 0;
  const nextSpare = () => space.valueOf(spare.cellAt(spares++));

  const claim = (wanted: Scalar): Scalar => {
    const crossed: Scalar[] = [];
    let value = wanted;
    while (taken.has(value)) {
      crossed.push(value);
      if (!space.successor && crossed.length > MAX_MISSES + 20 * taken.size) {
        throw new CheckError(
          `${where}: unique needs ${data.length} distinct values, but elements gave only ${taken.size}. Widen it or use a smaller shape.`,
        );
      }
      value = space.successor ? (taken.get(value) ?? space.successor(value)) : nextSpare();
    }
    if (space.successor) for (const earlier of crossed) taken.set(earlier, value);
    taken.set(value, undefined);
    return value;
  };

  for (let i = 0; i < data.length; i++) if (live[i]) data[i] = claim(data[i]!);
  const plain = space.plainValues()[Symbol.iterator]();
  for (let i = 0; i < data.length; i++) {
    if (live[i]) continue;
    let next = plain.next();
    while (!next.done && taken.has(next.value)) next = plain.next();
    data[i] = claim(next.done ? nextSpare() : next.value);
  }
}
