// Ready values for the custom scalars that many schemas have.
import type { Arbitrary } from 'fast-check';
import { Gen } from '../../core/gen.js';
import type { Random } from '../../core/random.js';
import type { Source } from '../../core/source.js';
import { drawText, drawWhole, MAX_INT, MIN_INT } from './built-in-scalars.js';

const DAY_MS = 86_400_000;
const dayOf = (date: string) => Date.parse(date) / DAY_MS;
const FIRST_DAY = dayOf('0001-01-01');
const LAST_DAY = dayOf('9999-12-31');
const EDGE_DAYS = [FIRST_DAY, LAST_DAY, ...['1969-12-31', '1970-01-01', '2000-02-29', '2038-01-19'].map(dayOf)];
const PRINTABLE = { first: 0x20, last: 0x7e };
const LETTERS = { first: 0x61, last: 0x7a };

export function date(source: Source): string {
  const sample = (random: Random) => {
    if (random.chance(0.15)) return random.pick(EDGE_DAYS);
    return random.chance(0.8) ? random.integer(0, dayOf('2040-01-01')) : random.integer(FIRST_DAY, LAST_DAY);
  };
  const day = source.integer(FIRST_DAY, LAST_DAY, { toward: dayOf('2000-01-01'), sample });
  return new Date(day * DAY_MS).toISOString().slice(0, 10);
}

export function dateTime(source: Source): string {
  const day = date(source);
  const sample = (random: Random) =>
    random.pick([0, DAY_MS - 1, random.integer(0, 86_399) * 1000, random.integer(0, DAY_MS)]);
  const time = new Date(source.integer(0, DAY_MS - 1, { sample })).toISOString();
  return day + time.slice(10).replace('.000', '');
}

function uuid(source: Source): string {
  const hex = (digits: number) =>
    source
      .integer(0, 16 ** digits - 1)
      .toString(16)
      .padStart(digits, '0');
  return `${hex(8)}-${hex(4)}-4${hex(3)}-${source.pick([...'89ab'])}${hex(3)}-${hex(12)}`;
}

/** Small letters, as many as one label of a host name may have. */
export const word = (source: Source, ifEmpty: string): string => drawText(source, LETTERS).slice(0, 63) || ifEmpty;

/** The hosts are reserved and never resolve, because the server under test may well fetch what it is given. */
export function url(source: Source): string {
  const part = () => encodeURIComponent(drawText(source, PRINTABLE));
  const scheme = source.pick(['https', 'http'], [3, 1]);
  const host = word(source, 'example');
  const path = source.repeat('segment', { max: 3 }, part).join('/');
  const query = source.boolean(0.3) ? `?q=${part()}` : '';
  return new URL(`${scheme}://${host}.invalid/${path}${query}`).href;
}

function bigInt(source: Source): string {
  const high = source.integer(MIN_INT, MAX_INT, {
    sample: (random) => random.pick([0, 0, 0, -1, 2 ** 21, MIN_INT, MAX_INT, random.integer(MIN_INT, MAX_INT)]),
  });
  return String((BigInt(high) << 32n) + BigInt(drawWhole(source, 0, 2 ** 32 - 1)));
}

function decimal(source: Source): string {
  const units = drawWhole(source, -1e15, 1e15);
  const places = source.integer(0, 6);
  const digits = String(Math.abs(units)).padStart(places + 1, '0');
  return `${units < 0 ? '-' : ''}${places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`}`;
}

export function json(source: Source, depth: number): unknown {
  const nested = 2 / (depth + 1) ** 2;
  const inner = () => source.span('JSON', () => json(source, depth + 1));
  const key = () => drawText(source, LETTERS) || 'key';
  const makers = [
    () => drawWhole(source, MIN_INT, MAX_INT),
    () => drawText(source, PRINTABLE),
    () => source.boolean(),
    () => Number(decimal(source)),
    () => source.repeat('item', { max: 3 }, inner),
    () => Object.fromEntries(source.repeat('entry', { max: 3 }, () => [key(), inner()] as const)),
    () => (depth === 0 ? 0 : null),
  ];
  return source.pick(makers, [1, 1, 1, 1, nested, 2 * nested, 0.5])();
}

const ready = <T>(name: string, build: (source: Source) => T): Arbitrary<T> => new Gen(name, build);

/**
 * Arbitraries for common custom scalars, all in printable ASCII. The whole record can be given as `customScalars`, or
 * spread into it: those that the schema lacks are passed over.
 *
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { queries, scalars } from 'tensorcheck/graphql';
 *
 * const sdl = 'scalar Date  type Query { sales(on: Date!): Int }';
 * console.log(sample(queries(sdl, { customScalars: scalars })));
 * ```
 */
export const scalars = Object.freeze({
  /** `YYYY-MM-DD`, in the years 1 to 9999. Shrinks toward 2000-01-01. */
  Date: ready('Date', date),
  /** RFC 3339 in UTC, with or without milliseconds. Shrinks toward 2000-01-01T00:00:00Z. */
  DateTime: ready('DateTime', dateTime),
  /** Version 4, in lower case. Shrinks toward zeros. */
  UUID: ready('UUID', uuid),
  /** HTTP or HTTPS, on a host under `.invalid`. Shrinks toward https://example.invalid/. */
  URL: ready('URL', url),
  /** Any JSON value but a bare null, with keys that are GraphQL names. Shrinks toward 0. */
  JSON: ready('JSON', (source) => json(source, 0)),
  /** A signed 64-bit integer, as a string. Shrinks toward "0". */
  BigInt: ready('BigInt', bigInt),
  /** Up to six decimal places, as a string. Shrinks toward "0". */
  Decimal: ready('Decimal', decimal),
});
