// Generators that are built from other arbitraries: `composite`, and the record of a check's inputs.
import type { Arbitrary } from 'fast-check';
import { Gen } from './gen.js';
import { checkFunction, isPlainObject, show } from './options.js';
import { isArbitrary, type Source } from './source.js';

/** Gives one value of an arbitrary, and records how, so that it can be shrunk and replayed. */
export type Draw = <T>(arbitrary: Arbitrary<T>) => T;

/**
 * Builds an arbitrary from ordinary code, in which later draws may depend on earlier ones. The function must be
 * synchronous and take all its randomness from `draw`. It shrinks by shrinking what was drawn.
 *
 * @example
 * ```ts
 * import * as fc from 'fast-check';
 * import { composite, sample, tensors } from 'tensorcheck';
 *
 * const vectorAndIndex = composite((draw) => {
 *   const length = draw(fc.integer({ min: 1, max: 8 }));
 *   return { x: draw(tensors({ shape: [length] })), index: draw(fc.nat(length - 1)) };
 * });
 * console.log(sample(vectorAndIndex));
 * ```
 */
export function composite<T>(build: (draw: Draw) => T): Arbitrary<T> {
  checkFunction('composite', 'its argument', build);
  return new Gen('composite', (source) => {
    const value = build((arbitrary) => source.draw(arbitrary));
    if (value instanceof Promise) {
      value.catch(() => {});
      throw new TypeError('composite: the function returned a promise. Draw synchronously, and await in the test.');
    }
    return value;
  });
}

/** An option that takes a value or an arbitrary of values. */
export type Drawable<T> = T | Arbitrary<T>;

export function drawOrTake<T>(source: Source, option: Drawable<T>): T {
  return isArbitrary(option) ? source.draw(option as Arbitrary<T>) : option;
}

export type Arbitraries = Readonly<Record<string, Arbitrary<unknown>>>;

/** The record of values that a record of arbitraries generates. */
export type ValuesOf<A extends Arbitraries> = { -readonly [K in keyof A]: A[K] extends Arbitrary<infer T> ? T : never };

/** Draws each arbitrary of a record in turn. `what` names the record in errors, as in "given: inputs". */
export function recordOf<A extends Arbitraries>(what: string, arbitraries: A): Gen<ValuesOf<A>> {
  if (!isPlainObject(arbitraries)) {
    throw new TypeError(
      `${what} must be a record of arbitraries, like { x: tensors() }, but got ${show(arbitraries)}.`,
    );
  }
  const entries = Object.entries(arbitraries);
  for (const [name, arbitrary] of entries) {
    if (isArbitrary(arbitrary)) continue;
    const remedy = typeof arbitrary === 'function' ? 'Call it' : 'Wrap a fixed value in fc.constant()';
    throw new TypeError(`${what}: ${show(name)} must be an arbitrary, but got ${show(arbitrary)}. ${remedy}.`);
  }
  return new Gen(
    'record',
    (source) => Object.fromEntries(entries.map(([name, arbitrary]) => [name, source.draw(arbitrary)])) as ValuesOf<A>,
  );
}
