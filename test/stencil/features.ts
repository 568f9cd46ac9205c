// One stencil for each feature of the language. Each has a validation, so the reference is checked too.
import { field, globalName, none, parameter } from '../../src/stencil/index.js';
import { each, haloed } from './support.js';

const a = field();
const b = field();
const c = field();
const out = field();
const p = parameter({ inRange: [-3, 3] });

/** A definition that is one parallel computation. */
export const parallel = (body) => (symbols, s) => s.parallel(() => body(symbols, s));

/** A validation that sets `out` to a function of the symbols and the point, where that gives a value. */
export const pointwise =
  (valueAt) =>
  (symbols, { domain }) =>
    each(domain, (...point) => {
      const read = (view, di = 0, dj = 0, dk = 0) => view.get(point[0] + di, point[1] + dj, point[2] + dk);
      const value = valueAt(symbols, read, point, domain);
      if (value !== undefined) symbols.out.set(...point, value);
    });

const laplacian = (u) =>
  u
    .at(1, 0, 0)
    .add(u.at(-1, 0, 0), u.at(0, 1, 0), u.at(0, -1, 0))
    .sub(u.mul(4));
const differences = (u) => [u.at(1, 0, 0).sub(u), u.at(0, 1, 0).sub(u)];

const optional = (extra, flags) => ({
  symbols: { a, out, extra, enabled: globalName({ oneOf: flags }) },
  definition: parallel(({ a, out, extra, enabled }) => out.set(enabled ? a.add(extra.at(1, 0, 0)) : a)),
  validation: pointwise(({ a, extra, enabled }, read) => read(a) + (enabled ? read(extra, 1) : 0)),
});

const logic = (op, holds) => ({
  symbols: { out, p, q: p, r: p },
  definition: parallel(({ out, p, q, r }, s) =>
    s.if(
      p.gt(0)[op](q.gt(0), r.gt(0)),
      () => out.set(1),
      () => out.set(0),
    ),
  ),
  validation: pointwise(({ p, q, r }) => Number([p, q, r][holds]((value) => value > 0))),
});

