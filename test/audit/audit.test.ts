import assert from 'node:assert/strict';
import { causesOf } from '../../src/audit/causes.js';
import { showIdentity, tokenFor } from '../../src/audit/finding.js';
import { referenceTargets } from '../../src/audit/judge.js';
import { composite, hostTensor, tensors } from '../../src/index.js';
import { describeAudit } from '../../src/audit/report.js';
import { whyNoWebGl } from '../../src/backend/tfjs/webgl/launch.js';
import { needsGpu, rejection, scriptFile } from '../support.js';
import { audited, identity, runScript } from './support.js';

// In a row's `run`, this is the child process's own.
declare const tf;

const assertFails = async ({ script }, pattern, extension) => {
  const { status, output } = await runScript(script, extension);
  assert.notEqual(status, 0, output);
  assert.match(output, pattern);
};

describe('the audit, on planted faults', () => {
  const rows = [
    identity('right', (x) => tf.neg(tf.neg(x))),
    identity('everyKind', (x) => [x, tf.zerosLike(x), tf.cast(x, 'bool'), tf.reshape(x, [1, -1])][x.rank], {
      dtypes: ['float32', 'int32'],
    }),
    identity('refuses', (x) => tf.reshape(x, x.size > 2 ? [2] : x.shape)),
    identity('lossy', (x) => tf.tensor(Array.from(x.dataSync(), Math.fround), x.shape, 'int32'), { dtypes: ['int32'] }),
    identity('unsupported', (x) => tf.engine().runKernel('Absent', { x })),
    // It is wrong after another call, and throws when it comes first.
    identity('throwsAlone', (x) => {
      const backend = tf.backend();
      backend.calls = (backend.calls ?? 0) + 1;
      if (backend.calls === 1 && x.rank === 0) throw new Error('No scalars.');
      return backend.calls > 1 ? tf.add(x, 1) : x;
    }),
    identity('remembers', (x) => {
      const backend = tf.backend();
      backend.calls = (backend.calls ?? 0) + 1;
      return backend.calls > 1 ? tf.add(x, 1) : x;
    }),
  ];
  let audit;
  const findingsFor = (name) => audit.findings.filter(({ op }) => op === name);
  before(async () => (audit = await audited({ rows, ops: rows.map(({ op }) => op), runs: 30 })));

  it('finds nothing in right code', () => {
    assert.deepEqual(findingsFor('right'), []);
    assert.equal(audit.results[0].cases, 30);
  });

  it('goes on to the other kinds of fault and the other dtypes', () => {
    const found = findingsFor('everyKind').map(({ dtype, kind }) => `${dtype} ${kind}`);
    const wanted = ['float32', 'int32'].flatMap((dtype) =>
      ['dtype', 'shape', 'value'].map((kind) => `${dtype} ${kind}`),
    );
    assert.deepEqual([...new Set(found)].sort(), wanted);
  });

  it('shrinks, and says what the inputs must be like', () => {
    assert.deepEqual(findingsFor('refuses')[0].calls, [[hostTensor([0, 0, 0])]]);
    assert.deepEqual(findingsFor('lossy').map(showIdentity), ['lossy on tfjs-cpu: value, int32, large inputs']);
  });

  it('keeps an unsupported kernel apart, as a note', () => {
    assert.deepEqual(findingsFor('unsupported'), []);
    assert.deepEqual(
      audit.notes.map(({ op, reason }) => [op, reason]),
      [['unsupported', 'unsupported']],
    );
  });

  it('calls a fault unstable if it needs an earlier call, and puts that call in the script', async () => {
    const [finding, ...others] = findingsFor('remembers');
    assert.deepEqual([finding.kind, finding.calls.length, others], ['unstable', 2, []]);
    await assertFails(finding, /got .*values: \[ 1 \]/);
  });

  it('does not call a fault unstable if its last call fails alone', () => {
    assert.deepEqual(
      findingsFor('throwsAlone').map(({ kind, calls }) => [kind, calls.length]),
      [['throws', 1]],
    );
  });

  it('writes scripts that fail while the fault is there, and pass once it is mended', async () => {
    const finding = findingsFor('everyKind').find(({ kind }) => kind === 'value');
    await assertFails(finding, /expected .*values: \[ 1 \][^]*got .*values: \[ 0 \]/, 'cjs');
    await assertFails(findingsFor('refuses')[0], /got Error: Size\(3\) must match/);
    const mended = await runScript(finding.script.replace('tf.zerosLike(x)', 'x'));
    assert.equal(mended.status, 0, mended.output);
  });

  it('leaves no tensor behind after passing, failing and shrinking', () => {
    assert.equal(audit.backends[0].tensorsLeft, 0);
  });

  it('replays a finding from its token', async () => {
    const [finding] = findingsFor('lossy');
    const again = await audited({ rows, replay: tokenFor(finding) });
    assert.deepEqual([again.findings, again.backends[0].cases], [[finding], 1]);
  });
});

