// What differs between the languages that have C's statements, and the operators that they write alike.
import { isFloat, type StencilDType } from '../ir/dtypes.js';
import type { Apply, Typed } from '../ir/ir.js';
import { group } from './code.js';

export interface Dialect {
  /** The words that declare a constant and a variable. */
  readonly declare: { readonly constant: string; readonly variable: string };
  /** The statement for a `while` that has gone round too often. */
  readonly overrun: string;
  literal(value: number, dtype: StencilDType): string;
  apply(node: Apply & Typed, args: readonly string[]): string;
  /** A position, kept in integer arithmetic. */
  index(text: string): string;
  array(field: number): string;
  /** From an array's element to a value, and back. They differ for a bool and a float16. */
  load(text: string, dtype: StencilDType): string;
  store(text: string, dtype: StencilDType): string;
}

const INFIX: Partial<Record<string, string>> = {
  ...{ add: '+', sub: '-', mul: '*', div: '/', and: '&&', or: '||' },
  ...{ lt: '<', le: '<=', gt: '>', ge: '>=', eq: '==', ne: '!=' },
};

/** Undefined for an operation that has no operator. */
export function infix({ op, args: [first] }: Apply, [a = '', b = '']: readonly string[]): string | undefined {
  if (op === 'neg' || op === 'not') return (op === 'neg' ? '-' : '!') + group(a);
  if (!INFIX[op]) return undefined;
  const additive = (name: string) => name === 'add' || name === 'sub';
  const chained = additive(op) && first?.kind === 'apply' && additive(first.op) && isFloat(first.dtype);
  return `${chained ? a : group(a)} ${INFIX[op]} ${group(b)}`;
}
