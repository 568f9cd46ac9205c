import { DTYPES, type DType } from '../tensor/dtype.js';
import { float16Bits, FLOAT16 } from '../tensor/float-format.js';
import type { AnyTensor } from '../tensor/host-tensor.js';

/** NumPy has no bfloat16, and float32 holds each of its values. */
const DESCRIPTIONS: Readonly<Record<DType, string>> = {
  bool: '|b1',
  int8: '|i1',
  int16: '<i2',
  int32: '<i4',
  int64: '<i8',
  uint8: '|u1',
  uint16: '<u2',
  uint32: '<u4',
  uint64: '<u8',
  float16: '<f2',
  bfloat16: '<f4',
  float32: '<f4',
  float64: '<f8',
  complex64: '<c8',
  complex128: '<c16',
};

const MAGIC = '\x93NUMPY\x01\x00';
const ALIGNMENT = 64;

/** A tensor in version 1.0 of NumPy's .npy format. */
export function encodeNpy({ dtype, shape, data }: AnyTensor): Uint8Array {
  const { array } = DTYPES[dtype];
  // A result of plain numbers may carry the dtype of what it was compared with.
  const plain = data instanceof Float64Array && array !== Float64Array;
  const description = plain ? DESCRIPTIONS[DTYPES[dtype].parts === 2 ? 'complex128' : 'float64'] : DESCRIPTIONS[dtype];
  const stored =
    description === '<f2' ? Uint16Array.from(data as Float32Array, (value) => float16Bits(FLOAT16.round(value))) : data;

  const fields = `{'descr': '${description}', 'fortran_order': False, 'shape': (${shape.map((side) => `${side},`).join(' ')}), }`;
  const start = MAGIC.length + 2;
  const header = Buffer.alloc(Math.ceil((start + fields.length + 1) / ALIGNMENT) * ALIGNMENT, ' ');
  header.write(MAGIC, 'latin1');
  header.writeUInt16LE(header.length - start, MAGIC.length);
  header.write(fields, start);
  header.write('\n', header.length - 1);
  return Buffer.concat([header, new Uint8Array(stored.buffer, stored.byteOffset, stored.byteLength)]);
}
