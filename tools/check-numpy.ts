// Has NumPy and xarray themselves judge what the generators make. The Python half is check_numpy.py.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import * as fc from 'fast-check';
import * as tc from '../src/index.js';
import { dataArrays, datasets, toJson } from '../src/labeled/index.js';
import type { DataArray, Dataset } from '../src/labeled/index.js';
import { ROOT } from './project.js';

/** Debian's own, which sees its python3-numpy and python3-xarray. */
const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';
const seed = Number(process.env.TENSORCHECK_SEED ?? 1);

const upTo = (max: number, min = 0) => fc.constantFrom(...Array.from({ length: max - min + 1 }, (_, i) => min + i));
const shape = tc.shapes({ minDims: 0, maxDims: 4, minSide: 0, maxSide: 5 });

const broadcasts = tc.composite((draw) => {
  const base = draw(shape);
  const options = { minSide: draw(upTo(1)), maxSide: draw(upTo(7, 2)), minDims: draw(upTo(2)) };
  const { inputShapes, resultShape } = draw(
    tc.mutuallyBroadcastableShapes({ ...options, numShapes: draw(upTo(4, 1)), baseShape: base }),
  );
  return { base, inputShapes, resultShape, partner: draw(tc.broadcastableShapes(base, options)) };
});

/** `numpy.vectorize` reads no optional dimensions, and takes a constant one for a name. */
const signatures = tc.composite((draw) => {
  const cores = (names: string[], maxLength: number) =>
    draw(fc.array(fc.array(fc.constantFrom(...names), { maxLength: 3 }), { minLength: 1, maxLength }));
  const inputs = cores(['m', 'n', 'p', 'side_1', '3'], 4);
  const outputs = inputs.flat().length > 0 ? cores(inputs.flat(), 2) : [[]];
  const signature = [inputs, outputs].map((side) => side.map((core) => `(${core.join()})`).join()).join('->');
  const options = {
    maxSide: 3,
    maxDimsExtra: draw(upTo(3)),
    excluded: draw(fc.subarray([...inputs.keys()], { maxLength: 1 })),
  };
  return { signature, cores: outputs, ...draw(tc.gufuncShapes(signature, options)) };
});

const products = tc.gufuncShapes('(m?,n),(n,p?)->(m?,p?)', { maxDimsExtra: 2 });

const basicIndices = tc.composite((draw) => {
  const sides = draw(shape);
  const minDims = draw(upTo(2));
  const maxDims = Math.max(minDims, sides.filter((side) => side === 0).length) + draw(upTo(3));
  const allowNewaxis = minDims > sides.length || draw(fc.boolean());
  const index = draw(tc.basicIndices(sides, { minDims, maxDims, allowNewaxis }));
  return { shape: sides, minDims, maxDims, index, stridedSlice: tc.stridedSliceArgs(index) };
});

const listed = ({ shape, data }: tc.HostTensor<tc.DType>) => ({ shape, data: Array.from(data as Int32Array, Number) });

const arrayIndices = tc.composite((draw) => {
  const sides = draw(shape);
  const dtype = draw(tc.dtypes('integer'));
  return { shape: sides, dtype, indices: draw(tc.integerArrayIndices(sides, { dtype })).map(listed) };
});

const axes = tc.composite((draw) => {
  const sides = draw(shape);
  return { shape: sides, axes: draw(tc.axes(sides.length)) };
});

const views = tc
  .tensors({ dtype: 'int32', shape, layout: tc.layouts() })
  .map((x) => ({ ...listed(x), buffer: [...x.buffer], strides: x.strides, offset: x.offset }));

/** Text, so that NaN, -0 and 64-bit integers reach Python by another way than the one under test. */
function spelled({ dims, data: { dtype, shape, data } }: DataArray<tc.DType>) {
  return { dims, dtype, shape, values: [...data].map((value) => (Object.is(value, -0) ? '-0' : String(value))) };
}

const labeledOptions = fc.record({
  dtype: fc.constant(tc.dtypes()),
  elements: fc.constant('any' as const),
  maxDims: upTo(4, 2),
  coordsElements: fc.constantFrom(undefined, fc.string({ unit: 'grapheme' }), fc.double({ noNaN: true })),
  names: fc.constantFrom(undefined, fc.string(), fc.constantFrom('__proto__', 'constructor', 'dtype', 'coords')),
});

const arrays = tc.composite((draw) => {
  const array = draw(dataArrays(draw(labeledOptions)));
  return { json: toJson(array), coords: spelledCoords(array), ...spelled(array) };
});

const sets = tc.composite((draw) => {
  const set = draw(datasets(draw(labeledOptions)));
  const variables = Object.entries(set.dataVars).map(([name, array]) => ({ name, ...spelled(array) }));
  return { json: toJson(set), coords: spelledCoords(set), variables };
});

function spelledCoords({ coords }: DataArray<tc.DType> | Dataset<tc.DType>) {
  return Object.entries(coords).map(([dim, labels]) => ({
    dim,
    text: typeof labels[0] === 'string',
    labels: labels.map(String),
  }));
}

/** Each name is that of a function in the Python half. */
const CHECKS: Record<string, [fc.Arbitrary<unknown>, number]> = {
  broadcasts: [broadcasts, 10_000],
  signatures: [signatures, 3000],
  products: [products, 1000],
  basic_indices: [basicIndices, 10_000],
  array_indices: [arrayIndices, 3000],
  axes: [axes, 1000],
  views: [views, 1000],
  data_arrays: [arrays, 1000],
  datasets: [sets, 1000],
};

const cases = Object.entries(CHECKS).map(([name, [arbitrary, count]]) => [name, tc.sample(arbitrary, { count, seed })]);
const { status, error } = spawnSync(PYTHON, [join(ROOT, 'tools/check_numpy.py')], {
  input: JSON.stringify(cases),
  stdio: ['pipe', 'inherit', 'inherit'],
});
if (error) console.error(`${PYTHON} did not finish (${error.message}). Set PYTHON to one that has NumPy and xarray.`);
process.exitCode = error ? 1 : (status ?? 1);
