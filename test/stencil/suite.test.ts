import assert from 'node:assert/strict';
import { heat2D } from '../../kernels/stencils/heat.js';
import { tiledHeat } from '../../kernels/stencils/tiled.js';
import { cpu, Falsified, hostTensor } from '../../src/index.js';
import { field, globalName, parameter, stencilSuite } from '../../src/stencil/index.js';
import { webgpu } from '../../src/webgpu.js';
import { needsGpu, scriptFile, shell } from '../support.js';
import { each, failure, haloed, passes, suite } from './support.js';

const HEAT = {
  ...heat2D,
  domainRange: [
    [1, 12],
    [1, 12],
  ],
  runs: 100,
};

function heat({ u, out, r }, { domain }) {
  each(domain, (i, j) => {
    const around = u.get(i + 1, j) + u.get(i - 1, j) + u.get(i, j + 1) + u.get(i, j - 1);
    out.set(i, j, u.get(i, j) + r * (around - 4 * u.get(i, j)));
  });
}

/** The failure of a JavaScript implementation that is right, and then does `more`. */
const withFault = (more, options) =>
  failure({
    ...HEAT,
    backends: [],
    implementations: { mine: (...args) => (heat(...args), more(...args)) },
    ...options,
  });

const formula = (make, a = field()) => ({
  symbols: { a, out: field() },
  definition: ({ a, out }, s) => s.parallel(() => out.set(make(a, s))),
});

