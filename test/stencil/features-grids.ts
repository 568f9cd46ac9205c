// Edges, stages, indices, tables and the rarer dtypes, each with a validation that says the same in plain JavaScript.
import * as fc from 'fast-check';
import { tensors } from '../../src/index.js';
import { field, parameter, table } from '../../src/stencil/index.js';
import { each, haloed } from './support.js';

const PLANE = [
  [1, 5],
  [1, 5],
];

/** Walks to the cell one step at a time, so that it shares no formula with the product. */
function walked(rule, index, side) {
  let at = 0;
  let step = Math.sign(index);
  for (let left = Math.abs(index); left > 0; left--) {
    const leaves = at + step < 0 || at + step >= side;
    if (!leaves) at += step;
    else if (rule === 'periodic') at = side - 1 - at;
    else if (rule === 'symmetric') step = -step;
    else if (rule === 'mirror' && side > 1) at += step = -step;
  }
  return at;
}

const edgeCase = (rule) => ({
  domainRange: PLANE,
  symbols: { u: field({ edges: rule }), out: field() },
  definition: ({ u, out }, s) =>
    s.parallel(() =>
      out.set(u.at(1, -1).add(u.at(-1, 0).mul(2), u.at(-7, 3).mul(4), s.temporary(u.at(0, 1)).at(2, 1))),
    ),
  validation({ u, out }, { domain: [ni, nj] }) {
    const isInside = (i, j) => i >= 0 && i < ni && j >= 0 && j < nj;
    const at = (i, j) =>
      typeof rule === 'number' && !isInside(i, j) ? rule : u.data[walked(rule, i, ni) * nj + walked(rule, j, nj)];
    each([ni, nj], (i, j) =>
      out.set(i, j, at(i + 1, j - 1) + 2 * at(i - 1, j) + 4 * at(i - 7, j + 3) + at(i + 2, j + 2)),
    );
  },
});

const pointwise = (symbols, dtypes, formula, value) => ({
  domainRange: PLANE,
  symbols,
  dtypes,
  definition: (args, s) => s.parallel(() => args.out.set(formula(args, s))),
  validation: (args, { domain }) => each(domain, (i, j) => args.out.set(i, j, value(args, i, j, domain))),
});

