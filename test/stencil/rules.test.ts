import assert from 'node:assert/strict';
import { field, none, parameter, table } from '../../src/stencil/index.js';
import { built } from './support.js';

const inParallel = (body) => (symbols, s) => s.parallel(() => body(symbols, s));

/** The message must give the reason, and quote the line of this file that has the mark. */
function refuses(title, reason, definition, symbols) {
  it(title, () =>
    assert.throws(
      () => built(definition, symbols),
      ({ message }) => {
        assert.match(message, reason);
        assert.match(message, /at test.stencil.rules\.test\.ts:\d+:\d+\n.*\/\* here \*\//);
        return true;
      },
    ),
  );
}

// prettier-ignore
describe('what a stencil may not do', () => {
  refuses('write at an IJ offset', /'a' is written at an IJ offset/, inParallel(({ a, b }) => a.at(1, 0, 0).set(b) /* here */));
  refuses('write at a K offset in parallel', /at a K offset in a parallel/, inParallel(({ a, b }) => a.at(0, 0, 1).set(b) /* here */));
  refuses('write a field that lacks a horizontal axis', /lacks the horizontal axis I/,
    ({ a, b }, s) => s.forward(() => a.set(b)) /* here */, { a: field({ axes: 'K' }) });
  refuses('write a field that lacks K from parallel levels', /lacks the axis K/,
    inParallel(({ a, b }) => a.set(b)) /* here */, { a: field({ axes: 'IJ' }) });
  refuses('read its own target at an IJ offset', /reads its own target/, inParallel(({ a }) => a.set(a.at(0, 1, 0)) /* here */));
  refuses('read a written argument at an IJ offset', /'a' is written, and is also needed at an IJ offset/, inParallel(({ a, b }) => {
    b.set(a.at(1, 0, 0)); /* here */
    a.set(1);
  }));
  refuses('need a written argument at an IJ offset through temporaries', /'a' is written, and is also needed/, inParallel(({ a }, s) => {
    const first = s.temporary(a); /* here */
    a.set(s.temporary(first).at(1, 0, 0));
  }));
  refuses('write and read at different levels in parallel', /different K offsets/, inParallel(({ a, b }, s) => {
    b.set(a.at(0, 0, 1)); /* here */
    s.if(b.gt(0), () => a.set(1));
  }));
  for (const control of ['if', 'while']) {
    refuses(`write and read at an IJ offset in one ${control}`, new RegExp(`inside one .${control}`), inParallel(({ a, b }, s) => {
      const t = s.temporary(b);
      s[control](b.gt(0), () => {
        t.set(1);
        a.set(t.at(1, 0, 0)); /* here */
      });
    }));
  }
  refuses('read a temporary that is never written', /never written/, inParallel(({ a }, s) => a.set(s.temporary()) /* here */));
  refuses('read a temporary before it is written', /never written/, inParallel(({ a, b }, s) => {
    const t = s.temporary();
    a.set(t); /* here */
    t.set(b);
  }));
  refuses('read a temporary on a level where it is not written', /never written \(level -1/, ({ a, b }, s) => {
    const t = s.temporary(b);
    s.parallel(() => a.set(t.at(0, 0, -1))); /* here */
  });
  refuses('read a temporary outside the region where it is written', /never written/, inParallel(({ a, b }, s) => {
    const t = s.temporary();
    s.region({ i: [1, null] }, () => t.set(b));
    a.set(t); /* here */
  }));
  refuses('read a component that is not written', /never written/, inParallel(({ a }, s) => {
    const t = s.temporary({ dataDims: [2] });
    t.index(0).set(1);
    a.set(t.index(1)); /* here */
  }));
  refuses('read a temporary that only one branch writes', /only under a condition/, inParallel(({ a, b }, s) => {
    const t = s.temporary();
    s.if(b.gt(0), () => t.set(b));
    a.set(t); /* here */
  }));
  refuses('feed a sweep back at an IJ offset', /no halo is wide enough/, ({ a, b }, s) => {
    const t = s.temporary(b);
    const u = s.temporary(b);
    s.forward(() => s.interval(1, null, () => {
      u.set(t.at(1, 0, -1)); /* here */
      t.set(u);
      a.set(t);
    }));
  });
  refuses('use +', /JavaScript's own operators/, inParallel(({ a, b, c }) => a.set(b + c) /* here */));
  refuses('use >', /JavaScript's own operators/, inParallel(({ a, b }, s) => s.if(b > 0, () => a.set(1)) /* here */));
  refuses('use an undeclared symbol', /undeclared symbol 'wieght'. Did you mean 'weight'/,
    inParallel((symbols) => symbols.a.set(symbols.wieght)) /* here */, { weight: parameter() });
  refuses('use an absent symbol', /declared none\(\)/, inParallel(({ a, b }) => a.set(b)) /* here */, { b: none() });
  refuses('write outside a computation', /must stand inside s.parallel/, ({ a }) => a.set(1) /* here */);
  refuses('nest computations', /inside another computation/, inParallel((_, s) => s.forward(() => {}) /* here */));
  refuses('overlap intervals', /interval\(1, null\) overlaps interval\(0, 2\)/, inParallel(({ a }, s) => {
    s.interval(0, 2, () => a.set(1));
    s.interval(1, null, () => a.set(2)); /* here */
  }));
  refuses('list intervals against the sweep', /execution order/, ({ a }, s) => s.backward(() => {
    s.interval(0, 1, () => a.set(1));
    s.interval(1, null, () => a.set(2)); /* here */
  }));
  refuses('have an empty interval', /holds no level/, inParallel((_, s) => s.interval(1, 0, () => {}) /* here */));
  refuses('take a float for a K offset', /must be an integer, but it is float32/, inParallel(({ a, b, c }) => a.set(b.at(0, 0, c)) /* here */));
  refuses('take an expression for an I offset', /I offset must be a whole number/, inParallel(({ a, b, c }) => a.set(b.at(c, 0, 0)) /* here */));
  refuses('give set() indices, as a validation does', /takes just the value/, inParallel(({ a, b }) => a.set(0, 0, 0, b) /* here */));
  refuses('set a formula', /Only a field can be set/, inParallel(({ a, b }) => a.add(1).set(b) /* here */));
  refuses('read a written argument at an offset with no sync between', /with s\.sync\(\) between/, ({ a, b }, s) => {
    s.parallel(() => a.set(1));
    s.parallel(() => b.set(a.at(1, 0, 0))); /* here */
  });
  refuses('sync inside a computation', /must stand between computations/, inParallel((_, s) => s.sync() /* here */));
  refuses('copy into an edge that is wider than the offset', /reads its own target.*s\.sync/,
    inParallel(({ a }, s) => s.region({ i: [0, 2] }, () => a.set(a.at(1, 0, 0)))) /* here */);
  refuses('read its own colour in place', /reads its own target/,
    inParallel(({ a }, s) => s.if(s.i.add(s.j).mod(2).eq(0), () => a.set(a.at(1, 1, 0)))) /* here */);
  refuses('sweep one colour in place across a periodic edge', /reads its own target/,
    inParallel(({ a }, s) => s.if(s.i.mod(2).eq(0), () => a.set(a.at(1, 0, 0)))) /* here */, { a: field({ edges: 'periodic' }) });
  refuses('sweep both colours in one if', /inside one .if/,
    inParallel(({ a }, s) => s.if(s.i.mod(2).eq(0), () => a.set(a.at(1, 0, 0)), () => a.set(0))) /* here */);
  refuses('have edges and a halo on one axis', /'b' has both edges \('clamp'\) and a halo \(\[ 0, 1 \]\) on J/,
    () => {}, { b: field({ edges: 'clamp', boundary: [[0, 0], [0, 1], [0, 0]] }) /* here */ });
  refuses('write past edges on K', /no cell past the domain/,
    ({ a }, s) => s.forward(() => a.at(0, 0, 1).set(1)) /* here */, { a: field({ edges: 0 }) });
  refuses('write a field that has a scale', /has a scale/, inParallel(({ a }) => a.set(1)) /* here */, { a: field({ scale: 2 }) });
  refuses('write a table', /'b' is a table/, inParallel(({ b }) => b.index(0).set(1)) /* here */, { b: table({ dataDims: [4] }) });
  refuses('look outside a table', /index\(4\) is outside the table 'b'/,
    inParallel(({ a, b }) => a.set(b.index(4))) /* here */, { b: table({ dataDims: [4] }) });
  refuses('take a float for an index', /An index must be an integer/,
    inParallel(({ a, b, c }) => a.set(b.index(c))) /* here */, { b: table({ dataDims: [4] }) });
  refuses('bound an interval by a field that has K', /same on all levels/, inParallel(({ a, b }, s) => s.interval(0, b, () => a.set(1))) /* here */);
  refuses('read a named temporary past the region where it is written', /temporary 'flux' where it was never written \(I index 1 of/, inParallel(({ a, b }, s) => {
    const flux = s.temporary({ name: 'flux' });
    s.region({ i: 0 }, () => flux.set(b));
    const copy = s.temporary(flux); /* here */
    s.if(b.gt(0), () => copy.set(b));
    a.set(copy);
  }));
  refuses('fold a read onto an unwritten cell in a small domain', /never written \(I index 1 of 2\)/, inParallel(({ a, b }, s) =>
    s.region({ i: [0, -1] }, () => a.set(s.temporary(b, { edges: 'mirror' }).at(-1, 0, 0))))); /* here */
  refuses('mix data dimensions', /cannot take a value of \[2\]/, inParallel(({ a, b }) => a.set([b, b]) /* here */));
});

describe('what looks like a race and is none', () => {
  it('reads another level in an interval of one level, or in a later interval', () => {
    const { minDomain } = built(({ a }, s) =>
      s.parallel(
        () => (s.interval(0, 1, () => a.set(a.at(0, 0, 1))), s.interval(-1, null, () => a.set(a.at(0, 0, -2)))),
      ),
    );
    assert.deepEqual(minDomain, [1, 1, 3]);
  });

  it('writes a temporary under conditions, or in regions, that leave nothing out', () => {
    const { halos } = built(
      inParallel(({ a, b }, s) => {
        const t = s.temporary();
        const u = s.temporary();
        s.if(b.gt(0), () => t.set(1));
        s.if(b.le(0), () => t.set(2));
        s.region({ j: [null, 1] }, () => u.set(1));
        s.region({ j: [1, null] }, () => u.set(2));
        a.set(t.at(1, 0, 0).add(u.at(0, -1, 0)));
      }),
    );
    assert.deepEqual(halos.b.flat(), [0, 1, 0, 0, 0, 0]);
  });

  it('reads an unwritten cell in a statement whose result is overwritten', () => {
    const stencil = built(
      inParallel(({ a, b }, s) => {
        const d = s.temporary({ name: 'first edge' });
        const x = s.temporary();
        s.region({ i: 0 }, () => d.set(b));
        s.region({ i: 1 }, () => (x.set(d), x.set(b), a.set(x)));
      }),
    );
    assert.match(stencil.source('wgsl'), /tmp_firstedge/);
  });

  it('is refused only if nothing is written', () => assert.throws(() => built(() => {}), /writes no argument field/));
});

describe('inferred halos', () => {
  const haloOfB = (definition) => built(definition).halos.b.flat();

  it('add up through temporaries', () => {
    const definition = inParallel(({ a, b }, s) => {
      const t = s.temporary(b.at(1, -1, 0));
      a.set(t.at(2, 0, 0).add(t.at(-3, 0, 0)));
    });
    assert.deepEqual(haloOfB(definition), [2, 3, 1, 0, 0, 0]);
  });

  it('hold only what is needed', () => {
    const definition = inParallel(({ a, b }, s) => {
      s.temporary(b.at(0, 5, 0));
      a.set(s.temporary(b.at(-1, 0, 0)).at(1, 0, 0));
    });
    assert.deepEqual(haloOfB(definition), [0, 0, 0, 0, 0, 0]);
  });

  it('count both branches', () => {
    const definition = inParallel(({ a, b }, s) =>
      s.if(
        true,
        () => a.set(b.at(1, 0, 0)),
        () => a.set(b.at(0, -2, 0)),
      ),
    );
    assert.deepEqual(haloOfB(definition), [0, 1, 2, 0, 0, 0]);
  });

  it('follow the intervals on K', () => {
    const definition = inParallel(({ a, b }, s) => s.interval(1, -2, () => a.set(b.at(0, 0, -3).add(b.at(0, 0, 2)))));
    assert.deepEqual(haloOfB(definition), [0, 0, 0, 0, 2, 0]);
    assert.deepEqual(built(definition).minDomain, [1, 1, 4]);
  });
});
