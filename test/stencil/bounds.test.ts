import assert from 'node:assert/strict';
import { GALLERY } from '../../bench/stencil-gallery.js';
import { MutationTrial } from '../../bench/stencil-mutants.js';
import { randomSuite } from '../../bench/stencil-random.js';
import { cpu, Falsified } from '../../src/index.js';
import { field } from '../../src/stencil/index.js';
import { tfjs } from '../../src/tfjs.js';
import { webgpu } from '../../src/webgpu.js';
import { needsGpu, seeds } from '../support.js';
import { each, failure, passes, suite } from './support.js';

const { fround } = Math;

/** A suite over the fields a, b and c, with an implementation that gives `out` from their values at a point. */
const against = (body, mine, options) => ({
  symbols: { a: field(), b: field(), c: field(), out: field() },
  definition: (symbols, s) => s.parallel(() => body(symbols, s)),
  backends: [],
  runs: 100,
  shrinkTimeMs: 0,
  implementations: {
    mine: ({ a, b, c, out }, { domain }) =>
      each(domain, (...at) => out.set(...at, mine(a.get(...at), b.get(...at), c.get(...at)))),
  },
  ...options,
});

describe("the reference's bounds", () => {
  it('admit any order of a sum, also through a temporary', async () => {
    const otherOrder = (a, b, c) => fround(fround(fround(fround(c + 1000.5) + a) + b) - 1000.5);
    await passes(against(({ a, b, c, out }) => out.set(a.add(b, c, 1000.5).sub(1000.5)), otherOrder));
    await passes(
      against(({ a, b, c, out }, s) => out.set(s.temporary(s.constant(1000.5).sub(1000.5)).add(a, b, c)), otherOrder),
    );
  });

  it('admit a factor that is multiplied out, even where the difference inside is exact', async () => {
    const close = {
      symbols: { a: field({ inRange: [200, 201] }), b: field({ inRange: [200, 201] }), c: field(), out: field() },
    };
    const expanded = (a, b, c) => Math.cbrt(fround(fround(fround(3 * a) + c) - fround(3 * b)));
    await passes(against(({ a, b, c, out }) => out.set(a.sub(b).mul(3).add(c).cbrt()), expanded, close));
    await passes(
      against(({ a, b, c, out }, s) => out.set(s.temporary(a.sub(b)).mul(3).add(c).cbrt()), expanded, close),
    );
  });

  it('admit both outcomes of a condition that could go either way, and only there', async () => {
    const forms = [
      ({ a, out }) => out.set(a.mul(0.1).gt(0.1).select(1, 2)),
      ({ a, out }, s) =>
        s.if(
          a.mul(0.1).gt(0.1),
          () => out.set(1),
          () => out.set(2),
        ),
      ({ a, out }, s) => (out.set(2), s.while(a.mul(0.1).gt(0.1).and(out.eq(2)), () => out.set(1))),
    ];
    for (const body of forms) {
      await passes(against(body, (a) => (a > 1 ? 1 : 2)));
      await passes(against(body, (a) => (a >= 1 ? 1 : 2)));
      assert.ok((await failure(against(body, (a) => (a === 1 ? 3 : a > 1 ? 1 : 2)))) instanceof Falsified);
      assert.ok((await failure(against(body, (a) => (a > 1.1 ? 1 : 2)))) instanceof Falsified);
    }
  });

  it('decide a tie that exact arithmetic gives', async () => {
    const body = ({ a, b, c, out }) => out.set(a.add(b).sub(c.mul(2)).gt(0));
    const [{ inconclusive }] = await passes(against(body, (a, b, c) => a + b - 2 * c > 0));
    assert.ok(inconclusive < 0.001);
    assert.ok((await failure(against(body, (a, b, c) => a + b - 2 * c >= 0))) instanceof Falsified);
  });

  it('admit a flush to zero', () =>
    passes(
      against(
        ({ a, out }) => out.set(a.mul(1e-40)),
        () => 0,
      ),
    ));

  it('catch float32 arithmetic in a float64 stencil, and any error in a copy', async () => {
    const narrow = against(
      ({ a, b, out }) => out.set(a.mul(b)),
      (a, b) => fround(a * b),
      { dtypes: ['float64'] },
    );
    assert.ok((await failure(narrow)) instanceof Falsified);
    assert.ok(
      (await failure(
        against(
          ({ a, out }) => out.set(a),
          (a) => a * (1 + 2 ** -23),
        ),
      )) instanceof Falsified,
    );
  });

  it('leave under 1% of the cells of the Thomas solver at 80 levels inconclusive', async () => {
    const [{ inconclusive }] = await passes({
      ...GALLERY.Thomas,
      domainRange: [
        [1, 2],
        [1, 2],
        [80, 80],
      ],
      runs: 100,
    });
    assert.ok(inconclusive < 0.01);
  });

  it('catch every fault that is planted by rule in two kernels', async () => {
    const kinds = new Set();
    for (const options of [GALLERY.Burgers, GALLERY.Thomas]) {
      const trial = new MutationTrial(options, 'javascript');
      for (const [seed, mutant] of trial.mutants.entries()) {
        if (await trial.catches(mutant, seed)) kinds.add(mutant.kind);
        else assert.ok(!(await trial.changesResult(mutant)), mutant.line);
      }
    }
    assert.equal(kinds.size, 6);
  });
});