export const GRID_FEATURES = {
  ...Object.fromEntries(
    ['periodic', 'clamp', 'mirror', 'symmetric', 2.5].map((rule) => [`edges: ${rule}`, edgeCase(rule)]),
  ),

  'edges for each axis, beside a halo and under a variable offset': {
    dtypes: { 'u, out': 'float32', n: 'int32' },
    symbols: {
      u: field({
        edges: { i: -1, k: 'periodic' },
        boundary: [
          [0, 0],
          [1, 0],
          [0, 0],
        ],
      }),
      n: field({ inRange: [-9, 9] }),
      out: field(),
    },
    definition: ({ u, n, out }, s) => s.parallel(() => out.set(u.at(1, -1, 1).sub(u.at(0, 0, n)))),
    validation: ({ u, n, out }, { domain }) =>
      each(domain, (i, j, k) => out.set(i, j, k, u.get(i + 1, j - 1, k + 1) - u.get(i, j, k + n.get(i, j, k)))),
  },

  'a temporary with edges': {
    domainRange: [[1, 6]],
    symbols: { u: haloed(0, 1), out: field() },
    definition: ({ u, out }, s) => s.parallel(() => out.set(s.temporary(u.at(1), { edges: 'mirror' }).at(2))),
    validation: ({ u, out }, { domain: [ni] }) => each([ni], (i) => out.set(i, u.get(walked('mirror', i + 2, ni) + 1))),
  },

  'time steps, with the halo as it came in': {
    domainRange: [[1, 6]],
    symbols: { u: haloed(1, 1) },
    definition({ u }, s) {
      for (let step = 0; step < 3; step++) {
        const next = s.temporary(u.at(-1).add(u.at(1).mul(2)));
        s.sync();
        s.parallel(() => u.set(next));
        s.sync();
      }
    },
    validation({ u }, { domain: [ni] }) {
      for (let step = 0; step < 3; step++) {
        Array.from({ length: ni }, (_, i) => u.get(i - 1) + 2 * u.get(i + 1)).forEach((value, i) => u.set(i, value));
      }
    },
  },

  'copies into the four edges': {
    domainRange: PLANE,
    symbols: { u: field(), out: field() },
    definition({ u, out }, s) {
      s.parallel(() => out.set(u));
      s.sync();
      s.parallel(() => {
        s.region({ i: 0 }, () => out.set(out.at(1, 0)));
        s.region({ i: -1 }, () => out.set(out.at(-1, 0)));
        s.region({ j: 0 }, () => out.set(out.at(0, 1)));
        s.region({ j: -1 }, () => out.set(out.at(0, -1)));
      });
    },
    validation({ u, out }, { domain: [ni, nj] }) {
      const inner = (index, side) => (side === 2 ? 1 : Math.max(1, Math.min(index, side - 2)));
      each([ni, nj], (i, j) => out.set(i, j, u.get(inner(i, ni), inner(j, nj))));
    },
  },

  'one colour of a red-black sweep in 3D, in place': {
    symbols: { u: field({ edges: ['mirror', 0, 'clamp'] }) },
    definition: ({ u }, s) =>
      s.parallel(() =>
        s.if(s.i.add(s.j, s.k).mod(2).eq(1), () => u.set(u.at(1, 0, 0).add(u.at(0, -1, 0), u.at(0, 0, 1)))),
      ),
    validation: ({ u }, { domain }) =>
      each(domain, (i, j, k) => {
        if ((i + j + k) % 2 === 1) u.set(i, j, k, u.get(i + 1, j, k) + u.get(i, j - 1, k) + u.get(i, j, k + 1));
      }),
  },

  'indices and sides, also at an offset': {
    symbols: { out: field() },
    definition: ({ out }, s) =>
      s.parallel(() =>
        out.set(
          s
            .temporary(s.i.mul(s.nj).add(s.j.at(0, 2, 0)))
            .at(-1, 1, 0)
            .add(s.k.mul(s.ni, s.nk)),
        ),
      ),
    validation: ({ out }, { domain: [ni, nj, nk] }) =>
      each([ni, nj, nk], (i, j, k) => out.set(i, j, k, (i - 1) * nj + j + 3 + k * ni * nk)),
  },

  'absolute levels': {
    dtypes: { 'u, out': 'float32', top: 'int32' },
    symbols: { u: field(), top: field({ inRange: [0, 2], axes: 'IJ' }), out: field() },
    definition: ({ u, top, out }, s) =>
      s.parallel(() => out.set(u.atLevel(2).sub(u.atLevel(-1).mul(2), u.atLevel(top).mul(4)))),
    validation: ({ u, top, out }, { domain }) =>
      each(domain, (i, j, k) =>
        out.set(i, j, k, u.get(i, j, 2) - 2 * u.get(i, j, domain[2] - 1) - 4 * u.get(i, j, top.get(i, j))),
      ),
  },

  'interval bounds from parameters': {
    axes: 'K',
    domainRange: [[1, 8]],
    dtypes: { 'u, out': 'float32', 'top, gap': 'int32' },
    symbols: { u: field(), out: field(), top: parameter({ inRange: [1, 9] }), gap: parameter({ inRange: [-3, 3] }) },
    definition({ u, out, top, gap }, s) {
      const sum = s.temporary();
      s.forward(() => {
        s.interval(0, 1, () => sum.set(u));
        s.interval(1, top, () => sum.set(sum.at(-1).add(u)));
        s.interval(top, null, () => sum.set(sum.at(-1)));
      });
      s.parallel(() => s.interval(gap, null, () => out.set(sum)));
    },
    validation({ u, out, top, gap }, { domain: [nk] }) {
      for (let k = 0, sum = 0; k < nk; k++) {
        if (k < top) sum += u.get(k);
        if (k >= (gap < 0 ? nk + gap : gap)) out.set(k, sum);
      }
    },
  },

  'interval bounds from a field': {
    dtypes: { out: 'float32', top: 'int32' },
    symbols: { top: field({ inRange: [-2, 7], axes: 'IJ' }), out: field() },
    definition: ({ top, out }, s) => s.parallel(() => s.interval(1, top, () => out.set(s.temporary(s.k).neg()))),
    validation: ({ top, out }, { domain }) =>
      each(domain, (i, j, k) => {
        if (k >= 1 && k < top.get(i, j) + (top.get(i, j) < 0 ? domain[2] : 0)) out.set(i, j, k, -k);
      }),
  },

  'a finer grid': pointwise(
    {
      fine: field({
        scale: [2, 3],
        boundary: [
          [1, 2],
          [0, 0],
        ],
      }),
      out: field(),
    },
    ['float32'],
    ({ fine }) => fine.at(-1, 2).max(fine.at(1, 0).neg().at(1, 0)),
    ({ fine }, i, j) => Math.max(fine.get(2 * i - 1, 3 * j + 2), -fine.get(2 * i + 3, 3 * j)),
  ),

  'a coarser grid': pointwise(
    {
      coarse: field({
        scale: [1 / 2, 1 / 3],
        boundary: [
          [1, 1],
          [0, 0],
        ],
        edges: { j: 'periodic' },
      }),
      out: field(),
    },
    ['float32'],
    ({ coarse }) => coarse.at(-1, 4).sub(coarse.at(1, -1)),
    ({ coarse }, i, j) =>
      coarse.get(Math.floor((i - 1) / 2), Math.floor((j + 4) / 3)) - coarse.get((i + 1) >> 1, Math.floor((j - 1) / 3)),
  ),

  'a table, and data indices chosen at run time': pointwise(
    { lut: table({ dataDims: [3, 4] }), v: field({ dataDims: [3] }), n: field({ inRange: [0, 2] }), out: field() },
    { 'lut, v, out': 'float32', n: 'int32' },
    ({ lut, v, n }, s) => lut.index(n, n.add(1)).add(lut.index(1, 3), v.index(n), s.constant([1, 20, 300]).index(n)),
    ({ lut, v, n }, i, j) => {
      const at = n.get(i, j);
      return lut.get(at, at + 1) + lut.get(1, 3) + v.get(i, j, at) + [1, 20, 300][at];
    },
  ),

  'a write at a data index chosen at run time': {
    domainRange: PLANE,
    dtypes: { m: 'float32', n: 'int32' },
    symbols: { m: field({ dataDims: [3, 2] }), n: field({ inRange: [0, 2] }) },
    definition: ({ m, n }, s) => s.parallel(() => m.index(n, 1).set(s.temporary(m).index(n).index(0).add(1))),
    validation: ({ m, n }, { domain }) =>
      each(domain, (i, j) => m.set(i, j, n.get(i, j), 1, m.get(i, j, n.get(i, j), 0) + 1)),
  },

  'atan2, roundAway and isInf': pointwise(
    { y: field(), x: field({ inRange: [0.5, 4] }), out: field() },
    ['float32'],
    ({ y, x }) => y.atan2(x).add(x.atan2(y), y.roundAway(), y.isInf()),
    ({ y, x }, i, j) => {
      const a = y.get(i, j);
      return Math.atan2(a, x.get(i, j)) + Math.atan2(x.get(i, j), a) + Math.sign(a) * Math.floor(Math.abs(a) + 0.5);
    },
  ),

  'int32 at its limits': {
    domainRange: [[1, 40]],
    dtypes: 'int32',
    symbols: {
      a: field({ values: fc.oneof(fc.constantFrom(-(2 ** 31), 94906267, 16777217), fc.integer()) }),
      b: field({ values: fc.oneof(fc.constantFrom(2, 1, -1, 94906267, -(2 ** 31)), fc.integer().filter(Boolean)) }),
      out: field({ dataDims: [3] }),
    },
    definition: ({ a, b, out }, s) => s.parallel(() => out.set([a.div(b), a.mul(b), a.mod(b)])),
    validation: ({ a, b, out }, { domain }) =>
      each(domain, (i) => {
        const x = BigInt(a.get(i));
        const y = BigInt(b.get(i));
        [x / y, x * y, ((x % y) + y) % y].forEach((value, n) => out.set(i, n, Number(BigInt.asIntN(32, value))));
      }),
  },

  'values from a generator, which rise with K': {
    axes: 'K',
    domainRange: [[1, 9]],
    symbols: {
      p: field({
        boundary: [[0, 1]],
        values: (shape) =>
          tensors({ shape, elements: { min: 1, max: 50 } }).map(({ data }) => {
            let total = 0;
            return Array.from(data, (step) => (total += step));
          }),
      }),
      out: field(),
    },
    definition: ({ p, out }, s) => s.parallel(() => out.set(p.at(1).sub(p).log())),
    validation: ({ p, out }, { domain }) => each(domain, (k) => out.set(k, Math.log(p.get(k + 1) - p.get(k)))),
  },
};

