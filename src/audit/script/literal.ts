// Values as JavaScript source.
import { CheckError } from '../../core/errors.js';
import { isPlainObject, show } from '../../core/options.js';
import type { DType } from '../../tensor/dtype.js';
import { isHostTensor } from '../../tensor/host-tensor.js';
import { showScalar } from '../../tensor/print.js';

const SPELT_OUT = 16;

/** A list of items that are source already. A long one that is mostly one value is written as its exceptions. */
export function listLiteral(items: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  const commonestFirst = [...counts].sort((a, b) => b[1] - a[1]);
  const [common, count = 0] = commonestFirst[0] ?? [];
  if (items.length <= SPELT_OUT || count < 0.7 * items.length) return `[${items.join(', ')}]`;
  const filled = `Array(${items.length}).fill(${common})`;
  const exceptions = items.flatMap((item, i) => (item === common ? [] : `${i}: ${item}`));
  return exceptions.length > 0 ? `Object.assign(${filled}, { ${exceptions.join(', ')} })` : filled;
}

function tensorLiteral(dtype: DType, shape: readonly number[], values: readonly number[]): string {
  if (dtype === 'complex64') {
    const part = (offset: number) =>
      tensorLiteral(
        'float32',
        shape,
        values.filter((_, i) => i % 2 === offset),
      );
    return `tf.complex(${part(0)}, ${part(1)})`;
  }
  return `tf.tensor(${listLiteral(values.map((value) => showScalar(value, dtype)))}, ${literal(shape)}, '${dtype}')`;
}

function stringLiteral(text: string): string {
  return /^[\w .,:>/-]*$/.test(text) ? `'${text}'` : JSON.stringify(text);
}

/** Plain data, with host tensors as `tf.Tensor`. */
export function literal(value: unknown): string {
  if (isHostTensor(value)) return tensorLiteral(value.dtype, value.shape, Array.from(value.data as Float32Array));
  if (typeof value === 'string') return stringLiteral(value);
  if (Array.isArray(value)) return `[${Array.from(value, literal).join(', ')}]`;
  if (ArrayBuffer.isView(value)) return `${value.constructor.name}.from(${literal([...(value as Uint8Array)])})`;
  if (isPlainObject(value)) {
    const key = (name: string) => (/^[a-z]\w*$/i.test(name) ? name : `[${stringLiteral(name)}]`);
    return `{ ${Object.entries(value)
      .map(([name, item]) => `${key(name)}: ${literal(item)}`)
      .join(', ')} }`;
  }
  if (Object(value) !== value) return show(value);
  throw new CheckError(`${show(value)} cannot be written into a script. Arguments must be tensors and plain data.`);
}

/** Arguments as they stand in a call. */
export function argumentList(args: readonly unknown[]): string {
  return args
    .slice(0, args.findLastIndex((arg) => arg !== undefined) + 1)
    .map(literal)
    .join(', ');
}
