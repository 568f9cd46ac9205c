// Plain, slow definitions to judge the generators by. They share no code with them.
import assert from 'node:assert/strict';
import { DTYPES } from '../../src/tensor/dtype.js';

export const size = (shape) => shape.reduce((product, side) => product * side, 1);
export const range = (length) => [...Array(length).keys()];

export function within(value, min, max, what) {
  assert.ok(value >= (min ?? -Infinity) && value <= (max ?? Infinity), `${what} ${value} is outside [${min}, ${max}]`);
}

export function broadcast(shapes) {
  const result = [];
  for (const shape of shapes) {
    shape.toReversed().forEach((side, axis) => {
      assert.ok(side === 1 || (result[axis] ?? 1) === 1 || result[axis] === side, JSON.stringify(shapes));
      if ((result[axis] ?? 1) === 1) result[axis] = side;
    });
  }
  return result.reverse();
}

export function allIndices(shape) {
  return shape.reduce((all, side) => all.flatMap((index) => range(side).map((i) => [...index, i])), [[]]);
}

/** Python's `range(side)[start:stop:step]`. */
function sliced(side, { start, stop, step = 1 }) {
  const [low, high] = step > 0 ? [0, side] : [-1, side - 1];
  const clamp = (bound, absent) =>
    bound === undefined ? absent : Math.max(low, Math.min(high, bound < 0 ? bound + side : bound));
  const [from, to] = step > 0 ? [clamp(start, low), clamp(stop, high)] : [clamp(start, high), clamp(stop, low)];
  const positions = [];
  for (let at = from; step > 0 ? at < to : at > to; at += step) positions.push(at);
  return positions;
}

/** The shape that a basic index gives, and the row-major positions that it selects. */
export function select(shape, index) {
  assert.equal(index.indexOf('...'), index.lastIndexOf('...'));
  const rest = Array(shape.length - index.filter((entry) => entry !== null && entry !== '...').length).fill({});
  const entries = index.includes('...')
    ? index.flatMap((entry) => (entry === '...' ? rest : [entry]))
    : [...index, ...rest];
  const result = { shape: [], positions: [0] };
  const sides = [...shape];
  for (const entry of entries) {
    const side = entry === null ? 1 : sides.shift();
    if (typeof entry === 'number') within(entry, -side, side - 1, 'index');
    const kept = typeof entry === 'number' ? [(entry + side) % side] : sliced(side, entry ?? {});
    if (typeof entry !== 'number') result.shape.push(kept.length);
    result.positions = result.positions.flatMap((position) => kept.map((at) => position * side + at));
  }
  return result;
}

/** The values in row-major order, read from the layout's own fields. */
export function fromStorage(tensor) {
  const { dtype, shape, layout, count } = tensor;
  const { parts, array } = DTYPES[dtype];
  const dense = new array(size(shape) * parts);
  const copy = (from, at, position) => dense.set(from.subarray(at * parts, (at + 1) * parts), position * parts);
  const position = (index) => index.reduce((sum, at, axis) => sum * shape[axis] + at, 0);
  if (layout === 'coo') {
    assert.equal(tensor.indices.length, count * shape.length);
    for (const i of range(count))
      copy(tensor.values, i, position(tensor.indices.slice(i * shape.length, (i + 1) * shape.length)));
  } else if (layout === 'csr') {
    const { rowOffsets, columnIndices, values } = tensor;
    assert.deepEqual([rowOffsets.length, rowOffsets[0], rowOffsets.at(-1)], [size(shape.slice(0, -1)) + 1, 0, count]);
    for (const row of range(rowOffsets.length - 1)) {
      for (let i = rowOffsets[row]; i < rowOffsets[row + 1]; i++)
        copy(values, i, row * (shape.at(-1) ?? 1) + columnIndices[i]);
    }
  } else {
    const places = allIndices(shape).map((index) =>
      index.reduce((sum, at, axis) => sum + at * tensor.strides[axis], tensor.offset),
    );
    assert.equal(new Set(places).size, places.length);
    places.forEach((at, i) => (within(at, 0, tensor.buffer.length / parts - 1, 'place'), copy(tensor.buffer, at, i)));
  }
  return dense;
}

export function rowsOf({ shape, data }) {
  const length = shape.at(-1) ?? 1;
  return range(size(shape.slice(0, -1))).map((row) => [...data.subarray(row * length, (row + 1) * length)]);
}

export function matricesOf(tensor) {
  const [rows, height] = [rowsOf(tensor), tensor.shape.at(-2)];
  return size(tensor.shape) === 0
    ? []
    : range(rows.length / height).map((i) => rows.slice(i * height, (i + 1) * height));
}

export const transpose = (matrix) => matrix[0].map((_, j) => matrix.map((row) => row[j]));
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** By Jacobi's one-sided rotations, which keep even the small ones accurate. */
export function singularValues(matrix) {
  const vectors = matrix.length > matrix[0].length ? transpose(matrix) : [...matrix];
  for (let sweep = 0; sweep < 12; sweep++) {
    for (const p of vectors.keys()) {
      for (const q of range(p)) {
        const [a, b] = [vectors[p], vectors[q]];
        const angle = Math.atan((2 * dot(a, b)) / (dot(a, a) - dot(b, b))) / 2 || 0;
        const [c, s] = [Math.cos(angle), Math.sin(angle)];
        [vectors[p], vectors[q]] = [a.map((x, i) => c * x + s * b[i]), b.map((y, i) => c * y - s * a[i])];
      }
    }
  }
  return vectors.map((vector) => Math.sqrt(dot(vector, vector)));
}

/** Whether Cholesky's method succeeds when every operation is rounded. */
export function hasCholesky(matrix, round) {
  const factor = matrix.map(() => []);
  for (const i of matrix.keys()) {
    for (const j of range(i + 1)) {
      const rest = range(j).reduce((sum, k) => round(sum - round(factor[i][k] * factor[j][k])), matrix[i][j]);
      if (i === j && !(rest > 0)) return false;
      factor[i][j] = round(i === j ? Math.sqrt(rest) : rest / factor[j][j]);
    }
  }
  return true;
}
