// Reads options that may each be a value or an arbitrary, and checks every value that is drawn.
import type { Drawable } from '../core/composite.js';
import { checkBoolean, checkInteger, checkOneOf, show } from '../core/options.js';
import { isArbitrary, type Source } from '../core/source.js';
import { checkShape, sizeOf } from '../tensor/shape.js';

export type Drawer<T> = (source: Source) => T;

/** Gives a value back, or throws an error that names the call and the option. */
export type Checker<T> = (where: string, name: string, value: unknown) => T;

export const whole =
  (min: number): Checker<number> =>
  (where, name, value) =>
    checkInteger(where, name, value, min);

/** `wanted` completes "must be a number ...". */
export const numberThat =
  (wanted: string, holds: (value: number) => boolean): Checker<number> =>
  (where, name, value) => {
    if (typeof value === 'number' && Number.isFinite(value) && holds(value)) return value;
    throw new RangeError(`${where}: ${name} must be a number ${wanted}, but got ${show(value)}.`);
  };

export const positive = numberThat('above 0', (value) => value > 0);
export const share = numberThat('from 0 up to, but not, 1', (value) => value >= 0 && value < 1);

/** The shape of one example: it has no batch axis. */
export const exampleShape: Checker<number[]> = (where, name, value) => {
  const shape = checkShape(`${where}: ${name}`, value);
  if (shape.length > 0 && sizeOf(shape) > 0) return [...shape];
  throw new RangeError(`${where}: ${name} needs at least one axis, and no side of 0, but got ${show(value)}.`);
};

/** A number with two decimals. */
export const hundredths =
  (min: number, max: number, toward = 0): Drawer<number> =>
  (source) =>
    source.integer(Math.round(100 * min), Math.round(100 * max), { toward: 100 * toward }) / 100;

/** The options of one call, each of which may be a value or an arbitrary. */
export class DrawableOptions<O extends object> {
  constructor(
    readonly where: string,
    private readonly options: O,
  ) {}

  /** A value is checked at once, and an arbitrary's values as they are drawn. */
  get<T>(name: keyof O & string, check: Checker<T>, fallback: Drawer<T>): Drawer<T> {
    const option: Drawable<unknown> = this.options[name];
    if (option === undefined) return fallback;
    if (isArbitrary(option)) return (source) => check(this.where, name, source.draw(option));
    check(this.where, name, option);
    return () => check(this.where, name, option);
  }

  /** A whole number of 1 or more, by default up to `max`. */
  size(name: keyof O & string, max: number): Drawer<number> {
    return this.get(name, whole(1), (source) => source.integer(1, max));
  }

  flag(name: keyof O & string): Drawer<boolean> {
    return this.get(name, checkBoolean, (source) => source.boolean());
  }

  /** A list with as many items as the option says. By default the shrinker may delete any of them, down to `min`. */
  list(name: keyof O & string, min: number, max: number) {
    const count = this.get<number | undefined>(name, whole(min), () => undefined);
    return <T>(source: Source, item: () => T): T[] => {
      const exactly = count(source);
      return source.repeat(name, { min: exactly ?? min, max: exactly ?? max }, item);
    };
  }
}

/** The option `types`: some of the known ones, or by default all. */
export function checkTypes<T extends string>(where: string, types: unknown, known: readonly T[]): readonly T[] {
  if (types === undefined) return known;
  if (Array.isArray(types) && types.length > 0) return types.map((type) => checkOneOf(where, 'type', type, known));
  throw new TypeError(`${where}: types must be a list of one or more names, but got ${show(types)}.`);
}
