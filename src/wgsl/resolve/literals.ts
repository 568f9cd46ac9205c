import { powerOfTwo } from '../../tensor/float-format.js';
import type { Constant } from '../ir.js';
import { foldConversion } from '../operations/fold.js';
import type { Span } from '../source.js';
import { BOOL, type ScalarName, scalarType } from '../types.js';
import { constant } from './build.js';

const SUFFIXES: Readonly<Record<string, ScalarName>> = { i: 'i32', u: 'u32', f: 'f32', h: 'f16' };

function hexFloat(text: string): number {
  const [digits = '', exponent = '0'] = text.slice(2).split(/p/i);
  const [whole, fraction = ''] = digits.split('.');
  const power = Number(exponent) - 4 * fraction.length;
  // In two steps, since the power alone may underflow where the product does not.
  return Number(BigInt(`0x0${whole}${fraction}`)) * powerOfTwo(power >> 1) * powerOfTwo(power - (power >> 1));
}

export function resolveLiteral(text: string, span: Span): Constant {
  if (text === 'true' || text === 'false') return constant(BOOL, [Number(text === 'true')], span);
  const isHex = /^0x/i.test(text);
  // In a hexadecimal number, `f` is a digit until the exponent has begun.
  const suffix = isHex && !/p/i.test(text) && text.endsWith('f') ? undefined : SUFFIXES[text.slice(-1)];
  const digits = suffix ? text.slice(0, -1) : text;
  const isInteger = !(isHex ? /[.p]/i : /[.e]/i).test(digits) && suffix !== 'f32' && suffix !== 'f16';
  const abstract = isInteger
    ? constant(scalarType('abstract-int'), [BigInt(digits)], span)
    : constant(scalarType('abstract-float'), [isHex ? hexFloat(digits) : Number(digits)], span);
  return suffix ? foldConversion(abstract, scalarType(suffix)) : abstract;
}