/** In dtypes that WebGPU's default features and TensorFlow.js lack. */
export const HOST_FEATURES = {
  '8 and 16-bit integers, which wrap when they are stored': pointwise(
    { a: field({ inRange: [0, 255] }), b: field({ inRange: [-300, 300] }), out: field() },
    { a: 'uint8', b: 'int16', out: ['int8', 'uint16', 'int32'] },
    ({ a, b }) => a.mul(a).sub(b.cast('uint8'), a.gt(300)),
    ({ a, b }, i, j) => a.get(i, j) ** 2 - (b.get(i, j) & 255),
  ),

  '64-bit integers': pointwise(
    { a: field({ inRange: [0, 2 ** 40] }), q: parameter({ inRange: [1, 99] }), out: field() },
    ['int64', 'uint64'],
    ({ a, q }) =>
      a
        .mul(q)
        .add(2 ** 33)
        .div(7)
        .add(a.mod(q).max(3), a.cast('int32').abs().min(5), a.gt(q)),
    ({ a, q }, i, j) => {
      const x = a.get(i, j);
      return Math.floor((x * q + 2 ** 33) / 7) + Math.max(x % q, 3) + Math.min(Math.abs(x | 0), 5) + Number(x > q);
    },
  ),

  float16: pointwise(
    { u: field({ edges: 'clamp' }), r: parameter({ inRange: [0, 0.25] }), out: field() },
    ['float16'],
    ({ u, r }) => u.add(r.mul(u.at(1, 0).sub(u), 0.9)),
    ({ u, r }, i, j) => u.get(i, j) + 0.9 * r * (u.get(i + 1, j) - u.get(i, j)),
  ),
};
