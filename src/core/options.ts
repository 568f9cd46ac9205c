// Checks of the options that users pass, with errors that name the value and the remedy.
import { inspect } from 'node:util';

/** A value as an error message quotes it: on one line, and cut short if it is long. */
export function show(value: unknown): string {
  return inspect(value, { depth: 2, breakLength: Infinity, compact: true, maxArrayLength: 12, maxStringLength: 120 });
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length]!;
}

/** The sentence that follows "unknown name": the near names, or all of them if there are few. */
export function suggest(name: string, known: readonly string[]): string {
  const wanted = name.slice(0, 100).toLowerCase();
  const ranked = known
    .map((candidate) => ({ candidate, distance: editDistance(wanted, candidate.toLowerCase()) }))
    .sort((a, b) => a.distance - b.distance);
  const near = ranked.filter(
    ({ candidate, distance }) => distance <= Math.max(2, wanted.length / 3) || candidate.toLowerCase().includes(wanted),
  );
  const list = (rows: typeof ranked) => rows.slice(0, 5).map(({ candidate }) => show(candidate));
  if (near.length > 0) return `Did you mean ${list(near).join(' or ')}?`;
  if (known.length === 0) return 'There are none to choose from.';
  return known.length <= 24 ? `Use one of: ${known.join(', ')}.` : `The nearest are ${list(ranked).join(', ')}.`;
}

/** Refuses anything but an object whose keys are all known. `where` is the function that the user called. */
export function checkOptions(where: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new TypeError(`${where}: the options must be an object, but got ${show(options)}.`);
  }
  for (const key of Object.keys(options)) {
    if (!known.includes(key)) throw new TypeError(`${where}: unknown option ${show(key)}. ${suggest(key, known)}`);
  }
}

export function checkInteger(where: string, name: string, value: unknown, min = 0, max = Infinity): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= min && value <= max) return value;
  const range = max < Infinity ? ` from ${min} to ${max}` : min > -Infinity ? ` of ${min} or more` : '';
  throw new RangeError(`${where}: ${name} must be a whole number${range}, but got ${show(value)}.`);
}

export function checkBoolean(where: string, name: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw new TypeError(`${where}: ${name} must be true or false, but got ${show(value)}.`);
}

export function checkFunction(where: string, name: string, value: unknown): void {
  if (typeof value !== 'function') throw new TypeError(`${where}: ${name} must be a function, but got ${show(value)}.`);
}

export function checkOneOf<T extends string>(where: string, name: string, value: unknown, known: readonly T[]): T {
  if (known.includes(value as T)) return value as T;
  throw new TypeError(`${where}: unknown ${name} ${show(value)}. ${suggest(String(value), known)}`);
}

type Bound = readonly [name: string, value: number | bigint];

/** Refuses a lower bound above its upper bound, naming both. */
export function checkOrder(where: string, [lowName, low]: Bound, [highName, high]: Bound): void {
  if (low <= high) return;
  throw new RangeError(
    `${where}: ${lowName} (${low}) is above ${highName} (${high}). Lower the first or raise the second.`,
  );
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}
