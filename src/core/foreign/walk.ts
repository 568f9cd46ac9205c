// Follows a path through an arbitrary's own shrinks. Shrinking asks for one path after another that differ only in
// their last step, so the value before that step is kept. A test may change the values that it is given, and those
// share parts with the kept one: it is used only while it is seen to be unchanged.
import type { Arbitrary, Value } from 'fast-check';
import { fingerprint } from '../digest.js';
import { memo } from '../memo.js';
import { isPlainObject } from '../options.js';

/** A value on a path, and how far its shrinks have been read. */
interface Waypoint<T> {
  readonly path: readonly number[];
  readonly value: Value<T>;
  readonly fingerprint: string;
  shrinks?: { readonly rest: Iterator<Value<T>>; read: number };
}

/** For each arbitrary, the last waypoint of each start. */
const waypoints = new WeakMap<object, Map<string, Waypoint<unknown>>>();

/** An arbitrary of a long run meets many starts. Past this many, it begins again with none. */
const MAX_STARTS = 1024;

/** How deep `fingerprint` looks. */
const MAX_DEPTH = 12;

/** True if any change to the value would show in its fingerprint. */
function isPlainData(value: unknown, depth = 0): boolean {
  if (Object(value) !== value) return true;
  if (depth === MAX_DEPTH || !(Array.isArray(value) || isPlainObject(value))) return false;
  return Object.values(value).every((item) => isPlainData(item, depth + 1));
}

export function shrinksOf<T>(arbitrary: Arbitrary<T>, { value_, context }: Value<T>): Iterator<Value<T>> {
  return arbitrary.shrink(value_, context)[Symbol.iterator]();
}

/** The item after `skipped` others, if there is one. */
export function nth<T>(items: Iterator<T>, skipped: number): T | undefined {
  let next = items.next();
  for (let i = 0; i < skipped && !next.done; i++) next = items.next();
  return next.done ? undefined : next.value;
}

/** The value at the end of a path, or where the path leaves the arbitrary's shrinks. `key` names the start. */
export function walk<T>(
  arbitrary: Arbitrary<T>,
  start: () => Value<T>,
  key: string,
  path: readonly number[],
): Value<T> {
  const last = path.at(-1);
  if (last === undefined) return start();
  const known = memo(waypoints, arbitrary, () => new Map<string, Waypoint<unknown>>()) as Map<string, Waypoint<T>>;
  let point = known.get(key);
  known.delete(key);
  const isOnPath = point && point.path.length < path.length && point.path.every((index, i) => index === path[i]);
  if (!isOnPath || point?.fingerprint !== fingerprint(point?.value.value_)) point = undefined;

  let value = point?.value ?? start();
  for (const index of path.slice(point?.path.length ?? 0, -1)) {
    const next = nth(shrinksOf(arbitrary, value), index);
    if (!next) return value;
    value = next;
  }
  if (point?.value !== value) {
    if (!isPlainData(value.value_)) return nth(shrinksOf(arbitrary, value), last) ?? value;
    point = { path: path.slice(0, -1), value, fingerprint: fingerprint(value.value_) };
  }
  if (!point.shrinks || point.shrinks.read > last) point.shrinks = { rest: shrinksOf(arbitrary, value), read: 0 };
  const end = nth(point.shrinks.rest, last - point.shrinks.read);
  if (!end) return value;
  point.shrinks.read = last + 1;
  if (known.size >= MAX_STARTS) known.clear();
  known.set(key, point);
  return end;
}
