import { inspect } from 'node:util';
import { isPlainObject } from '../core/options.js';

/** Each input on a line of its own. */
export function showInputs(inputs: unknown): string {
  const text = (value: unknown) => inspect(value, { depth: 8, breakLength: 100, maxStringLength: 4000 });
  if (!isPlainObject(inputs)) return text(inputs);
  return Object.entries(inputs)
    .map(([name, value]) => `${name}: ${text(value)}`)
    .join('\n');
}
