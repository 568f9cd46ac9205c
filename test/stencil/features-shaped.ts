// Features whose validations need more than a formula for each point.
import { field } from '../../src/stencil/index.js';
import { parallel, pointwise } from './features.js';
import { each, haloed } from './support.js';

const shaped = (...dataDims) => field({ dataDims });
const range = (length) => [...Array(length).keys()];
const sum = (length, term) => range(length).reduce((total, n) => total + term(n), 0);

export const SHAPED_FEATURES = {
  'a sweep into a field that lacks K': {
    symbols: { a: field(), total: field({ axes: 'IJ' }), out: field() },
    definition({ a, total, out }, s) {
      const least = s.temporary(Infinity, { axes: 'IJ' });
      s.forward(() => (total.set(total.add(a)), least.set(least.min(a))));
      s.parallel(() => out.set(a.sub(least)));
    },
    validation: ({ a, total, out }, { domain: [ni, nj, nk] }) =>
      each([ni, nj], (i, j) => {
        const column = range(nk).map((k) => a.get(i, j, k));
        total.set(i, j, total.get(i, j) + sum(nk, (k) => column[k]));
        column.forEach((value, k) => out.set(i, j, k, value - Math.min(...column)));
      }),
  },
  'a sweep that writes at a K offset': {
    symbols: { out: haloed(0, 0, 0, 0, 1, 0) },
    definition: ({ out }, s) => s.backward(() => out.at(0, 0, -1).set(out.mul(0.5).add(out.at(0, 0, -1)))),
    validation: ({ out }, { domain }) =>
      each(domain, (i, j, n) => {
        const k = domain[2] - 1 - n;
        out.set(i, j, k - 1, out.get(i, j, k) / 2 + out.get(i, j, k - 1));
      }),
  },
  'a sweep whose levels need their neighbours': {
    symbols: { a: haloed(0, 1, 0, 0, 0, 0), out: field() },
    definition({ a, out }, s) {
      const running = s.temporary();
      s.forward(() => {
        s.interval(0, 1, () => running.set(a));
        s.interval(
          1,
          null,
          () => (running.set(running.at(0, 0, -1).add(a)), out.set(running.at(1, 0, 0).sub(running))),
        );
      });
    },
    validation: pointwise(({ a }, read, [, , k]) =>
      k > 0 ? sum(k + 1, (n) => read(a, 1, 0, -n) - read(a, 0, 0, -n)) : undefined,
    ),
  },
  'a sweep that reads what a later statement wrote a level before': {
    symbols: { a: haloed(0, 0, 1, 0, 0, 0), out: field() },
    definition({ a, out }, s) {
      const late = s.temporary();
      s.forward(() => {
        s.interval(0, 1, () => late.set(a));
        s.interval(1, null, () => (out.set(late.at(0, -1, -1)), late.set(a.mul(2))));
      });
    },
    validation: pointwise(({ a }, read, [, , k]) => (k > 0 ? Math.min(k, 2) * read(a, 0, -1, -1) : undefined)),
  },
  'indexed data dimensions': {
    symbols: {
      a: field({
        axes: 'IJ',
        dataDims: [3, 2, 2],
        boundary: [
          [1, 0],
          [0, 0],
        ],
      }),
      out: shaped(3, 2),
    },
    definition: parallel(({ a, out }) => {
      out.index(0, 1).set(a.at(-1, 0).index(2, 0, 1));
      out.index(2).set(a.index(1).index(1));
    }),
    validation: ({ a, out }, { domain }) =>
      each(domain, (i, j, k) => {
        out.set(i, j, k, 0, 1, a.get(i - 1, j, 2, 0, 1));
        for (const n of [0, 1]) out.set(i, j, k, 2, n, a.get(i, j, 1, 1, n));
      }),
  },
  'vector and matrix temporaries': {
    symbols: { a: shaped(2), out: shaped(2) },
    definition({ a, out }, s) {
      const weights = s.temporary(0, { dataDims: [2] });
      const swap = s.temporary({ dataDims: [2, 2] });
      s.parallel(() => {
        weights.index(1).set(3);
        swap.set([
          [0, 1],
          [1, 0],
        ]);
        out.set(a.mul(weights.add(2)).add(a.mul(a)));
        out.set(swap.matmul(out));
      });
    },
    validation: ({ a, out }, { domain }) =>
      each(domain, (...at) =>
        [2, 5].forEach((weight, n) => out.set(...at, 1 - n, a.get(...at, n) * (weight + a.get(...at, n)))),
      ),
  },
  'matrix products in float32': {
    symbols: { m: field({ axes: 'K', dataDims: [4, 6] }), x: shaped(6), y: shaped(4), gram: shaped(4, 4) },
    definition: ({ m, x, y, gram }, s) =>
      s.parallel(() => {
        s.interval(0, 1, () => y.set(m.matmul(x)));
        s.interval(1, 2, () => (x.set(m.transpose().matmul(y)), gram.set(m.matmul(m.transpose()))));
      }),
    validation: ({ m, x, y, gram }, { domain: [ni, nj] }) =>
      each([ni, nj], (i, j) => {
        for (const row of range(4))
          y.set(
            i,
            j,
            0,
            row,
            sum(6, (n) => m.get(0, row, n) * x.get(i, j, 0, n)),
          );
        for (const row of range(6))
          x.set(
            i,
            j,
            1,
            row,
            sum(4, (n) => m.get(1, n, row) * y.get(i, j, 1, n)),
          );
        each([4, 4], (r, c) =>
          gram.set(
            i,
            j,
            1,
            r,
            c,
            sum(6, (n) => m.get(1, r, n) * m.get(1, c, n)),
          ),
        );
      }),
  },
  'more fields than a shader has bindings': {
    dtypes: { [range(20).map((n) => `f${n}`)]: 'float32', 'n, out': 'int32' },
    symbols: { ...Object.fromEntries(range(20).map((n) => [`f${n}`, field()])), n: field(), out: field() },
    definition: parallel((all) => all.out.set(all.n.add(...range(20).map((n) => all[`f${n}`].gt(0).mul(n))))),
    validation: pointwise((all, read) => read(all.n) + sum(20, (n) => (read(all[`f${n}`]) > 0 ? n : 0))),
  },
  'names of any kind': (() => {
    const names = [
      'fn',
      'const',
      'i',
      'ni',
      'args',
      '__proto__',
      'a b',
      'a-b',
      'ab',
      '温度',
      '',
      '*/ `${x}` "\n',
      'domain',
    ];
    return {
      symbols: Object.fromEntries([...names, 'out'].map((name) => [name, field()])),
      definition: parallel((all) => all.out.set(all.out.add(...names.map((name, n) => all[name].mul(n + 1))))),
      validation: pointwise((all, read) => read(all.out) + sum(names.length, (n) => (n + 1) * read(all[names[n]]))),
    };
  })(),
};
