// For each generator: an arbitrary of its arguments, and what every one of its values must obey.
import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { DTYPE_NAMES, DTYPES, FLOAT_DTYPES, INTEGER_DTYPES } from '../../src/tensor/dtype.js';
import { layouts, shapes } from '../../src/tensor/index.js';
import { broadcast, fromStorage, hasCholesky, matricesOf, range, rowsOf } from './oracles.js';
import { select, singularValues, size, transpose, within } from './oracles.js';

export const upTo = (max, min = 0) => fc.constantFrom(...range(max - min + 1).map((i) => min + i));
export const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const oneOf = (items) => fc.constantFrom(...items);

const shape = fc.array(upTo(4), { maxLength: 3 });
const limits = {
  minDims: upTo(3),
  maxDims: upTo(5),
  minSide: upTo(3),
  maxSide: upTo(8),
  maxSize: oneOf([0, 1, 5, 12, 60]),
};
const layout = fc.constant(layouts('all'));
const anyShape = fc.oneof(shape, fc.constant(shapes({ minDims: 0, minSide: 0, maxSide: 4 })));
const [anyDType, floatDType] = [oneOf(DTYPE_NAMES), oneOf(FLOAT_DTYPES)];
const realDType = oneOf(DTYPE_NAMES.filter((name) => !name.startsWith('complex')));
const bounds = some({ min: upTo(2, -3), max: upTo(9, -1), maxMagnitude: upTo(9), minMagnitude: upTo(3) });

const matrices = (fields, square = true) =>
  fc.tuple(
    fc
      .tuple(
        some({ layout, ...fields }),
        fc.oneof(
          some({ size: fc.oneof(upTo(9), fc.constant(upTo(7))) }),
          fc
            .tuple(fc.array(upTo(2), { maxLength: 2 }), upTo(5), upTo(5))
            .map(([batch, m, n]) => ({ shape: [...batch, m, square ? m : n] })),
        ),
      )
      .map((parts) => Object.assign({}, ...parts)),
  );

function obeysLimits(drawn, { minDims, maxDims, minSide, maxSide, maxSize }) {
  within(drawn.length, minDims, maxDims, 'rank');
  for (const side of drawn) within(side, minSide, maxSide, 'side');
  within(size(drawn), 0, maxSize, 'size');
}

function obeysBounds(value, { min, max, minMagnitude, maxMagnitude } = {}) {
  const [parts, modulus] =
    typeof value === 'object'
      ? [[value.re, value.im], Math.hypot(value.re, value.im)]
      : [[value], Math.abs(Number(value))];
  for (const part of parts) within(part, min, max, 'element');
  within(modulus, minMagnitude, maxMagnitude, 'magnitude');
}

const elementsOf = (tensor) =>
  DTYPES[tensor.dtype].parts === 1
    ? [...tensor.data]
    : range(size(tensor.shape)).map((i) => ({ re: tensor.data[2 * i], im: tensor.data[2 * i + 1] }));

/** Adds what holds for any tensor to a check of its structure. */
const tensorWith =
  (check) =>
  (tensor, options = {}) => {
    const { format } = DTYPES[tensor.dtype];
    if (Array.isArray(options.shape)) assert.deepEqual(tensor.shape, options.shape);
    if (typeof options.size === 'number') assert.deepEqual(tensor.shape, [options.size, options.size]);
    if (options.dtype) assert.equal(tensor.dtype, options.dtype);
    if (options.layout) assert.deepEqual(fromStorage(tensor), tensor.data);
    if (format) assert.ok(tensor.data.every((value) => Object.is(format.round(value), value)));
    check(tensor, options, format);
  };

const eachMatrix = (check) =>
  tensorWith((tensor, options, format) => matricesOf(tensor).forEach((matrix) => check(matrix, options, format)));

function obeysCondition(matrix, { maxCondition = 100 }) {
  const values = singularValues(matrix);
  within(Math.max(...values) / Math.min(...values), 1, maxCondition, 'condition number');
}

function obeysSignature({ inputs, outputs }, { minSide = 0, maxSide = 5, maxDimsExtra = 0 }) {
  const [[m, n], [inner]] = [inputs[0].slice(-2), inputs[1].slice(-1)];
  assert.equal(n, inner);
  for (const side of [m, n]) within(side, minSide, maxSide, 'side');
  const loop = broadcast([inputs[0].slice(0, -2), inputs[1].slice(0, -1)]);
  within(loop.length, 0, maxDimsExtra, 'loop rank');
  if (outputs) assert.deepEqual(outputs, [[...loop, m]]);
}

