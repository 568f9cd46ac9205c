// Values for the five scalars that GraphQL defines.
import type { ConstValueNode } from 'graphql';
import type { Random } from '../../core/random.js';
import type { Source } from '../../core/source.js';
import { nodes } from '../syntax/nodes.js';

export const MIN_INT = -(2 ** 31);
export const MAX_INT = 2 ** 31 - 1;

/** The code points that strings may hold, both ends included. */
export interface Alphabet {
  readonly first: number;
  readonly last: number;
}

const SURROGATES = { first: 0xd800, count: 0x800 };

/** What tends to break quoting, escaping, trimming and decoding. */
const AWKWARD = Array.from(
  '\0\0"\'\\/\n\r\t %_<>&${}#,\u007f\u00a0é\u00ff\u0301\u2028\ufeff\uffff😀',
  (char) => char.codePointAt(0) ?? 0,
);

function freshCodePoint(random: Random, plain: boolean): number {
  if (plain) return random.chance(0.8) ? random.integer(0x61, 0x7a) : random.integer(0x30, 0x39);
  if (random.chance(0.3)) return random.pick(AWKWARD);
  return random.chance(0.5) ? random.integer(0x20, 0x7e) : random.integer(0, random.pick([0xff, 0xffff, 0x10ffff]));
}

/** Shrinks toward the empty string, and each character toward "a". */
export function drawText(source: Source, { first, last }: Alphabet): string {
  // Characters are numbered with the surrogates cut out, so that no choice can stand for one.
  const numberOf = (point: number) => (point < SURROGATES.first ? point : point - SURROGATES.count);
  const pointOf = (number: number) => (number < SURROGATES.first ? number : number + SURROGATES.count);
  let plain = false;
  const count = (random: Random) => {
    plain = random.chance(0.3);
    return random.geometric(random.chance(0.02) ? 100 : 5);
  };
  const sample = (random: Random) => numberOf(freshCodePoint(random, plain) % (last + 1));
  const character = () =>
    String.fromCodePoint(pointOf(source.integer(first, numberOf(last), { toward: 0x61, sample })));
  return source.repeat('character', { count }, character).join('');
}

/** A whole number within ±`max`: small ones and the two ends are common, and the rest spread over all magnitudes. */
export function drawWhole(source: Source, min: number, max: number): number {
  const sample = (random: Random) => {
    if (random.chance(0.15)) return random.pick([min, max, 0, 0, 1, -1]);
    const size = random.chance(0.5) ? random.pick([10, 10, 100]) : Math.ceil(max ** random.fraction());
    return random.integer(0, size) * (random.chance(0.3) ? -1 : 1);
  };
  return source.integer(min, max, { sample });
}

/** With these, sixteen digits reach from the least subnormal to just under the greatest double. */
const EXPONENTS = { min: -323, max: 292 };

function drawFloat(source: Source): ConstValueNode {
  const digits = drawWhole(source, -Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
  const { min, max } = EXPONENTS;
  const sample = (random: Random) =>
    random.chance(0.8) ? random.integer(-4, 1) : random.pick([min, max, random.integer(min, max)]);
  return nodes.Float(Number(`${digits}e${source.integer(min, max, { sample })}`));
}

/** Servers mostly look an ID up, so numbers, which may hit a row, are as common as other text. */
function drawId(source: Source, alphabet: Alphabet): ConstValueNode {
  const form = source.pick(['text', 'digits', 'number'], [3, 2, 1]);
  if (form === 'text') return nodes.String(drawText(source, alphabet));
  const number = drawWhole(source, 0, MAX_INT);
  return form === 'digits' ? nodes.String(number) : nodes.Int(number);
}

/** How to draw each scalar that GraphQL defines, by name. */
export const BUILT_IN_SCALARS = new Map<string, (source: Source, alphabet: Alphabet) => ConstValueNode>([
  ['Int', (source) => nodes.Int(drawWhole(source, MIN_INT, MAX_INT))],
  ['Float', drawFloat],
  ['String', (source, alphabet) => nodes.String(drawText(source, alphabet))],
  ['Boolean', (source) => nodes.Boolean(source.boolean())],
  ['ID', drawId],
]);