describe('bounds in a recurrence whose errors cancel', () => {
  const newton = (tolerance) => ({
    symbols: { a: field({ inRange: [1, 100] }), x: field() },
    domainRange: [[1, 8]],
    runs: 30,
    definition: ({ a, x }, s) =>
      s.parallel(() => {
        const residual = x.mul(x).sub(a);
        x.set(a);
        s.while(residual.abs().gt(tolerance(a)), () => x.set(x.sub(residual.div(x.mul(2)))));
      }),
  });
  const smoothing = {
    axes: 'K',
    symbols: { u: field(), y: field() },
    domainRange: [[80, 80]],
    definition: ({ u, y }, s) =>
      s.forward(() => s.interval(1, null, () => y.set(y.at(-1).add(s.temporary(u.sub(y.at(-1))).mul(0.7))))),
  };
  const smoothed =
    (lastWeight) =>
    ({ u, y }) => {
      for (let k = 1; k < 80; k++)
        y.set(k, fround(0.3 * y.get(k - 1)) + fround((k < 79 ? 0.7 : lastWeight) * u.get(k)));
    };
  const isSharp = async (options) => {
    for (const { inconclusive } of await passes(options)) assert.ok(inconclusive < 0.01, String(inconclusive));
  };
  const isCaught = async (options, mine) => {
    const error = await failure({ ...options, backends: [], implementations: { mine }, shrinkTimeMs: 0 });
    assert.ok(error instanceof Falsified, error);
  };

  it("stay narrow in Newton's method, also if rounding leaves its end undecided", async () => {
    for (const tolerance of [(a) => a.mul(1e-5), () => 5e-5]) {
      await isSharp(newton(tolerance));
      await isCaught(newton(tolerance), ({ a, x }, { domain }) =>
        each(domain, (i) => x.set(i, 1.001 * Math.sqrt(a.get(i)))),
      );
    }
  });

  it('stay narrow over 80 levels of relaxation, and admit it in another form', async () => {
    await isSharp({ ...smoothing, implementations: { mine: smoothed(0.7) } });
    await isCaught(smoothing, smoothed(0.7007));
  });

  it('admit any number of rounds of a loop that stays undecided', async () => {
    const counting = (rounds) => ({
      symbols: { a: field({ inRange: [1, 1] }), n: field(), steady: field(), copy: field() },
      domainRange: [[1, 2]],
      backends: [],
      definition: ({ a, n, steady, copy }, s) =>
        s.parallel(() => {
          [n, steady, copy].forEach((each) => each.set(0));
          s.while(a.mul(0.1).gt(0.1).and(n.lt(500)), () => (n.set(n.add(1)), steady.set(0)));
        }),
      implementations: {
        mine: ({ n, steady, copy }, { domain }) =>
          each(domain, (i) => (n.set(i, rounds), steady.set(i, 0), copy.set(i, 0))),
      },
    });
    for (const rounds of [0, 70, 500]) {
      const [{ inconclusive }] = await passes(counting(rounds));
      assert.equal(inconclusive, 1 / 3);
    }
  });

  describe('on a device', () => {
    before(needsGpu);
    it('hold what it computes', async () => {
      for (const options of [newton(() => 5e-5), smoothing]) await isSharp({ ...options, backends: [webgpu()] });
    });
  });
});

describe('random legal stencils', () => {
  async function staysInside(backend, chosen, float) {
    let checked = 0;
    for (const seed of chosen) {
      const { run } = suite({ ...randomSuite(seed, float), backends: [backend], runs: 5 }).at(-1);
      // One whose cells are mostly inconclusive has stayed inside its bounds too.
      await run().then(
        () => checked++,
        (error) => assert.match(error.message, /^Test: .* were inconclusive/, error),
      );
    }
    assert.ok(checked > 0.7 * chosen.length);
  }

  it('stay inside the bounds on cpu', () => staysInside(cpu(), seeds(16)));
  it('stay inside the bounds in float64', () => staysInside(cpu(), seeds(6), 'float64'));
  it('stay inside the bounds on tfjs-cpu', () => staysInside(tfjs('cpu'), seeds(6)));
  describe('on a device', () => {
    before(needsGpu);
    it('stay inside the bounds on webgpu', () => staysInside(webgpu(), seeds(16)));
  });
});
