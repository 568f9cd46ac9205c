import { withoutComments } from '../../backend/webgpu/wgsl-text.js';
import { closerOf, tokensOf } from './declarations.js';

/** A stretch of a shader that makes a float. */
export interface FloatSource {
  readonly from: number;
  readonly to: number;
}

const LITERAL = /(?<![\p{XID_Continue}.])((?:\d+\.\d*|\.\d+|\d+(?=e))(?:e[+-]?\d+)?)[fh]?/giu;
const CONVERSION = /(?:f32|vec[234]f|vec[234]\s*<\s*f32\s*>)\s*\(/y;

/** A larger literal stands for infinity, and would not compile if it grew. */
const LARGEST = 1e30;

/** Where floats arise other than from buffers: in conversions, and in literals that float32 cannot hold exactly. */
export function floatSourcesIn(code: string): FloatSource[] {
  const plain = withoutComments(code);
  const literals = [...plain.matchAll(LITERAL)]
    .filter(([, digits]) => Math.fround(Number(digits)) !== Number(digits) && Number(digits) < LARGEST)
    .map(({ 0: text, index }) => ({ from: index, to: index + text.length }));
  const tokens = tokensOf(plain);
  const conversions = tokens.flatMap(({ at }, start) => {
    CONVERSION.lastIndex = at;
    if (!CONVERSION.test(plain)) return [];
    const open = tokens.findIndex(({ text }, i) => i > start && text === '(');
    return [{ from: at, to: tokens[closerOf(tokens, open)]!.at + 1 }];
  });
  return [...literals, ...conversions];
}

/** The shader with each source multiplied by its factor. */
export function scaleSources(code: string, sources: readonly FloatSource[], factors: ArrayLike<number>): string {
  const insertions = sources.flatMap(({ from, to }, i) => [
    { at: from, text: `(${factors[i]!.toFixed(12)} * ` },
    { at: to, text: ')' },
  ]);
  return insertions
    .sort((a, b) => b.at - a.at)
    .reduce((scaled, { at, text }) => scaled.slice(0, at) + text + scaled.slice(at), code);
}
