import assert from 'node:assert/strict';
import { heatSteps, RECURRENCES, withWrongCoefficient } from '../../bench/stencil-recurrences.js';
import { cpu, Falsified } from '../../src/index.js';
import { field, parameter } from '../../src/stencil/index.js';
import { webgpu } from '../../src/webgpu.js';
import { needsGpu, seeds } from '../support.js';
import { each, failure, passes } from './support.js';

/** Heat steps in another arrangement, with each operation rounded by `round`. */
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

// A hundred steps take seconds to compile, so they are left to the benchmark.
const QUICK = Object.entries(RECURRENCES).filter(([name]) => name !== '100 heat steps');

describe('shaken runs', () => {
  for (const [name, recurrence] of QUICK) {
    it(`keep the bounds sharp: ${name}`, async () => {
      await isSharp({ ...recurrence(), runs: 5 });
      const { message } = await failure(withWrongCoefficient(recurrence));
      assert.match(message, /differs from the reference/);
      if (name === '10 heat steps') assert.match(message, /allowed error is from shaken runs/);
    });
  }

  it('admit another arrangement, also if it rounds toward zero', () => {
    const implementations = { nearest: heatByHand(30, 0.4), truncating: heatByHand(30, 0.4, towardZero) };
    return isSharp({ ...heatSteps(30), backends: [], implementations });
  });

  it('have no limit on the size of the domain', () =>
    isSharp({ ...heatSteps(10), domainRange: [[70_000, 70_000]], runs: 1, padding: 0 }));

  describe('on a device', () => {
    before(needsGpu);
    it('hold what it computes', async () => {
      for (const [, recurrence] of QUICK) await isSharp({ ...recurrence(), backends: [webgpu()], runs: 5 });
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
