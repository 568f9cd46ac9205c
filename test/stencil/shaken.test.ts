import assert from 'node:assert/strict';
import { solveColumns } from '../../kernels/stencils/thomas.js';
import { cpu, Falsified } from '../../src/index.js';
import { field, parameter } from '../../src/stencil/index.js';
import { webgpu } from '../../src/webgpu.js';
import { needsGpu, seeds } from '../support.js';
import { each, failure, haloed, passes } from './support.js';

const heatSteps = (steps) => ({
  domainRange: [[1, 12]],
  symbols: { u: haloed(steps, steps), out: field() },
  definition({ u, out }, s) {
    let v = u;
    for (let n = 0; n < steps; n++) v = s.temporary(v.add(v.at(-1).add(v.at(1)).sub(v.mul(2)).mul(0.4)));
    s.parallel(() => out.set(v));
  },
});

/** The same steps in another arrangement, with each operation rounded by `round`. */
const heatByHand =
  (steps, rate, round = Math.fround) =>
  ({ u, out }, { domain: [ni] }) => {
    let v = Array.from({ length: ni + 2 * steps }, (_, i) => u.get(i - steps));
    for (let n = 0; n < steps; n++) {
      v = v.slice(2).map((right, i) => round(round((1 - 2 * rate) * v[i + 1]) + round(rate * round(v[i] + right))));
    }
    v.forEach((value, i) => out.set(i, value));
  };

function towardZero(value) {
  const nearest = Math.fround(value);
  return Math.abs(nearest) > Math.abs(value) ? Math.fround(nearest * (1 - 2 ** -24)) : nearest;
}

/** Implicit diffusion with a step a thousand times the explicit limit, so the system is barely dominant. */
const stiff = {
  domainRange: [
    [1, 1],
    [1, 2],
    [80, 80],
  ],
  symbols: { rate: field({ inRange: [100, 500] }), right: field(), x: field() },
  definition({ rate, right, x }, s) {
    const row = { lower: rate.neg(), diagonal: rate.mul(2).add(1), upper: rate.neg(), right };
    solveColumns(s, x, row, row, row);
  },
};

/** The elimination for the pressure perturbation in FV3's vertical solver, which keeps each pivot in a temporary. */
const pressure = (levels) => ({
  axes: 'K',
  domainRange: [[levels, levels]],
  symbols: { mass: field({ inRange: [1, 3], boundary: [[0, 1]] }), p: field({ boundary: [[0, 1]] }), out: field() },
  definition({ mass, p, out }, s) {
    const ratio = s.temporary(mass.div(mass.at(1)));
    const diagonal = ratio.add(1).mul(2);
    const right = p.add(ratio.mul(p.at(1))).mul(3);
    const pivot = s.temporary({ name: 'pivot' });
    const gain = s.temporary({ name: 'gain' });
    s.forward(() => {
      s.interval(0, 1, () => (pivot.set(diagonal), out.set(right.div(pivot))));
      s.interval(1, null, () => {
        gain.set(ratio.at(-1).div(pivot.at(-1)));
        pivot.set(diagonal.sub(gain));
        // Written as a correction to the level before, which intervals cannot see through.
        out.set(out.at(-1).add(right.sub(out.at(-1).mul(pivot.add(1))).div(pivot)));
      });
    });
    s.backward(() => s.interval(0, -1, () => out.set(out.sub(gain.at(1).mul(out.at(1))))));
  },
});

async function isSharp(options) {
  const summaries = await passes({ runs: 10, ...options });
  for (const { inconclusive } of summaries) assert.ok(inconclusive < 0.01, `${inconclusive} inconclusive`);
  return summaries;
}

async function caught(options, mine) {
  const error = await failure({ runs: 100, ...options, backends: [], implementations: { mine }, shrinkTimeMs: 0 });
  assert.ok(error instanceof Falsified, error);
  return error;
}