describe('stencilSuite', () => {
  it('has a variant for each backend, dtype and global, and says why one is pending', () => {
    const tests = suite({
      ...formula((a) => a),
      symbols: { a: field(), out: field(), order: globalName({ oneOf: [2, 4] }) },
      dtypes: { a: ['float32', 'float64'], out: ['float32', 'int32'] },
      backends: [cpu(), webgpu()],
    });
    assert.equal(new Set(tests.map(({ title }) => title)).size, 2 * 2 * 2 * 2 * 2);
    const pending = tests.filter(({ run }) => !run);
    assert.equal(pending.length, 8);
    for (const { title } of pending) assert.match(title, /^webgpu \[a: float64, .*webgpu has no float64/);
  });

  it('lists the pending variants in the closing table, in one row and only if they were chosen', async () => {
    const file = scriptFile(`
      import { field, stencilSuite } from 'tensorcheck/stencil';
      stencilSuite('Fill', {
        dtypes: { a: 'float64', b: ['float32', 'int32', 'uint32'] },
        domainRange: [[1, 3]],
        symbols: { a: field(), b: field() },
        definition: ({ a, b }, s) => s.parallel(() => a.set(b)),
        runs: 3, seed: 1, database: false,
      });`);
    const { status, output } = await shell(`npx mocha ${file} --grep int32`);
    assert.equal(status, 0, output);
    assert.match(output, /4 passing.*4 pending.*2 checks ran, 2 skipped/s);
    assert.match(output, /webgpu +SKIPPED +2 +0 +0 +webgpu has no float64\./);
  });

  it('names a statement that no case reached', async () => {
    const file = scriptFile(`
      import { field, stencilSuite } from 'tensorcheck/stencil';
      stencilSuite('Rare', {
        dtypes: ['float64'],
        domainRange: [[1, 3]],
        symbols: { a: field(), b: field() },
        definition: ({ a, b }, s) => s.parallel(() => {
          s.if(a.gt(0), () => b.set(1));
          s.if(a.gt(100), () => b.set(2));
        }),
        seed: 1, database: false,
      });`);
    assert.match((await shell(`npx mocha ${file}`)).output, /No case reached the statement at \S+script.ts:9:\d+\.\n/);
  });

  it('lets a global switch the stencil off, but not in every variant', async () => {
    const switched = (oneOf) => ({
      symbols: { out: field(), on: globalName({ oneOf }) },
      definition: ({ out, on }, s) => on && s.parallel(() => out.set(1)),
      validation: ({ out }, { domain }) => each(domain, (...at) => out.set(...at, 1)),
    });
    const off = suite(switched([true, false])).find(({ title }) => /false. implementation/.test(title));
    let reason;
    await off.run({ skip: (given) => (reason = given) });
    assert.match(reason, /writes nothing/);
    assert.ok((await failure(switched([true, false]), /validation.*false/)) instanceof Falsified);
    assert.match((await failure(switched([false, 0]))).message, /writes no argument field/);
  });

  it('needs describe and it', () => {
    const { it } = globalThis;
    globalThis.it = undefined;
    try {
      assert.throws(
        () => stencilSuite('Heat', { ...HEAT, dtypes: ['float32'] }),
        /needs the global functions describe and it/,
      );
    } finally {
      globalThis.it = it;
    }
  });

  it('generates origins and padding, and only domains that the intervals allow', async () => {
    const levels = new Set();
    const starts = new Set();
    await passes({
      symbols: { out: field() },
      axes: 'K',
      domainRange: [[1, 5]],
      runs: 60,
      definition: ({ out }, s) => s.parallel(() => s.interval(1, -1, () => out.set(out))),
      validation: ({ out }, { domain: [nk] }) => (
        levels.add(nk),
        starts.add(`${out.start} ${out.data.length - out.start - nk}`)
      ),
    });
    assert.deepEqual([...levels].sort(), [3, 4, 5]);
    assert.equal(starts.size, 9);
  });

  it('fails a declared halo that is too wide or too narrow', async () => {
    const shifted = (symbol) => formula((a) => a.at(1, 0, 0), symbol);
    const wide = await failure(shifted(haloed(0, 1, 0, 0, 1, 0)), /generation/);
    assert.match(wide.message, /halo of field 'a' is not the declared one: on K it is \[ 0, 0 \], declared \[ 1, 0 \]/);
    assert.match((await failure(shifted(field()), /generation/)).message, /on I it is \[ 0, 1 \]/);
    assert.match((await failure(shifted(field()))).message, /field 'a' is too small for its inferred halo/);
  });

  it('catches a wrong definition with the validation, though all backends agree', async () => {
    const validation = (symbols, context) => heat({ ...symbols, r: symbols.r * 1.0001 }, context);
    await passes({ ...HEAT, validation: heat, dtypes: ['float32', 'float64'] });
    const error = await failure({ ...HEAT, validation }, /validation/);
    assert.match(error.message, /validation differs from the reference in 'out'/);
    assert.deepEqual(error.counterexample.domain, [1, 1]);
  });

  it('does not let a wide inRange hide a wrong validation of small results', async () => {
    const validation = ({ out }, { domain }) => each(domain, (...at) => out.set(...at, 0));
    assert.ok((await failure({ ...formula((a) => a.mul(1e-15)), validation }, /validation/)) instanceof Falsified);
  });

  it('throws where a validation reads outside the declared halo, padding or not', async () => {
    const error = await failure({ ...HEAT, validation: ({ u }) => u.get(-2, 0) }, /validation/);
    assert.match(error.message, /'u' was read at \[ -2, 0 \], outside its domain and declared halo/);
  });

  it('says whether the bad cells are in the interior, at an edge or in the halo', async () => {
    const inside = await withFault(({ out }, { domain }) => Math.min(...domain) > 2 && out.set(1, 1, 99));
    assert.match(inside.message, /Bad cells: 1 in the interior. The worst is the point \[1,1\] of the domain \[3,3\]/);
    const edge = await withFault(({ out }, { domain: [ni] }) => ni > 8 && out.set(ni - 1, 0, 99));
    assert.match(edge.message, /Bad cells: 1 at an edge. The worst is the point \[8,0\] of the domain \[9,1\]/);
    const halo = await withFault(({ u }) => u.set(-1, -1, 99));
    assert.match(halo.message, /in 'u'[^]*Bad cells: 1 in the halo.*must not write/);
  });

  it('holds the cells that are not written to their bits, padding included', async () => {
    const zero = await withFault(({ u }) => u.get(0, 0) === 0 && u.set(0, 0, -u.get(0, 0)));
    assert.match(zero.message, /got -0, expected 0/);
    const padding = await withFault(({ out }) => out.start > 0 && (out.data[0] += 1));
    assert.match(padding.message, /1 in the halo/);
  });

  it('lets an explicit tolerance override the bounds, either way', async () => {
    const sloppy = ({ out }) => out.set(0, 0, out.get(0, 0) + 1e-3);
    assert.ok((await withFault(sloppy)) instanceof Falsified);
    await passes({
      ...HEAT,
      tolerance: { atol: 2e-3 },
      implementations: { mine: (...args) => (heat(...args), sloppy(...args)) },
    });
    assert.ok((await withFault(sloppy, { tolerance: { atol: 5e-4 } })) instanceof Falsified);
  });

  it('does not call a cell inconclusive for the width of an explicit tolerance', async () => {
    for (const tolerance of [{ rtol: 0.05 }, { atol: 1e-6 }]) {
      const summaries = await passes({ ...formula((a) => a.mul(3)), dtypes: ['float32', 'int32'], tolerance });
      for (const { inconclusive } of summaries) assert.equal(inconclusive, 0);
    }
    const undefinedAllOver = formula((a) => a.log(), field({ inRange: [-2, -1] }));
    assert.match((await failure({ ...undefinedAllOver, tolerance: { atol: 1 } })).message, /100% .* inconclusive/);
  });

  it('tries an explicit example in each dtype', async () => {
    const seen = [];
    const fields = { a: hostTensor([7]), out: hostTensor([0]) };
    await passes({
      ...formula((a) => a),
      dtypes: ['float32', 'float64', 'int32'],
      domainRange: [[1, 3]],
      runs: 0,
      examples: [{ domain: [1], origin: {}, fields, parameters: {} }],
      validation: ({ a, out }) => (seen.push(a.get(0)), out.set(0, a.get(0))),
    });
    assert.deepEqual(seen, [7, 7, 7]);
  });

  it('keeps plain whole numbers from wrapping, unless they meet an integer dtype', async () => {
    const agrees = (dtype, make, plain) =>
      passes({
        ...formula(make),
        dtypes: [dtype],
        validation: ({ a, out }, { domain }) => each(domain, (...at) => out.set(...at, plain(a.get(...at)))),
      });
    await agrees(
      'float32',
      (a, s) => s.constant(6371000).pow(2).mul(a),
      (a) => 6371000 ** 2 * a,
    );
    await agrees(
      'float64',
      (a, s) => s.temporary(86400).mul(365, 100).mul(a),
      (a) => 86400 * 36500 * a,
    );
    const hash = (a, s) => {
      const state = s.temporary(12345);
      state.set(state.mul(1103515245).add(a));
      return state;
    };
    await agrees('int32', hash, (a) => Math.imul(12345, 1103515245) + a);
  });

  it('tries explicit examples, and replays a token', async () => {
    const fields = { u: hostTensor([0, 0, 0, 0, 7.25, 0, 0, 0, 0], [3, 3]), out: hostTensor([0], [1, 1]) };
    const examples = [{ domain: [1, 1], origin: {}, fields, parameters: { r: 0 } }];
    assert.match(
      (await withFault(({ u, out }) => u.get(0, 0) === 7.25 && out.set(0, 0, 0), { examples })).message,
      /Explicit example 1/,
    );
    const fault = ({ out }, { domain }) => domain[1] > 4 && out.set(0, 0, NaN);
    const first = await withFault(fault);
    assert.deepEqual((await withFault(fault, { replay: first.replay })).counterexample, first.counterexample);
  });
});

describe("a stencil suite's inconclusive cells", () => {
  it('are counted', async () => {
    const [{ inconclusive }] = await passes({ ...formula((a) => a.log(), field({ inRange: [-1, 10] })), runs: 100 });
    assert.ok(inconclusive > 0.05 && inconclusive < 0.5, String(inconclusive));
  });

  it('fail the test if they are most, and the message names the range to narrow', async () => {
    const error = await failure({
      symbols: { a: field(), b: field({ inRange: [-9, -1] }), out: field() },
      definition: ({ a, b, out }, s) => s.parallel(() => out.set(a.add(s.temporary(b).sqrt()))),
    });
    assert.match(error.message, /100% of \d+ cells were inconclusive.*Narrow the inRange of 'b' \(now -9 to -1\),/);
  });

  it('include those that cancellation makes too wide, but not a residual that is rightly zero', async () => {
    assert.match((await failure(formula((a) => a.add(1e9).sub(1e9)))).message, /inconclusive/);
    const [{ inconclusive }] = await passes(formula((a) => a.mul(0.3).sub(a.mul(0.1), a.mul(0.2))));
    assert.equal(inconclusive, 0);
  });
});

describe('a stencil suite on a device', () => {
  before(needsGpu);
  const own = (mine) => ({ ...HEAT, backends: [], implementations: { mine } });
  const changed = (from, to) => {
    assert.ok(tiledHeat.wgsl.includes(from));
    return own({ ...tiledHeat, wgsl: tiledHeat.wgsl.replaceAll(from, to) });
  };

  it('stops an endless while before it is dispatched', async () => {
    for (const step of [(t) => t.add(0), (t) => t.mul(2)]) {
      const endless = formula((a, s) => {
        const t = s.temporary(a.abs().add(1));
        s.while(t.gt(0), () => t.set(step(t)));
        return t;
      });
      const backend = webgpu();
      const sessions = [];
      const watched = { ...backend, open: async (request) => sessions[sessions.push(await backend.open(request)) - 1] };
      assert.match(
        (await failure({ ...endless, backends: [watched], shrinkTimeMs: 0 })).message,
        /did not end within 10000 iterations/,
      );
      assert.equal(sessions[0].usage.dispatches, 0);
    }
  });

  it('reports a variable offset that is out of range', async () => {
    const error = await failure({
      dtypes: { 'a, out': 'float32', n: 'int32' },
      symbols: { a: field(), out: field(), n: parameter({ inRange: [0, 1] }) },
      backends: [webgpu()],
      definition: ({ a, out, n }, s) => s.parallel(() => out.set(a.at(0, 0, n))),
    });
    assert.match(error.message, /out of range: it reaches level 1 of 'a', which has levels 0 to 0[^]*suite\.test\.ts/);
  });

  it('passes a right shader, and shrinks the fault of a wrong one to its tile', async () => {
    await passes({ ...own(tiledHeat), runs: 30 });
    const error = await failure(own({ ...tiledHeat, workgroups: ({ ni }) => [1, Math.ceil(ni / 8)] }));
    assert.deepEqual(error.counterexample.domain, [1, 9]);
  });

  it('takes a shader with names and a layout of its own', async () => {
    const wgsl = `
      struct Size { cells: u32, width: u32, alpha: f32, _unused: f32 }
      @group(0) @binding(3) var<uniform> size: Size;
      @group(0) @binding(0) var<storage> src: array<f32>;
      @group(0) @binding(1) var<storage, read_write> dst: array<f32>;
      @compute @workgroup_size(32) fn step(@builtin(global_invocation_id) id: vec3u) {
        if (id.x >= size.cells) { return; }
        let pitch = size.width + 2;
        let at = (id.x / size.width + 1) * pitch + id.x % size.width + 1;
        dst[id.x] = (1 - 4 * size.alpha) * src[at] + size.alpha * (src[at - 1] + src[at + 1] + src[at - pitch] + src[at + pitch]);
      }`;
    const fields = { u: hostTensor([...Array(30).keys()].map(Math.sqrt), [5, 6]), out: hostTensor([1, 2, 3], [1, 3]) };
    await passes({
      ...own({
        wgsl,
        bindings: { src: 'u', dst: 'out' },
        uniforms: ({ ni, nj, r }) => ({ cells: ni * nj, width: nj, alpha: r }),
        workgroups: ({ ni, nj }) => [Math.ceil((ni * nj) / 32)],
      }),
      // This shader knows nothing of the example's padding.
      examples: [{ domain: [1, 2], origin: { u: [2, 3], out: [0, 1] }, fields, parameters: { r: 0.25 } }],
    });
  });

  it('catches a shader that takes one stride for another', async () => {
    assert.ok((await failure({ ...changed('p.out_si', 'p.nj'), shrinkTimeMs: 0 })) instanceof Falsified);
  });

  it('says what in a shader it cannot bind', async () => {
    const message = async (...edit) => (await failure(changed(...edit), /generation/)).message;
    assert.match(await message('u_si', 'u_stride'), /nothing fills the uniform p.u_stride/);
    assert.match(await message('u_si', 'padded_nj'), /nothing fills the uniform p.padded_nj/);
    assert.match(await message('var<workgroup>', 'var<workgrop>'), /workgrop/);
    const renamed = own({ ...tiledHeat, wgsl: tiledHeat.wgsl.replace(/\bout\b/g, 'output') });
    assert.match((await failure(renamed, /generation/)).message, /binding output is neither a field nor in `scratch`/);
    assert.match(
      (await failure({ ...own(tiledHeat), dtypes: ['int32'] }, /generation/)).message,
      /holds float32, but the field is int32/,
    );
  });

  it('does not pass a shader that is never dispatched', async () => {
    const idle = {
      ...own({ ...tiledHeat, workgroups: () => [0] }),
      definition: ({ u, out }, s) => s.parallel(() => out.set(out.add(u.mul(0)))),
    };
    assert.match((await failure(idle)).message, /dispatched none/);
  });
});

describe("a stencil suite's options", () => {
  const refused = (options, message) => assert.throws(() => suite({ ...HEAT, ...options }), message);

  it('are refused at once, each with its own message', async () => {
    refused(
      {
        dtypes: [
          { symbols: ['u', 'r'], dtypes: ['float32'] },
          { symbols: ['u', 'out'], dtypes: ['float64'] },
        ],
      },
      /'u' is in two dtype groups/,
    );
    refused({ dtypes: { 'u, out': 'float32' } }, /'r' is in no dtype group/);
    refused({ dtypes: { 'u, out, r, q': 'float32' } }, /undeclared symbol 'q'/);
    refused({ dtypes: ['float'] }, /unknown dtype 'float'/);
    refused({ dtypes: [] }, /dtypes must be a list/);
    refused({ dtypes: ['uint32'] }, /inRange of 'u': uint32 cannot hold/);
    refused(
      {
        domainRange: [
          [0, 3],
          [1, 3],
        ],
      },
      /domainRange\[0\]\[0\] must be a whole number of 1 or more/,
    );
    refused({ domainRange: [[1, 3]] }, /'u' has axes I, but a halo for 2/);
    refused({ validaton() {} }, /Did you mean 'validation'/);
    refused({ backends: [cpu] }, /Call it/);
    refused({ backends: [] }, /nothing would be checked/);
    refused({ symbols: { u: field } }, /must come from field\(\)/);
    refused({ implementations: { mine: { wgsl: '' } } }, /workgroups must be a function/);
    refused(
      {
        domainRange: [
          [1, 1e5],
          [1, 1e5],
        ],
      },
      /field 'u': .*past the size limit/,
    );
    refused({ runs: 0 }, /runs must be/);
    assert.throws(
      () => stencilSuite('Heat3D', { ...HEAT, dtypes: ['float32'] }),
      /ends in 3D, but domainRange has 2 axes/,
    );
    assert.throws(() => field({ inRange: [2, 1] }), /is above/);
    assert.throws(() => field({ boundary: [[-1, 1]] }), /boundary\[0\]\[0\] must be a whole number of 0 or more/);
    assert.throws(() => field({ boundary: [[1, 1]], extent: [[-1, 1]] }), /clashes/);
    assert.throws(() => parameter({ oneOf: ['a'] }), /Use globalName/);
    assert.throws(() => globalName({}), /give one of/);
  });

  it('are refused once traced if an edit gives no source, or a halo is declared for a variable offset', async () => {
    const implementations = { mine: { generated: 'javascript', edit() {} } };
    assert.match((await failure({ ...HEAT, implementations }, /mine/)).message, /edit must give the changed source/);
    const variable = formula((a) => a.at(0, 0, a.sign()), haloed(0, 0, 0, 0, 1, 1));
    assert.match((await failure(variable, /generation/)).message, /A variable K offset adds no halo/);
  });

  it('are refused once traced if no domain has enough levels', async () => {
    const definition = ({ out }, s) => s.forward(() => s.interval(3, -3, () => out.set(1)));
    const error = await failure({ symbols: { out: field() }, definition }, /generation/);
    assert.match(error.message, /intervals need at least 7 levels on K, but the largest in domainRange has 6/);
  });
});
