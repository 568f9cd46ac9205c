import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { simulator, webgpu } from 'tensorcheck/webgpu';
import { needsGpu, rejection, scratch, warnings, withEnv } from '../support.js';
import { bind, main, mapping, testForms, testRefusals, vectorCheck, VECTORS } from './shaders.js';

const FEW = { runs: 12 };
const failure = async (options) => (await rejection(vectorCheck({ shrinkTimeMs: 0, ...options }))).cause.message;
const namesIn = ({ backends }) => backends.map(({ name }) => name);

const APPEND = {
  wgsl:
    'struct List { count: atomic<u32>, items: array<f32> }\n' +
    bind('in x: array<f32>', 'out y: List', 'uniform n: u32') +
    main('if (i < n && x[i] > 0) { y.items[atomicAdd(&y.count, 1)] = x[i]; }'),
  reference: undefined,
  verify: ([{ count, items }], [x]) =>
    assert.deepEqual(items.data.slice(0, count.get()).sort(), x.data.filter((value) => value > 0).sort()),
};

const SUBGROUP_SUM = {
  wgsl: `enable subgroups;\n${VECTORS}${main('let sum = subgroupAdd(1.0); if (i < n) { y[i] = x[i] * select(2.0, 3.0, sum > 32); }')}`,
};

describe("kernelCheck's verify", () => {
  testForms(
    {
      'an append in any order': [APPEND, '> 0', '> 1', /^Rejected by verify: Expected values[^]*The outputs were/],
      'a verify that returns a boolean': [
        { ...mapping('abs(v)'), reference: undefined, verify: async ([y]) => y.data.every((value) => value >= 0) },
        'abs(v)',
        'v',
        /returned false/,
      ],
    },
    FEW,
  );

  testRefusals({
    'a slip in verify': [{ ...APPEND, verify: ([y]) => y.data.length }, /verify threw TypeError[^]*slip in verify/],
  });

  it('refuses a pass in which an output was never written at all', async () => {
    const sorted = ([y]) => y.data.every((value, i) => !(value < y.data[i - 1]));
    const idle = { wgsl: VECTORS + main('if (i > n + 99) { y[i] = x[i]; }'), reference: undefined, verify: sorted };
    assert.match((await rejection(vectorCheck({ ...FEW, ...idle }))).message, /The kernel never wrote to it/);
  });

  it('clashes with a reference', () =>
    assert.throws(() => vectorCheck({ verify() {} }), /reference clashes with verify/));
});

describe('kernelCheck with no reference', () => {
  const FLOAT_SUM = {
    signature: '(n)->()',
    wgsl:
      bind('in x: array<f32>', 'out total: atomic<u32>', 'uniform n: u32') +
      main(`while (i < n) {
        let old = atomicLoad(&total);
        if (atomicCompareExchangeWeak(&total, old, bitcast<u32>(bitcast<f32>(old) + x[i])).exchanged) { break; } }`),
    maxSide: 100,
  };

  it('says that values were not checked', async () => {
    assert.match(await warnings(vectorCheck({ ...FEW, reference: undefined })), /Values were not checked/);
  });

  it('passes a sum whose rounding depends on the order', () =>
    vectorCheck({ ...FEW, ...FLOAT_SUM, reference: undefined })());

  it('fails a hazard, a cell that is never written, and results that depend on the machine', async () => {
    const unjudged = (options) => failure({ ...options, reference: undefined, verify: undefined });
    assert.match(await unjudged({ wgsl: VECTORS + main('if (i < n) { y[i] = x[i + 1]; }') }), /reads x\[\d+\]/);
    assert.match(await unjudged({ wgsl: VECTORS + main('if (i < n / 2) { y[i] = x[i]; }') }), /^Never written/);
    assert.match(await unjudged(SUBGROUP_SUM), /^Results vary[^]*only with subgroups of 64 or more/);
  });

  it('says how to tell it of indices, of a domain and of a cleared output', async () => {
    const gather =
      bind('in at: array<u32>', 'out y: array<u32>', 'uniform n: u32') + main('if (i < n) { y[i] = at[at[i]]; }');
    assert.match(await failure({ wgsl: gather, reference: undefined }), /If at holds indices, bound them/);
    assert.match(await failure({ ...mapping('sqrt(v)'), reference: undefined }), /narrow elements/);
    assert.match(await failure({ ...mapping('y[i] + v'), reference: undefined }), /initial: 0/);
  });

  it('refuses to pass on a driver alone', async function () {
    await needsGpu.call(this);
    const error = await withEnv({ TENSORCHECK_BACKENDS: 'webgpu' }, () =>
      rejection(vectorCheck({ ...FEW, reference: undefined })),
    );
    assert.match(error.message, /only the simulator can check anything/);
  });
});