const edited = (generated, from, to) => ({
  generated,
  edit(source) {
    assert.match(source, from);
    return source.replaceAll(from, to);
  },
});

describe('shaken runs', () => {
  for (const steps of [10, 100]) {
    it(`keep ${steps} heat steps sharp, however they are arranged and rounded`, async () => {
      const implementations = { nearest: heatByHand(steps, 0.4), truncating: heatByHand(steps, 0.4, towardZero) };
      await isSharp({ ...heatSteps(steps), implementations });
      const { message } = await caught(heatSteps(steps), heatByHand(steps, 0.4004));
      assert.match(message, /allowed error is from shaken runs/);
    });
  }

  it('keep a stiff solver of 80 levels sharp', async () => {
    await isSharp(stiff);
    await caught(stiff, edited('javascript', / \* 2 \+ 1|(?<= \* 2\)) \+ 1/g, ' * 1.001 + 1'));
  });

  it("keep FV3's elimination sharp", async () => {
    for (const levels of [21, 80]) await isSharp(pressure(levels));
    await caught(pressure(80), edited('javascript', / \* 3\b/g, ' * 3.003'));
  });

  it('have no limit on the size of the domain', () =>
    isSharp({ ...heatSteps(10), domainRange: [[70_000, 70_000]], runs: 1, padding: 0 }));

  describe('on a device', () => {
    before(needsGpu);
    it('hold what it computes', async () => {
      for (const options of [heatSteps(10), stiff, pressure(80)])
        await isSharp({ ...options, backends: [webgpu()], runs: 5 });
    });
  });
});

describe('a Coriolis term', () => {
  const coriolis = {
    domainRange: [[1, 8]],
    symbols: { latitude: field({ inRange: [-1.5, 1.5] }), v: field(), out: field() },
    definition: ({ latitude, v, out }, s) => s.parallel(() => out.set(latitude.sin().mul(1.4584e-4, v))),
  };
  const byHand =
    (factor) =>
    ({ latitude, v, out }, { domain }) =>
      each(domain, (i) => out.set(i, factor * Math.fround(Math.sin(latitude.get(i))) * v.get(i)));

  it("gets none of WGSL's allowance for sin where the built-ins are exact", async () => {
    for (const seed of seeds(5)) {
      await passes({
        ...coriolis,
        seed,
        backends: [cpu()],
        validation: byHand(1.4584e-4),
        implementations: { mine: byHand(1.4584e-4) },
      });
      await caught({ ...coriolis, seed }, byHand(1.45842e-4));
      assert.ok(
        (await failure({ ...coriolis, seed, validation: byHand(1.45842e-4) }, /validation/)) instanceof Falsified,
      );
    }
  });
});

describe("a stencil's thresholds", () => {
  const forms = {
    'a comparison': ({ t }) => t.lt(273.15),
    'a comparison of a temporary in other units': ({ t }, s) => s.temporary(t.sub(273.15).mul(1.8).add(32)).lt(32),
    'a parameter': ({ t, margin }) => t.add(margin).lt(margin.mul(2).add(273.15)),
  };
  for (const [title, isFrozen] of Object.entries(forms)) {
    it(`are among the generated values, for ${title}`, async () => {
      const freezing = {
        domainRange: [[1, 8]],
        symbols: { t: field({ inRange: [180, 330] }), margin: parameter({ inRange: [0, 5] }), ice: field() },
        definition: (args, s) => s.parallel(() => args.ice.set(isFrozen(args, s))),
      };
      const byHand =
        (point) =>
        ({ t, margin, ice }, { domain }) =>
          each(domain, (i) => ice.set(i, t.get(i) < point + (title === 'a parameter' ? margin : 0)));
      await isSharp({ ...freezing, runs: 100, implementations: { mine: byHand(273.15) } });
      for (const seed of seeds(5)) await caught({ ...freezing, seed }, byHand(273.16));
    });
  }
});