const signature = fc.tuple(
  fc.constant('(m,n),(n)->(m)'),
  some({ minSide: upTo(3), maxSide: upTo(6), maxDimsExtra: upTo(2) }),
);
const conditioned = { dtype: floatDType, maxCondition: oneOf([1.05, 1.5, 10, 1e4, 1e12]) };

export const FAMILIES = {
  shapes: [fc.tuple(some(limits)), obeysLimits],
  broadcastableShapes: [
    fc.tuple(shape, some(limits)),
    (drawn, base, options) => (obeysLimits(drawn, options), broadcast([base, drawn])),
  ],
  mutuallyBroadcastableShapes: [
    fc.tuple(some({ ...limits, numShapes: upTo(4, 1), baseShape: shape })),
    ({ inputShapes, resultShape }, { numShapes = 2, baseShape = [], ...options }) => {
      assert.equal(inputShapes.length, numShapes);
      for (const drawn of inputShapes) obeysLimits(drawn, options);
      assert.deepEqual(resultShape, broadcast([baseShape, ...inputShapes]));
      within(size(resultShape), 0, options.maxSize, 'size of the result');
    },
  ],
  axes: [
    fc.tuple(upTo(5), some({ minSize: upTo(3), maxSize: upTo(6), allowNegative: fc.boolean() })),
    (axes, rank, { minSize, maxSize, allowNegative = true }) => {
      within(axes.length, minSize, maxSize, 'count');
      for (const axis of axes) within(axis, allowNegative ? -rank : 0, rank - 1, 'axis');
      assert.equal(new Set(axes.map((axis) => (axis + rank) % rank)).size, axes.length);
    },
  ],
  basicIndices: [
    fc.tuple(
      shape,
      some({ minDims: upTo(4), maxDims: upTo(5), allowNewaxis: fc.boolean(), allowEllipsis: fc.boolean() }),
    ),
    (index, sides, { minDims, maxDims, allowNewaxis = false, allowEllipsis = true }) => {
      within(select(sides, index).shape.length, minDims, maxDims, 'rank of the result');
      assert.ok((allowNewaxis || !index.includes(null)) && (allowEllipsis || !index.includes('...')));
    },
  ],
  integerArrayIndices: [
    fc.tuple(shape, some({ resultShape: shape, dtype: oneOf(INTEGER_DTYPES), allowNegative: fc.boolean() })),
    (indices, sides, { resultShape, dtype = 'int32', allowNegative = true }) => {
      assert.equal(indices.length, sides.length);
      for (const [axis, index] of indices.entries()) {
        assert.deepEqual([index.dtype, index.shape], [dtype, resultShape ?? indices[0].shape]);
        for (const at of index.data) within(at, allowNegative ? -sides[axis] : 0, sides[axis] - 1, 'index');
      }
    },
  ],
  gufuncShapes: [signature, (drawn, _, options) => obeysSignature(drawn, options)],
  gufuncArgs: [signature, (args, _, options) => obeysSignature({ inputs: args.map((arg) => arg.shape) }, options)],
  dtypes: [
    fc.array(fc.subarray(DTYPE_NAMES), { maxLength: 2 }),
    (dtype, ...lists) => assert.ok([DTYPE_NAMES, ...lists].every((list) => list.includes(dtype))),
  ],
  layouts: [fc.tuple(fc.subarray(['csr', 'offset', 'strided'])), (name, list) => assert.ok(list.includes(name))],
  tensors: [
    fc.tuple(
      some({
        dtype: fc.oneof(anyDType, fc.constant('complex64')),
        shape: anyShape,
        elements: bounds,
        unique: fc.boolean(),
        layout,
      }).filter(({ unique, shape }) => !unique || !shape?.generate),
    ),
    tensorWith((tensor, { elements, unique }) => {
      for (const value of elementsOf(tensor)) obeysBounds(value, elements);
      if (unique)
        assert.equal(
          new Set(elementsOf(tensor).map((value) => `${value.re ?? value} ${value.im}`)).size,
          size(tensor.shape),
        );
    }),
  ],
  symmetricMatrices: [
    matrices({ dtype: anyDType, elements: bounds }),
    tensorWith((tensor, { elements }) => {
      const [values, n] = [elementsOf(tensor), tensor.shape.at(-1)];
      for (const [at, value] of values.entries()) {
        const [i, j] = [Math.floor(at / n) % n, at % n];
        assert.deepEqual(value, values[at - (i * n + j) + (j * n + i)]);
        obeysBounds(value, elements);
      }
    }),
  ],
  triangularMatrices: [
    matrices(
      { dtype: anyDType, elements: bounds, upper: fc.boolean(), diagonal: oneOf(['unit', { minMagnitude: 1 }]) },
      false,
    ),
    tensorWith((tensor, { elements, upper, diagonal }) => {
      const [m, n] = tensor.shape.slice(-2);
      for (const [at, value] of elementsOf(tensor).entries()) {
        const [i, j] = [Math.floor(at / n) % m, at % n];
        if (upper ? j < i : j > i) obeysBounds(value, { maxMagnitude: 0 });
        else if (i === j && diagonal === 'unit') assert.deepEqual([Number(value.re ?? value), value.im ?? 0], [1, 0]);
        else obeysBounds(value, (i === j && diagonal) || elements);
      }
    }),
  ],
  diagonallyDominantMatrices: [
    matrices({
      dtype: floatDType,
      elements: fc.oneof(bounds, fc.constant({ maxMagnitude: 5000, allowSubnormal: true })),
    }),
    eachMatrix((matrix, { elements }, format) => {
      for (const [i, row] of matrix.entries()) {
        const rest = row.toSpliced(i, 1);
        for (const value of rest) obeysBounds(value, elements);
        const sums = [(x) => x, (x) => format.round(x)].map((round) =>
          rest.reduce((sum, x) => round(sum + Math.abs(x)), 0),
        );
        assert.ok(Number.isFinite(row[i]) && Math.abs(row[i]) > Math.max(...sums), String(row));
      }
    }),
  ],
  orthogonalMatrices: [
    matrices({ dtype: floatDType }, false),
    eachMatrix((matrix, _, { epsilon }) => {
      const error = epsilon * Math.sqrt(matrix.length) + 2 ** -48;
      for (const value of singularValues(matrix)) within(value, 1 - error, 1 + error, 'singular value');
    }),
  ],
  conditionedMatrices: [matrices(conditioned, false), eachMatrix(obeysCondition)],
  positiveDefiniteMatrices: [
    matrices(conditioned),
    eachMatrix((matrix, options, format) => {
      assert.deepEqual(transpose(matrix), matrix);
      assert.ok(hasCholesky(matrix, (value) => format.round(value)));
      obeysCondition(matrix, options);
    }),
  ],
  probabilityRows: [
    fc.tuple(
      some({ dtype: floatDType, shape: fc.oneof(shape, fc.constant([2, 200])), allowZero: fc.boolean(), layout }),
    ),
    tensorWith((tensor, { allowZero = true }, format) => {
      assert.ok(tensor.data.every((p) => p > 0 || (allowZero && Object.is(p, 0))));
      for (const row of rowsOf(tensor).flatMap((row) => [row, row.toSorted()])) {
        assert.equal(
          row.reduce((sum, p) => format.round(sum + p), 0),
          1,
        );
      }
    }),
  ],
  sortedTensors: [
    fc.tuple(
      some({ dtype: realDType, shape, elements: bounds, unique: fc.boolean(), descending: fc.boolean(), layout }),
    ),
    tensorWith((tensor, { elements, unique, descending }) => {
      for (const value of tensor.data) obeysBounds(value, elements);
      for (const row of rowsOf(tensor).map((row) => (descending ? row.reverse() : row))) {
        assert.ok(row.every((value, i) => i === 0 || (unique ? row[i - 1] < value : row[i - 1] <= value)));
      }
    }),
  ],
  permutations: [
    fc.tuple(oneOf([undefined, 0, 1, 7, 128, 129]), some({ dtype: oneOf(INTEGER_DTYPES), layout })),
    (tensor, length, options) =>
      tensorWith(({ data }) => assert.deepEqual(Array.from(data.toSorted(), Number), range(length ?? data.length)))(
        tensor,
        options,
      ),
  ],
  nonZeroTensors: [
    fc.tuple(some({ dtype: realDType, shape, elements: bounds, minNorm: oneOf([0.001, 2.5]), layout })),
    tensorWith((tensor, { elements, minNorm }, format) => {
      for (const value of tensor.data) obeysBounds(value, elements);
      for (const row of rowsOf(tensor).map((row) => row.map(Number))) {
        within(Math.hypot(...row), minNorm, Infinity, 'norm');
        if (!minNorm)
          within(
            row.reduce((sum, x) => sum + x * x, 0),
            format?.minNormal ?? 1,
            Infinity,
            'squared norm',
          );
      }
    }),
  ],
};
