// The JSON form of a case's inputs, as saved failures hold them. It is a released format.
import { zlib } from '../core/on-demand.js';
import { backendNamed, isBuiltInBackend } from '../backend/by-name.js';
import { fieldsOf } from '../core/choice.js';
import { isPlainObject, show } from '../core/options.js';
import { allocate, checkDType, DTYPES, type DType } from '../tensor/dtype.js';
import { type AnyTensor, hostTensor, isHostTensor, type LazyTensor, wrap } from '../tensor/host-tensor.js';
import { parseArrangement } from '../tensor/layout/arrangement.js';
import { LaidOutTensor } from '../tensor/layout/laid-out.js';
import { checkShape, sizeOf } from '../tensor/shape.js';

// What JSON lacks is written as an object with the key "$", and a plain object that has that key is wrapped.

const READABLE_ENTRIES = 1024;
const MAX_DEPTH = 200;

const TYPED_ARRAYS = new Map<string, unknown>(
  [...Object.values(DTYPES).map(({ array }) => array), Uint8ClampedArray].map((array) => [array.name, array]),
) as Map<string, { from(items: unknown[]): unknown }>;

function encodeTensor({ dtype, shape, data }: AnyTensor): unknown {
  if (data.length <= READABLE_ENTRIES)
    return { $: 'tensor', dtype, shape, data: [...data].map((item) => encodeValues(item)) };
  const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  return { $: 'tensor', dtype, shape, deflated: zlib().deflateRawSync(bytes).toString('base64') };
}

/** Inputs as JSON that keeps tensors, big integers, NaN and the like. What has no such form is kept as a description. */
export function encodeValues(value: unknown, parents: readonly unknown[] = []): unknown {
  const inner = (item: unknown) => encodeValues(item, [...parents, value]);
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') {
    return Number.isFinite(value) && !Object.is(value, -0) ? value : { $: 'number', text: show(value) };
  }
  if (typeof value === 'bigint') return { $: 'bigint', text: String(value) };
  if (value === undefined) return { $: 'undefined' };
  if (parents.length < MAX_DEPTH && !parents.includes(value)) {
    if (value instanceof LaidOutTensor) return { $: 'laid out', tensor: inner(value.logical()), ...value.arrangement };
    if (isHostTensor(value)) return encodeTensor(value);
    if (isBuiltInBackend(value)) return { $: 'backend', name: value.name };
    if (Array.isArray(value)) return Array.from(value, inner);
    if (value instanceof Date) return { $: 'date', time: inner(value.getTime()) };
    if (value instanceof Map || value instanceof Set)
      return { $: value instanceof Map ? 'map' : 'set', items: inner([...value]) };
    if (ArrayBuffer.isView(value) && TYPED_ARRAYS.has(value.constructor.name)) {
      return { $: 'array', type: value.constructor.name, items: inner([...(value as Uint8Array)]) };
    }
    if (isPlainObject(value)) {
      const entries = Object.entries(value).map(([key, item]) => [key, inner(item)] as const);
      return Object.hasOwn(value, '$') ? { $: 'object', entries } : Object.fromEntries(entries);
    }
  }
  return { $: 'opaque', text: show(value) };
}

/** Deflate shrinks nothing by more than this, so a file cannot ask for much more memory than it has bytes. */
const MAX_INFLATION = 1032;

function decodeTensor(fields: Readonly<Record<string, unknown>>): AnyTensor {
  const dtype: DType = checkDType('a tensor', fields.dtype);
  const shape = checkShape('a tensor', fields.shape);
  if (typeof fields.deflated !== 'string') return hostTensor(decodeValues(fields.data) as number[], shape, dtype);
  const size = sizeOf(shape) * DTYPES[dtype].parts * DTYPES[dtype].array.BYTES_PER_ELEMENT;
  const packed = Buffer.from(fields.deflated, 'base64');
  const bytes =
    size <= packed.length * MAX_INFLATION ? zlib().inflateRawSync(packed, { maxOutputLength: size + 1 }) : undefined;
  if (bytes?.length !== size) throw new Error(`a tensor's data does not fill its shape ${show(shape)}`);
  const data = allocate(dtype, sizeOf(shape));
  new Uint8Array(data.buffer).set(bytes);
  return wrap(dtype, shape, data);
}

/** The reverse of `encodeValues`. Throws on what is damaged or was only described. */
export function decodeValues(json: unknown, depth = 0): unknown {
  if (depth > 4 * MAX_DEPTH) throw new Error('the values are nested too deeply');
  const inner = (item: unknown) => decodeValues(item, depth + 1);
  if (Array.isArray(json)) return json.map(inner);
  if (typeof json !== 'object' || json === null) return json;
  const fields = fieldsOf(json);
  const list = (key: string) => {
    if (!Array.isArray(fields[key])) throw new Error(`${show(json)} has no list of ${key}`);
    return inner(fields[key]) as never[];
  };
  switch (fields.$) {
    case undefined:
      return Object.fromEntries(Object.entries(fields).map(([key, item]) => [key, inner(item)]));
    case 'object':
      return Object.fromEntries(list('entries'));
    case 'tensor':
      return decodeTensor(fields);
    case 'laid out': {
      const tensor = decodeTensor(fieldsOf(fields.tensor)) as LazyTensor<DType>;
      return new LaidOutTensor(tensor, parseArrangement('a tensor', fields, tensor.shape));
    }
    case 'backend':
      return backendNamed('a saved input', String(fields.name));
    case 'undefined':
      return undefined;
    case 'bigint':
      return BigInt(fields.text as string);
    case 'date':
      return new Date(inner(fields.time) as number);
    case 'map':
      return new Map(list('items'));
    case 'set':
      return new Set(list('items'));
    case 'number':
      if (['NaN', 'Infinity', '-Infinity', '-0'].includes(fields.text as string)) return Number(fields.text);
      break;
    case 'array': {
      const type = TYPED_ARRAYS.get(String(fields.type));
      if (type) return type.from(list('items'));
      break;
    }
    case 'opaque':
      throw new Error(`${String(fields.text)} is not plain data, so only its choices were saved`);
  }
  throw new Error(`${show(json)} is not a known kind of value`);
}