describe("the audit, on a user's rows", () => {
  const alone = (row, backends) => audited({ rows: [row], ops: [row.op], runs: 10, ...(backends && { backends }) });
  const untyped = ({ shape, data }) => ({ shape, data });

  it('holds large integers exactly, and rounds floats, where the reference names no dtype', async () => {
    const more = {
      dtypes: ['int32'],
      reference: untyped,
      args: () => composite(() => [hostTensor([2 ** 26 + 9], [1], 'int32')]),
    };
    const rows = [
      identity('keeps', (x) => x, more),
      identity('rounds', (x) => tf.tensor(new Float32Array(x.dataSync())), more),
      identity('loses', (x) => tf.tensor([Math.fround(x.dataSync()[0])], [1], 'int32'), more),
      identity('double', (x) => x, { reference: (x) => hostTensor(x.data, x.shape, 'float64') }),
    ];
    const { findings } = await audited({ rows, ops: rows.map(({ op }) => op), runs: 3 });
    assert.deepEqual(findings.map(showIdentity), ['loses on tfjs-cpu: value, int32, large inputs']);
    await assertFails(findings[0], /expected .*67108873[^]*got .*67108872/);
    assert.equal((await runScript(findings[0].script.replace('Math.fround(x.', 'Number(x.'))).status, 0);
  });

  it('blames the row for a dtype or a method that the backend cannot have', async () => {
    const wide = identity('wide', (x) => x, { args: () => composite((draw) => [draw(tensors({ dtype: 'float64' }))]) });
    await assert.rejects(alone(wide), /row for wide cannot run: TensorFlow.js has no float64/);
    await assert.rejects(
      alone(identity('chained', (x) => x.neg())),
      /row for chained cannot run: .*x.neg is not a function/,
    );
  });

  it('does not pass a row whose every case both sides refuse', async () => {
    const row = identity('invalid', (x) => tf.reshape(x, [7]), { reference: undefined });
    await assert.rejects(alone(row, ['tfjs-cpu', 'tfjs-cpu']), /both backends refused every case \(Size/);
  });

  it('refuses a reference that makes no sense', () => {
    for (const [output, pattern] of [
      [{ error: 0.1 }, /error as a list with a bound .* for each value/],
      [{ error: [0.1] }, /error as a list/],
      [{ error: [0, NaN] }, /error as a list/],
      [{ data: [1, undefined] }, /flat list of numbers/],
      [{ dtype: 'f32' }, /the dtype 'f32'/],
    ]) {
      const reference = () => ({ shape: [2], data: [1, 2], ...output });
      assert.throws(() => referenceTargets(identity('f', undefined, { reference }), []), pattern);
    }
  });
});

describe('the audit, on code that brings its process down', () => {
  const leaking = `import * as tf from '@tensorflow/tfjs-core'; tf.scalar(1); export const leaks = (x) => x;`;
  const fixed = { args: () => composite(() => [hostTensor([1])]) };

  it('pays one finding for a crash and one for a hang, and goes on', async () => {
    const rows = [
      identity('crashes', () => process.kill(process.pid, 'SIGKILL'), fixed),
      identity(
        'hangs',
        () => {
          for (;;);
        },
        fixed,
      ),
      identity('leaks', undefined, { ...fixed, module: scriptFile(leaking, 'leaks.mjs') }),
    ];
    const audit = await audited({ rows, ops: ['crashes', 'hangs', 'leaks'], runs: 1, timeoutMs: 1000 });
    assert.deepEqual(
      audit.findings.map(({ op, kind }) => `${op} ${kind}`),
      ['crashes throws', 'hangs throws'],
    );
    assert.match(audit.findings[0].message, /^crashed: .*SIGKILL/);
    assert.deepEqual([audit.results[2].cases, audit.backends[0].tensorsLeft], [1, 1]);
    await assertFails(audit.findings[1], /got nothing in 1000 ms/);
  });
});

describe('the audit, on TensorFlow.js', () => {
  const has = ({ findings }, text) => findings.find((finding) => showIdentity(finding) === text);

  describe('on cpu and wasm', () => {
    let audit;
    before(async () => {
      audit = await audited({ backends: ['tfjs-cpu', 'tfjs-wasm'], ops: ['matMul', 'cast', 'pow', 'mod'], runs: 48 });
    });

    it('blames both where they agree and are wrong, and wasm alone for its cast', async () => {
      assert.ok(has(audit, 'matMul on tfjs-cpu: shape, float32') && has(audit, 'matMul on tfjs-wasm: shape, float32'));
      assert.ok(!audit.findings.some(({ op, backend }) => op === 'cast' && backend === 'tfjs-cpu'));
      await assertFails(has(audit, 'cast on tfjs-wasm: value, float32'), /got .*'bool'/);
    });

    it('blames neither for pow(1, NaN), and reports that they disagree', async () => {
      assert.ok(!audit.findings.some(({ op }) => op === 'pow' || op === 'mod'));
      assert.match(describeAudit(audit), /pow\(.*\[1\].*\[NaN\].*\n +tfjs-wasm gives 1 .*, and tfjs-cpu gives NaN/);
      const [disagreement] = audit.results.find(({ op, backend }) => op + backend === 'powtfjs-wasm').disagreements;
      await assertFails(disagreement, /expected .*NaN[^]*got .*values: \[ 1 \]/);
    });

    it('gives one cause to a fault that both backends and dtypes share, and leads with ordinary inputs', () => {
      const causes = causesOf(audit.findings);
      const shapes = audit.findings.filter(
        ({ op, kind, inputs }) => `${op} ${kind} ${inputs}` === 'matMul shape ordinary',
      );
      assert.ok(shapes.length >= 3 && shapes.every((finding) => causes[0].findings.includes(finding)));
      assert.match(causes[1].title, /^cast on tfjs-wasm: wrong values/);
      assert.match(causes.at(-1).title, /empty inputs/);
    });
  });

  it('finds nothing between cpu and itself where there is no reference', async () => {
    const ops = ['losses.absoluteDifference', 'losses.meanSquaredError', 'losses.huberLoss', 'image.rgbToGrayscale'];
    const audit = await audited({ backends: ['tfjs-cpu', 'tfjs-cpu'], ops, runs: 20 });
    assert.deepEqual([audit.findings, audit.notes, audit.backends[0].cases], [[], [], 80]);
  });

  it('holds a row with no reference against the first backend, and loads it from a module', async () => {
    const source = `import * as tf from '@tensorflow/tfjs-core';
      export const biased = (x) => tf.add(x, tf.getBackend() === 'wasm' ? 1 : 0);`;
    const row = identity('biased', undefined, { reference: undefined, module: scriptFile(source, 'biased.mjs') });
    const { findings } = await audited({ backends: ['tfjs-cpu', 'tfjs-wasm'], rows: [row], ops: ['biased'], runs: 3 });
    assert.deepEqual(
      findings.map(({ backend, against }) => [backend, against]),
      [['tfjs-wasm', 'tfjs-cpu']],
    );
    await assertFails(findings[0], /got .*values: \[ 1 \]/);
  });

  it('blames the row, not the backend, for a run that uses what it does not have', async () => {
    const factor = 1;
    const error = await rejection(() =>
      audited({ rows: [identity('closes', (x) => tf.mul(x, factor))], ops: ['closes'] }),
    );
    assert.match(error.message, /row for closes cannot run: .*factor is not defined.*Use module/);
  });

  it('finds what WebGL gets wrong, with scripts that show it in a plain page', async function () {
    if (whyNoWebGl() && !process.env.TENSORCHECK_REQUIRE) this.skip();
    const audit = await audited({ backends: ['tfjs-webgl'], ops: ['div'], runs: 4 });
    const finding = has(audit, 'div on tfjs-webgl: value, float32, non-finite inputs');
    assert.deepEqual(
      finding.calls[0].map(({ data }) => [...data]),
      [[0], [0]],
    );
    assert.ok(audit.backends[0].dispatches > 0 && !finding.script.includes("import('tensorcheck"));
    await assertFails(finding, /expected .*NaN[^]*got .*values: \[ 1 \]/);
  });

  describe('on WebGPU', () => {
    before(needsGpu);

    it('finds the integers that add loses, and only notes what WGSL leaves open', async () => {
      const open = identity('loose', (x) => tf.zerosLike(x), { args: () => composite(() => [hostTensor([NaN])]) });
      const audit = await audited({ backends: ['tfjs-webgpu'], rows: [open], ops: ['add', 'loose'], runs: 8 });
      assert.deepEqual(audit.findings.map(showIdentity), ['add on tfjs-webgpu: value, int32, large inputs']);
      assert.ok(audit.notes.some(({ op, reason }) => op === 'loose' && reason === 'open'));
      assert.ok(audit.backends[0].dispatches > 0 && audit.backends[0].tensorsLeft === 0);
      await assertFails(audit.findings[0], /got .*'int32'/);
    });
  });
});