describe('the launcher', () => {
  const STRAY = { wgsl: VECTORS + main('if (i <= n) { y[i] = 2 * x[i]; }') };

  it('runs on the simulator alone when asked, and says on which machines a value is wrong', async () => {
    assert.deepEqual(namesIn(await vectorCheck({ ...FEW, ...SUBGROUP_SUM, on: simulator({ subgroupSize: 32 }) })()), [
      'simulator',
    ]);
    assert.match(
      await failure({ ...SUBGROUP_SUM, on: simulator() }),
      /^Wrong value[^]*only with subgroups of 64 or more/,
    );
  });

  it('goes on with no adapter, and says that no driver ran', async () => {
    const on = webgpu({ adapter: 'no such adapter' });
    const notes = await withEnv({ TENSORCHECK_REQUIRE: undefined }, () => warnings(vectorCheck({ ...FEW, on })));
    assert.match(notes, /No driver ran/);
  });

  it('makes a note of a kind of hazard that is allowed', async () => {
    const notes = await warnings(vectorCheck({ ...FEW, ...STRAY, on: simulator(), allow: ['out-of-bounds'] }));
    assert.match(notes, /'out-of-bounds' at line 7 was allowed/);
    assert.throws(() => vectorCheck({ allow: ['races'] }), /Did you mean 'race'/);
  });

  it("names the shader's file, and the lines that no case reached", async () => {
    const path = join(scratch(), 'kernel.wgsl');
    writeFileSync(path, STRAY.wgsl);
    assert.ok((await failure({ wgsl: pathToFileURL(path) })).includes(`${path}:7`));
    writeFileSync(
      path,
      VECTORS + main('if (i >= n) { return; }\nif (x[i] > 99) {\ny[i] = 0;\nreturn;\n}\ny[i] = 2 * x[i];'),
    );
    assert.match(await warnings(vectorCheck({ ...FEW, wgsl: pathToFileURL(path) })), /lines 9-10 of .*kernel\.wgsl/);
  });

  it('joins the notes that say one thing of several lines', async () => {
    const wgsl =
      VECTORS + main('let a = x[i + 99];\nlet b = x[i + 98];\nif (i < n) { y[i] = select(2 * x[i], a + b, n == 0); }');
    assert.match(await warnings(vectorCheck({ ...FEW, wgsl })), /value at lines 7-8 is discarded/);
  });

  describe('with a driver', () => {
    before(needsGpu);

    it('runs each passing case once on it and once on the simulator, which comes last', async () => {
      const { backends } = await vectorCheck({ ...FEW, on: webgpu() })();
      assert.deepEqual(
        backends.map(({ name, dispatches }) => [name, dispatches]),
        [
          ['webgpu', 12],
          ['simulator', 12],
        ],
      );
    });

    it('leaves it out if it lacks a feature', async () => {
      const wgsl = `enable f16;\n${VECTORS}${main('if (i < n) { y[i] = f32(2h) * x[i]; }')}`;
      const summary = await vectorCheck({ ...FEW, wgsl, on: webgpu({ adapter: 'SwiftShader' }) })();
      assert.deepEqual(namesIn(summary), ['simulator']);
      assert.match(summary.skipped[0].reason, /lacks what the shader needs.*f16/);
    });

    it('points at it when only it disagrees', async () => {
      // SwiftShader's tanh is NaN from 89 on.
      const options = { ...mapping('tanh(v)', Math.tanh), elements: { min: 100, max: 200 }, tolerance: { atol: 1e-4 } };
      const message = await failure({ ...options, on: webgpu({ adapter: 'SwiftShader' }) });
      assert.match(message, /Only swiftshader.* the simulator passes the case\. The driver may be at fault/);
    });

    it('finds stray writes, unwritten cells and stray reads by poison when it runs alone', () =>
      withEnv({ TENSORCHECK_BACKENDS: 'webgpu' }, async () => {
        assert.deepEqual(namesIn(await vectorCheck(FEW)()), ['webgpu']);
        assert.match(await failure(STRAY), /^Write past the end/);
        assert.match(await failure({ wgsl: VECTORS + main('if (i + 1 < n) { y[i] = 2 * x[i]; }') }), /^Never written/);
        assert.match(await failure(mapping('2 * v + 1e-9 * x[i + 1]', (v) => 2 * v)), /^Wrong value/);
      }));
  });
});
