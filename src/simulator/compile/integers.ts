// JavaScript for the primitives on integers and bools. An i32 and a u32 are both held as a signed 32-bit word, which
// the engine keeps unboxed. A bool is a boolean.
import { BIT_FUNCTIONS } from '../../wgsl/operations/scalar-functions.js';
import type { ScalarName } from '../../wgsl/types.js';
import type { Atom } from './code.js';
import type { Unit } from './unit.js';

export const COMPARISONS = new Map([
  ['==', '==='],
  ['!=', '!=='],
  ...['<', '<=', '>', '>='].map((operator) => [operator, operator] as const),
]);

/** The number that a word stands for. */
export const valueOfWord = (word: Atom, scalar: ScalarName) => (scalar === 'u32' ? `(${word} >>> 0)` : word);

export function boolExpression(name: string, a: Atom, b: Atom): string {
  if (name === '!') return `!${a}`;
  return `${a} ${COMPARISONS.get(name) ?? (name === '&' ? '&&' : '||')} ${b}`;
}

export function integerExpression(name: string, scalar: 'i32' | 'u32', args: readonly Atom[], unit: Unit): string {
  const [a = '', b = ''] = args;
  const x = valueOfWord(a, scalar);
  const y = valueOfWord(b, scalar);
  const comparison = COMPARISONS.get(name);
  if (comparison) return `${x} ${comparison} ${y}`;
  switch (name) {
    case '+':
    case '-':
      return `(${a} ${name} ${b}) | 0`;
    case '*':
      return `imul(${a}, ${b})`;
    case '/':
      return `${b} === 0 ? ${a} : (${x} / ${y}) | 0`;
    // A remainder by zero is NaN, which becomes the 0 that WGSL asks for.
    case '%':
      return `(${x} % ${y}) | 0`;
    case '&':
    case '|':
    case '^':
    case '<<':
      return `${a} ${name} ${b}`;
    case '>>':
      return scalar === 'u32' ? `(${a} >>> ${b}) | 0` : `${a} >> ${b}`;
    case '~':
      return `~${a}`;
    case 'negate':
      return `(0 - ${a}) | 0`;
    case 'abs':
      return scalar === 'u32' ? a : `abs(${a}) | 0`;
    case 'sign':
      return `(${a} > 0) - (${a} < 0)`;
    case 'min':
      return `${x} < ${y} ? ${a} : ${b}`;
    case 'max':
      return `${x} > ${y} ? ${a} : ${b}`;
    default:
      return `${unit.import(BIT_FUNCTIONS[scalar][name])}(${args.join(', ')}) | 0`;
  }
}