export const SCALAR_FEATURES = {
  copy: {
    symbols: { a, out },
    definition: parallel(({ a, out }, s) => out.set(s.temporary(a))),
    validation: pointwise(({ a }, read) => read(a)),
  },
  'compound assignment': {
    symbols: { out },
    definition: parallel(
      ({ out }) => (out.set(out.add(1)), out.set(out.mul(2)), out.set(out.sub(3)), out.set(out.div(7))),
    ),
    validation: pointwise(({ out }, read) => ((read(out) + 1) * 2 - 3) / 7),
  },
  globals: {
    symbols: {
      out,
      scale: globalName({ oneOf: [1, 1e6] }),
      shift: globalName({ symbol: 0.1 }),
      drawn: globalName({ inRange: [1, 2] }),
    },
    definition: parallel(({ out, scale, shift, drawn }) => out.set(out.mul(scale, drawn).add(shift))),
    validation: pointwise(({ out, scale, shift, drawn }, read) => read(out) * scale * drawn + shift),
  },
  parameters: {
    symbols: { out, p, q: parameter({ oneOf: [0.1, 7] }), flip: parameter({ oneOf: [false, true] }) },
    definition: parallel(({ out, p, q, flip }) => out.set(flip.select(p, q).mul(out))),
    validation: pointwise(({ out, p, q, flip }, read) => (flip === true ? p : q) * read(out)),
  },
  'mixed dtypes': {
    dtypes: [
      { symbols: ['a', 'out'], dtypes: ['float32', 'float64'] },
      { symbols: ['n', 'p'], dtypes: ['int32', 'float32'] },
      { symbols: ['mask'], dtypes: 'bool' },
    ],
    symbols: { a, n: b, mask: c, out, p },
    definition: parallel(({ a, n, mask, out, p }) => out.set(a.mul(n).add(mask.mul(p), n.mul(0.5)))),
    validation: pointwise(({ a, n, mask, p }, read) => read(a) * read(n) + read(mask) * p + read(n) / 2),
  },
  'integers that wrap, and their quotients and remainders': {
    dtypes: { 'a, b, out': 'int32', word: 'uint32' },
    symbols: { a, b: field({ inRange: [-5, -1] }), word: field({ inRange: [0, 2 ** 32 - 1] }), out },
    definition: parallel(({ a, b, word, out }) =>
      out.set(word.mul(2654435761).mod(1000).cast('int32').add(a.div(b), a.mod(b), a.pow(3))),
    ),
    validation: pointwise(({ a, b, word }, read) => {
      const x = read(a);
      const y = read(b);
      return (
        ((Math.imul(read(word), 2654435761) >>> 0) % 1000) + Math.trunc(x / y) + (x - y * Math.floor(x / y)) + x ** 3
      );
    }),
  },
  'nested helper functions, one of them a global': {
    symbols: { a: haloed(2, 2, 2, 2, 0, 0), out, helper: globalName({ singleton: differences }) },
    definition: parallel(({ a, out, helper }, s) => {
      const [east, north] = helper(s.temporary(laplacian(a)));
      out.set(east.sub(east.at(-1, 0, 0)).add(north.sub(north.at(0, -1, 0))));
    }),
    validation: pointwise(({ a }, read) => {
      const sum = (...offsets) => offsets.reduce((total, [i, j]) => total + read(a, i, j) + read(a, -i, -j), 0);
      return 20 * read(a) - 8 * sum([1, 0], [0, 1]) + 2 * sum([1, 1], [1, -1]) + sum([2, 0], [0, 2]);
    }),
  },
  'an optional field that is given, behind a compile-time branch': optional(haloed(0, 1, 0, 0, 0, 0), [false, true]),
  'an optional field that is absent': optional(none(), [false]),
  'nested and data-dependent if': {
    symbols: { a, out, p },
    definition: parallel(({ a, out, p }, s) =>
      s.if(
        p.gt(0),
        () =>
          s.if(
            a.lt(0),
            () => out.set(a.neg()),
            () => s.if(a.gt(5), () => out.set(5)),
          ),
        () =>
          s.if(
            false,
            () => out.set(1),
            () => out.set(2),
          ),
      ),
    ),
    validation: pointwise(({ a, p }, read) => (p <= 0 ? 2 : read(a) < 0 ? -read(a) : read(a) > 5 ? 5 : undefined)),
  },
  'an if whose body changes its condition': {
    symbols: { out },
    definition: parallel(({ out }, s) =>
      s.if(
        out.gt(0),
        () => (out.set(-1), out.set(out.mul(3))),
        () => out.set(4),
      ),
    ),
    validation: pointwise(({ out }, read) => (read(out) > 0 ? -3 : 4)),
  },
  while: {
    symbols: { a, out },
    definition: parallel(({ a, out }, s) => {
      const rest = s.temporary(a.abs());
      const halvings = s.temporary(0);
      s.if(a.ne(0), () => s.while(rest.gt(1), () => (rest.set(rest.div(2)), halvings.set(halvings.add(1)))));
      out.set(halvings);
    }),
    validation: pointwise(({ a }, read) => Math.max(0, Math.ceil(Math.log2(Math.abs(read(a)))))),
  },
  select: {
    symbols: { a: haloed(0, 0, 0, 1, 0, 0), out },
    definition: parallel(({ a, out }) => out.set(a.gt(0).select(a, a.at(0, 1, 0).neg()))),
    validation: pointwise(({ a }, read) => (read(a) > 0 ? read(a) : -read(a, 0, 1))),
  },
  'three-way and': logic('and', 'every'),
  'three-way or': logic('or', 'some'),
  'K-only and IJ fields': {
    symbols: {
      a: field({ axes: 'K', boundary: [[0, 1]] }),
      b: field({
        axes: 'IJ',
        extent: [
          [-1, 0],
          [0, 1],
          [0, 0],
        ],
      }),
      out,
    },
    definition: parallel(({ a, b, out }) => out.set(a.at(1).add(b.at(-1, 1)))),
    validation: pointwise(({ a, b }, _, [i, j, k]) => a.get(k + 1) + b.get(i - 1, j + 1)),
  },
  'reads outside the K interval': {
    symbols: { a: haloed(0, 0, 0, 0, 1, 1), b: haloed(0, 0, 0, 0, 1, 0), out },
    definition: ({ a, b, out }, s) =>
      s.parallel(() => {
        s.interval(-1, null, () => out.set(a.at(0, 0, 1)));
        s.interval(0, 1, () => out.set(a.at(0, 0, -1)));
        s.interval(1, -1, () => out.set(b.at(0, 0, -2).add(b.at(0, 0, 1))));
      }),
    validation: pointwise(({ a, b }, read, [, , k], [, , nk]) =>
      k === 0 ? read(a, 0, 0, -1) : k === nk - 1 ? read(a, 0, 0, 1) : read(b, 0, 0, -2) + read(b, 0, 0, 1),
    ),
  },
  'a variable K offset': {
    dtypes: { 'a, out': 'float32', index: 'int32' },
    symbols: { a: haloed(0, 0, 0, 0, 1, 0), index: field({ axes: 'K', inRange: [-2, 0] }), out },
    definition: ({ a, index, out }, s) =>
      s.parallel(() => s.interval(1, null, () => out.set(a.at(0, 0, index).add(a.at(0, 0, -2))))),
    validation: pointwise(({ a, index }, read, [, , k]) =>
      k > 0 ? read(a, 0, 0, index.get(k)) + read(a, 0, 0, -2) : undefined,
    ),
  },
  'a search along the column, which stops before it leaves it': {
    symbols: { a, out },
    definition({ a, out }, s) {
      const room = s.temporary();
      s.backward(
        () => (s.interval(-1, null, () => room.set(1)), s.interval(0, -1, () => room.set(room.at(0, 0, 1).add(1)))),
      );
      s.parallel(() => {
        const step = s.temporary(0);
        s.while(step.lt(room).and(a.at(0, 0, step).lt(0)), () => step.set(step.add(1)));
        out.set(step);
      });
    },
    validation: pointwise(({ a }, read, [, , k], [, , nk]) => {
      let step = 0;
      while (k + step < nk && read(a, 0, 0, step) < 0) step++;
      return step;
    }),
  },
  'a diagonal K offset': {
    symbols: { a: haloed(0, 0, 1, 0, 0, 1), out },
    definition({ a, out }, s) {
      s.parallel(() => out.set(a.at(0, 0, 1)));
      s.parallel(() => s.interval(0, -1, () => out.set(out.add(a.at(0, -1, 1)))));
    },
    validation: pointwise(({ a }, read, [, , k], [, , nk]) => read(a, 0, 0, 1) + (k < nk - 1 ? read(a, 0, -1, 1) : 0)),
  },
  'regions at the edges, where later writes win': {
    symbols: { a, out },
    definition: parallel(({ a, out }, s) => {
      out.set(a);
      s.region([{ i: 0 }, { i: -1 }], () => out.set(out.add(1)));
      s.region([{ j: 0 }, { j: { last: 0 } }], () => out.set(a.sub(1)));
    }),
    validation: pointwise(
      ({ a }, read, [i, j], [ni, nj]) => read(a) + (j === 0 || j === nj - 1 ? -1 : Number(i === 0 || i === ni - 1)),
    ),
  },
  'regions that write in part, and need no halo': {
    symbols: { a, out },
    definition: parallel(({ a, out }, s) => {
      s.region({ i: 0 }, () => out.set(a.at(1, 0, 0)));
      s.region({ i: [1, -1], j: [1, null] }, () => out.set(a.at(1, -1, 0).sub(a.at(-1, 0, 0))));
    }),
    validation: pointwise(({ a }, read, [i, j], [ni]) =>
      i === 0 ? read(a, 1) : i < ni - 1 && j > 0 ? read(a, 1, -1) - read(a, -1) : undefined,
    ),
  },
  'regions at the corners': {
    symbols: { a, out },
    definition: parallel(({ a, out }, s) =>
      s.region(
        [
          { i: [0, 2], j: [0, 2] },
          { i: [-3, -1], j: [-3, -1] },
        ],
        () => out.set(a),
      ),
    ),
    validation: pointwise(({ a }, read, [i, j], [ni, nj]) =>
      (i < 2 && j < 2) || (i >= ni - 3 && i < ni - 1 && j >= nj - 3 && j < nj - 1) ? read(a) : undefined,
    ),
  },
  'a region in the halo of a temporary': {
    symbols: { a: haloed(1, 0, 0, 0, 0, 0), out },
    definition: parallel(({ a, out }, s) => {
      const padded = s.temporary(a);
      s.region({ i: { first: -1 } }, () => padded.set(7));
      out.set(padded.at(-1, 0, 0));
    }),
    validation: pointwise(({ a }, read, [i]) => (i === 0 ? 7 : read(a, -1))),
  },
};
