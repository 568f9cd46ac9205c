// When an unwritten element or a NaN is excused, for code that does its own dispatches.
import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { assertClose, cpu, crossCheck, given, toHost } from 'tensorcheck';
import { kernelArgs, simulator, webgpu } from 'tensorcheck/webgpu';
import { namesBlanks } from '../../src/check/body-oracle.js';
import { bind, main, vectorCheck, VECTORS } from '../kernel/shaders.js';
import { needsGpu, rejection, SEEDED, warnings } from '../support.js';
import { launchOn } from './support.js';

const QUICK = { ...SEEDED, runs: 20 };
const inputs = { call: kernelArgs('(n)->(n)', { maxSide: 70 }) };
const messageOf = async (check) => (await rejection(check)).message;

const COPY = VECTORS + main('if (i < n) { y[i] = x[i]; }');
const SHORT_COPY = COPY.replace('i < n', 'i == 0 || i + 1 < n');

describe('an element that is never written', () => {
  const reading = (wgsl, settings, look = () => true) =>
    given(inputs, async ({ call }) => look(await toHost(launchOn(wgsl, call)[0])), { ...QUICK, ...settings });

  /** Keeps the positive elements, in any order, and counts them. */
  const APPEND =
    bind('in x: array<f32>', 'out y: array<f32>', 'out count: atomic<u32>', 'uniform n: u32') +
    main('if (i < n && x[i] > 0) { y[atomicAdd(&count, 1)] = x[i]; }');
  async function positives(wgsl, { dims, args: [x], outputs: [y] }) {
    const buffer = x.device.createBuffer({ size: 4, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
    const counter = { dtype: 'uint32', shape: [], buffer, device: x.device };
    const [kept, count] = await toHost(launchOn(wgsl, { dims, args: [x], outputs: [y, counter] }));
    return kept.data.slice(0, count.data[0]).sort();
  }
  const expected = ({ data }) => data.filter((value) => value > 0).sort();
  const appending = (wgsl, on, compare) =>
    given(inputs, async ({ call }) => compare(await positives(wgsl, call), expected(await toHost(call.args[0]))), {
      ...QUICK,
      on,
    });

  for (const [name, on] of Object.entries({ 'the simulator': simulator, 'a driver alone': webgpu })) {
    describe(`on ${name}`, () => {
      if (on === webgpu) before(needsGpu);

      it('fails a given that reads it, whatever the body makes of it', async () => {
        await reading(COPY, { on: on() })();
        for (const look of [() => true, ({ data }) => data.every((value) => !(value > 99))]) {
          const error = await rejection(reading(SHORT_COPY, { on: on() }, look));
          assert.match(error.message, /Never written: of 8 bytes .* 4 from byte 4 on/);
          assert.deepEqual(error.counterexample.call.dims, { n: 2 });
        }
      });

      it('passes an append, whose test ignores the end of the output', async () => {
        for (const compare of [assertClose, assert.deepEqual])
          assert.match(
            await warnings(appending(APPEND, on(), compare)),
            /never written, and the test .* ignores or expects/,
          );
        const wrong = APPEND.replace('= x[i]', '= 2 * x[i]');
        assert.match(await messageOf(appending(wrong, on(), assertClose)), /assertClose: 1 of 1/);
      });
    });
  }

  it('fails if the kernel never writes any of it', async () => {
    const idle = COPY.replace('i < n', 'i < n && n == 0');
    assert.match(await messageOf(reading(idle, { on: simulator() })), /Never written: of 4 bytes/);
  });

  describe('on purpose, at each odd index', () => {
    const EVENS = COPY.replace('i < n', 'i < n && i % 2 == 0');
    const on = simulator();
    const copies = async (call, wgsl = EVENS) =>
      (await toHost([call.args[0], launchOn(wgsl, call)[0]])).map(({ data }) => data);
    const passes = (body, more = {}, settings = {}) =>
      warnings(given({ ...inputs, ...more }, body, { ...QUICK, on, ...settings }));

    it('passes a body whose calls differ', async () => {
      let frame = 0;
      await passes(async ({ call }) => {
        const [x, y] = await copies(call);
        await assertClose([y[0] + ++frame], [x[0] + frame]);
      });
    });

    it('passes a body that uses up its inputs', () =>
      passes(
        async ({ call, probes }) => {
          const [x, y] = await copies(call);
          while (probes.length > 0) assert.equal(y[probes.at(-1)], x[probes.pop()]);
        },
        { probes: fc.array(fc.constant(0), { minLength: 1 }) },
      ));

    it('passes a body that expects the poison', async () => {
      await passes(async ({ call }) =>
        (await copies(call))[1].every((value, i) => Number.isNaN(value) === (i % 2 === 1)),
      );
      await passes(async ({ call }) => {
        const [x, y] = await copies(call);
        await assertClose(
          y,
          x.map((value, i) => (i % 2 ? 0 / 0 : value)),
        );
      });
    });

    it('passes a body that checks that it is left alone, but not one that is blind to NaN', async () => {
      const after = (look) =>
        passes(async ({ call }) => {
          const { data: before } = await toHost(call.outputs[0]);
          const [x, y] = await copies(call);
          return look(x, y, before);
        });
      await after((x, y, before) =>
        assertClose(
          y,
          before.map((value, i) => (i % 2 ? value : x[i])),
        ),
      );
      await assert.rejects(
        after((x, y) => y.every((value, i) => !(Math.abs(value - x[i]) > 0))),
        /Never written/,
      );
    });

    it('passes a reference that expects the poison', () =>
      warnings(
        crossCheck({
          ...QUICK,
          inputs,
          backends: [on],
          run: ({ call }) => launchOn(EVENS, call)[0],
          reference: ({ call }) => call.args[0].data.map((value, i) => (i % 2 ? NaN : value)),
        }),
      ));

    it('passes a body that reads and ignores an output which is not used at all', () =>
      passes(async ({ call }) => {
        const [x] = await copies(call, COPY.replace('i < n', 'i < n && n == 0'));
        assert.ok(x.every((value) => Math.abs(value) <= 10));
      }));

    it('fails a body that compares two runs, unless it is allowed', async () => {
      const twice = async ({ call }) => assertClose((await copies(call))[1], (await copies(call))[1]);
      await assert.rejects(passes(twice), /Never written.*allow: \['unwritten'\]/);
      assert.match(await passes(twice, {}, { allow: ['unwritten'] }), /kind 'unwritten' was allowed/);
    });

    it("does not hide the body's own failure", async () => {
      const wrong = EVENS.replace('= x[i]', '= x[i] + f32(i)');
      const failing = (check) =>
        passes(async ({ call }) =>
          (await copies(call, wrong)).reduce((x, y) => y.forEach((v, i) => i % 2 || check(v, x[i]))),
        );
      await assert.rejects(failing(assert.equal), ({ cause }) => cause instanceof assert.AssertionError);
      await assert.rejects(
        failing((a, b) => assert.ok(a === b, 'off')),
        /Never written[^]*failed too: off/,
      );
    });
  });

  describe('in crossCheck', () => {
    before(needsGpu);

    const across = (backends, run) => crossCheck({ ...QUICK, inputs, backends, run: ({ call }) => run(call) });

    it('fails where two drivers agree on the poison', async () => {
      const twice = (wgsl) => across([webgpu(), webgpu({ adapter: 'SwiftShader' })], (call) => launchOn(wgsl, call));
      await warnings(twice(COPY));
      assert.match(await messageOf(twice(SHORT_COPY)), /Never written/);
    });

    it('passes where the result leaves it out', () =>
      across([webgpu(), simulator()], (call) => positives(APPEND, call))());
  });
});

describe('the NaN of a built-in outside its domain', () => {
  const ROOT = VECTORS + main('if (i < n) { y[i] = sqrt(x[i]); }');
  const on = simulator();
  const rootsOf = async (call) => toHost(launchOn(ROOT, call)[0]);
  const OUTSIDE = /undefined value changes the result: sqrt of a negative number[^]*line 7/;

  it('is excused by a reference or by a backend that runs no WGSL, and not by a second run of the shader', async function () {
    await needsGpu.call(this);
    const onHost = ({ args: [x] }) => x.data.map(Math.sqrt);
    const run = ({ call }, { name }) => (name === 'cpu' ? onHost(call) : launchOn(ROOT, call)[0]);
    const check = (backends, more?) => crossCheck({ ...QUICK, inputs, run, backends, ...more });
    for (const backends of [[webgpu(), on], [on, webgpu()]]) assert.match(await messageOf(check(backends)), OUTSIDE); // prettier-ignore
    assert.match(await warnings(check([on, cpu()])), /outside its domain, at line 7/);
    assert.match(
      await warnings(check([on], { reference: ({ call }) => onHost(call) })),
      /outside its domain, at line 7/,
    );
    assert.match(
      await warnings(check([webgpu(), on], { allow: ['domain-error'] })),
      /'domain-error' at line 7 was allowed/,
    );
  });

  it('is excused in a given by code that names NaN or by the option, and not by a comment or a string', async () => {
    const check = (body, more?) => given(inputs, body, { ...QUICK, on, ...more });
    const commented = async ({ call }) => {
      // must never give NaN
      assert.ok((await rootsOf(call)).data.length > 0, 'no NaN, please');
    };
    assert.match(String(commented), /must never give NaN/);
    assert.match(await messageOf(check(commented)), OUTSIDE);
    await warnings(check(commented, { allow: ['domain-error'] }));
    await warnings(check(async ({ call }) => (await rootsOf(call)).data.every((v) => v >= 0 || Object.is(v, NaN))));
  });

  it('is excused in a given by an expected value, and not by a second run of the shader', async () => {
    const against = (expect) =>
      given(inputs, async ({ call }) => assertClose(await rootsOf(call), await expect(call)), { ...QUICK, on });
    await warnings(against(async ({ args: [x] }) => (await toHost(x)).data.map(Math.sqrt)));
    assert.match(await messageOf(against(rootsOf)), OUTSIDE);
  });

  it('is not excused by a second run whose result is a plain array', async () => {
    const twice = async ({ call }) => assertClose((await rootsOf(call)).data, [...(await rootsOf(call)).data]);
    assert.match(await messageOf(given(inputs, twice, { ...QUICK, on })), OUTSIDE);
  });

  it("is all that 'domain-error' allows", async () => {
    const check = vectorCheck({ wgsl: VECTORS + main('if (i < n) { y[i] = 2 * x[i + 1]; }'), allow: ['domain-error'] });
    assert.match(await messageOf(check), /a read out of bounds/);
  });

  it('counts as named only in code', () => {
    const namesIt = (source) => namesBlanks({ toString: () => source } as never);
    const code = ['(y) => y === NaN', '() => f(`${NaN}`)', '() => f(x, -Infinity)', '() => a /* b */ / NaN / c'];
    const prose = [
      '() => 1 // NaN',
      '() => /* NaN */ 1',
      '() => "NaN"',
      '() => `NaN ${x} NaN`',
      '() => /NaN/',
      "() => f('a, [])')",
    ];
    assert.deepEqual([...code, ...prose].map(namesIt), [...code.map(() => true), ...prose.map(() => false)]);
  });
});

describe('an undefined value that changes no result', () => {
  const rows = (body) => ({
    signature: '(n)->(n)',
    dtype: 'uint32',
    wgsl: bind('in starts: array<u32>', 'out y: array<u32>', 'uniform n: u32') + main(body),
    inputs: [({ n }) => Array.from({ length: n }, (_, i) => 2 * i)],
    outputs: [{ initial: 0 }],
    reference: ([{ data }]) => data.map((_, i) => (i + 1 < data.length ? 2 : 0)),
    on: simulator(),
    maxSide: 70,
  });
  const COUNT = 'for (var j = starts[i]; j < starts[i + 1]; j++) { y[i] += 1; }';

  it('fails if it can lead to a write out of bounds', async () => {
    await vectorCheck(rows(`if (i + 1 >= n) { return; } ${COUNT}`))();
    const message = await messageOf(vectorCheck(rows(`if (i + 1 == n) { return; } _ = n; ${COUNT}`)));
    assert.match(message, /can cause another hazard: a read out of bounds[^]*With another value there:\n.* writes y\[/);
  });

  it('passes where it bounds a loop that is long, but ends', async () => {
    const body =
      'var k = 0u; for (var j = 0u; j < min(starts[i + 1] - starts[i], 200000); j++) { k++; } if (i + 1 < n) { y[i] = k; }';
    const check = vectorCheck({ ...rows(`if (i >= n) { return; } ${body}`), runs: 2 });
    assert.match(await warnings(check), /undefined value at line 7 is discarded/);
  });
});
