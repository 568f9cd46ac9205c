// The parties to a comparison run in one process, so one may change what another is given or has returned, and then
// they agree whatever they compute. These functions keep them apart.
import { cameFromBackend } from '../backend/read.js';
import { isPlainObject } from '../core/options.js';
import { isHostTensor } from '../tensor/host-tensor.js';

const isTypedArray = (value: unknown): value is Float32Array => ArrayBuffer.isView(value) && 'length' in value;

/** `Buffer`'s own `slice` gives a view and no copy. */
const copyOf = (array: Float32Array): Float32Array => Float32Array.prototype.slice.call(array);

const isNumbers = (value: unknown): value is Float32Array | number[] =>
  isTypedArray(value) || (Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === 'number'));

const sameItems = (a: readonly unknown[], b: readonly unknown[]) =>
  a.length === b.length && a.every((item, i) => Object.is(item, b[i]));

/** How to put one container back as it is now, and the values in it. One that has not changed is left alone: it may be frozen. */
function remember(value: object): { restore: () => void; children: readonly unknown[] } | undefined {
  if (isTypedArray(value)) {
    const before = copyOf(value);
    // It has no length any more if it was sent to a worker.
    return { restore: () => value.length === before.length && value.set(before), children: [] };
  }
  const container = (read: () => unknown[], write: (items: unknown[]) => void) => {
    const before = read();
    return { restore: () => sameItems(read(), before) || write(before), children: before };
  };
  if (Array.isArray(value)) {
    return container(
      () => [...(value as unknown[])],
      (items) => Object.assign(value, { length: items.length }, items),
    );
  }
  if (value instanceof Set) {
    return container(
      () => [...(value as Set<unknown>)],
      (items) => {
        value.clear();
        for (const item of items) value.add(item);
      },
    );
  }
  if (value instanceof Map) {
    return container(
      () => [...(value as Map<unknown, unknown>)].flat(),
      (items) => {
        value.clear();
        for (let i = 0; i < items.length; i += 2) value.set(items[i], items[i + 1]);
      },
    );
  }
  if (value instanceof Date) {
    return container(
      () => [value.getTime()],
      ([time]) => value.setTime(Number(time)),
    );
  }
  if (!isPlainObject(value)) return undefined;
  return container(
    () => [...Object.keys(value), ...Object.values(value)],
    (items) => {
      for (const key of Object.keys(value)) delete value[key];
      const count = items.length / 2;
      for (let i = 0; i < count; i++)
        Object.defineProperty(value, String(items[i]), { value: items[count + i], ...ORDINARY });
    },
  );
}

/** Assignment would not do for a key named `__proto__`. */
const ORDINARY = { writable: true, enumerable: true, configurable: true };

/** Of a class's instance, such as a matrix, only the numbers are put back. The rest may be a cache or a handle. */
const isData = (value: unknown): boolean =>
  isHostTensor(value) || isNumbers(value) || (Array.isArray(value) && value.length > 0 && value.every(isNumbers));

/**
 * Notes what a case's inputs hold, and gives a function that undoes any change to them. They are put back and not
 * copied, since a test may tell its inputs by identity, as with `fc.constantFrom(SUM, MAX)`.
 */
export function snapshotInputs(inputs: unknown): () => void {
  const restorers: (() => void)[] = [];
  const seen = new Set<unknown>();
  /** `copied` holds in arrays and plain objects, where each party is given tensors of its own. */
  const visit = (value: unknown, copied: boolean): void => {
    if (typeof value !== 'object' || value === null || seen.has(value)) return;
    seen.add(value);
    if (isHostTensor(value)) return copied ? undefined : visit(value.data, false);
    const known = remember(value);
    if (known) restorers.push(known.restore);
    const children = known?.children ?? Object.values(value).filter(isData);
    for (const child of children) visit(child, copied && (Array.isArray(value) || isPlainObject(value)));
  };
  visit(inputs, true);
  return () => restorers.forEach((restore) => restore());
}

/** Where a party may write its numbers: an array of them, or a record that has some. */
type Store = Float32Array | number[] | Record<string, unknown>;

/** A result as it was when its party returned it. */
export interface KeptResult {
  readonly value: unknown;
  /** What its numbers were copied from. */
  readonly sources: readonly Store[];
}

/** Copies a result that is on the host, so that the next party cannot write over it. */
export function keepResult(result: unknown): KeptResult {
  const sources: Store[] = [];
  const copy = (value: unknown): unknown => {
    if (isHostTensor(value)) return cameFromBackend(value) ? value : value.withData(copy(value.data) as Float32Array);
    if (isNumbers(value)) {
      sources.push(value);
      return isTypedArray(value) ? copyOf(value) : value.slice();
    }
    if (Array.isArray(value)) return value.map(copy);
    if (!isPlainObject(value)) return value;
    sources.push(value);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item)]));
  };
  return { value: copy(result), sources };
}

/** The arrays and records of one result whose memory another result was also in. */
export function sharedStores(one: KeptResult, other: KeptResult): Store[] {
  const memoryOf = (store: Store) => (isTypedArray(store) ? store.buffer : store);
  const others = new Set(other.sources.map(memoryOf));
  return one.sources.filter((store) => others.has(memoryOf(store)));
}

/** NaN would be stored as 0 in an array of integers, and 0 is too likely a result. This fits any dtype. */
const FILLER = 85;

/** Runs `compute` with each number in these stores changed, so that one which it leaves unwritten shows. */
export async function withScrambled<R>(stores: readonly Store[], compute: () => Promise<R>): Promise<R> {
  const restore = snapshotInputs(stores);
  for (const store of stores) {
    if (isTypedArray(store)) store.fill((typeof store[0] === 'bigint' ? BigInt(FILLER) : FILLER) as number);
    // This leaves a frozen one as it is.
    else for (const [key, item] of Object.entries(store)) if (typeof item === 'number') Reflect.set(store, key, FILLER);
  }
  try {
    return await compute();
  } finally {
    restore();
  }
}
