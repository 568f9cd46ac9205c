import assert from 'node:assert/strict';
import { copyFileSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readKnown } from '../../src/audit/known.js';
import { audit } from '../../src/cli/audit.js';
import { auditSuite } from '../../src/tfjs.js';
import { needsGpu, NODE, rejection, scratch, scriptFile, shell, withEnv } from '../support.js';

const FIXTURE = fileURLToPath(new URL('fixtures/known-v1.json', import.meta.url));

const fileWith = (content) => {
  const path = join(scratch(), 'known.json');
  writeFileSync(path, content);
  return path;
};

/** Runs the command in this process, and gives its status and what it printed. */
async function run(...args) {
  const [{ log }, { write }, lines] = [console, process.stderr, []];
  console.log = process.stderr.write = (line) => lines.push(line);
  try {
    const backends = args.includes('--backends') ? [] : ['--backends', 'tfjs-cpu'];
    return { status: await audit([...backends, ...args]), output: lines.join('\n') };
  } finally {
    [console.log, process.stderr.write] = [log, write];
  }
}

const refusal = async (...args) => (await rejection(() => run(...args))).message;

const ROWS = `
  import { composite, tensors } from 'tensorcheck';
  const rows = [{ op: 'twice', run(x) { return tf.add(x, x); }, reference: (x) => x, args: () => composite((draw) => [draw(tensors())]) }];`;

describe('tensorcheck audit', () => {
  it("exits with 1 on a finding in a user's row, and writes it as JSON", async () => {
    const [rows, json] = [scriptFile(`${ROWS} export default rows;`), join(scratch(), 'out.json')];
    const flags = `--backends tfjs-cpu --rows ${rows} --ops twice,neg --runs 5 --seed 1 --json ${json}`;
    const { status, stderr, output } = await shell(`${NODE} src/cli/main.ts audit ${flags}`);
    assert.equal(status, 1, output);
    assert.match(stderr, /\[1\/2\] twice on tfjs-cpu/);
    const { ops, findings } = JSON.parse(readFileSync(json, 'utf8'));
    assert.deepEqual(ops, [
      { op: 'twice', cases: 5 },
      { op: 'neg', cases: 10 },
    ]);
    const [{ op, backend, kind, replay, script }] = findings;
    assert.deepEqual([op, backend, kind], ['twice', 'tfjs-cpu', 'value']);
    const again = await run('--rows', rows, '--replay', replay);
    assert.ok(again.status === 1 && again.output.includes(script));
    assert.equal(readKnown(json).findings.length, 1);
  });

  it('is green on what is known, reports what is gone, and takes the seed from the file', async () => {
    const { status, output } = await run('--ops', 'abs,neg', '--known', FIXTURE);
    assert.equal(status, 0, output);
    assert.match(output, /No longer reproduces: neg on tfjs-cpu: value, float32/);
    assert.match(output, /seed 7: 0 new findings, 1 known, 1 no longer reproducing/);
  });

  it('updates the file: adds what is new, drops what is gone, keeps what it did not run', async () => {
    const path = join(scratch(), 'known.json');
    copyFileSync(FIXTURE, path);
    symlinkSync(path, `${path}.link`);
    assert.equal(
      (await run('--ops', 'neg,irfft', '--runs', '20', '--known', `${path}.link`, '--update-known')).status,
      0,
    );
    assert.deepEqual(
      readKnown(path).findings.map(({ op }) => op),
      ['abs', 'irfft', 'square'],
    );
  });

  it('adds up the lists of a flag that is given twice', async () => {
    const flags = '--ops neg, --ops ceil --backends cpu --backends wasm --runs 1 --seed 1';
    assert.match((await run(...flags.split(' '))).output, /\[4\/4\]/);
  });

  it('names a known finding that has no row, and keeps its status when nobody reads it', async () => {
    const known = fileWith(readFileSync(FIXTURE, 'utf8').replace('"square"', '"Square"'));
    const command = `${NODE} src/cli/main.ts audit --backends cpu --ops ceil --runs 1 --known ${known}`;
    const { stderr } = await shell(`(${command} --update-known; echo status $? >&2) | true`);
    assert.match(stderr, /no row is named \[ 'Square' \][^]*status 0/);
  });

  it('never passes having compared nothing', async () => {
    assert.match(await refusal('--ops', 'losses.huberLoss'), /Nothing was compared.*\n.*no second backend/);
    assert.match(await refusal('--backends', 'tfjs-tensorflow'), /tfjs-tensorflow is missing: .*npm install/);
  });

  it('fails where a GPU is required and its backend ran no shader', async function () {
    await needsGpu.call(this);
    const idle = () => refusal('--backends', 'tfjs-webgpu', '--ops', 'reshape', '--runs', '1');
    assert.match(
      await withEnv({ TENSORCHECK_REQUIRE: 'webgpu' }, idle),
      /REQUIRE=webgpu, but this audit ran nothing on a GPU/,
    );
  });

  it('refuses bad flags, with the near names', async () => {
    assert.match(await refusal('--ops', 'matmull'), /unknown operation 'matmull'. Did you mean 'matMul'/);
    assert.match(await refusal('--backends', 'tfjs-wsam'), /unknown backend 'tfjs-wsam'. Did you mean 'tfjs-wasm'/);
    assert.match(await refusal('--runs', '1.5'), /runs must be a whole number of 1 or more, but got '1.5'/);
    assert.match(await refusal('--ops', ''), /ops must be a list of one or more names/);
    assert.match(await refusal('--json', scratch()), /cannot be written/);
    assert.match(await refusal('--known', FIXTURE, '--json', FIXTURE), /would overwrite/);
    assert.match(await refusal('--known', 'absent.json'), /absent.json: .*no such file.*--update-known/);
    assert.match(
      await refusal('--rows', scriptFile('export default [{ op: "f", arg: 1 }]')),
      /\[0\]: unknown option 'arg'/,
    );
  });

  it('gives the place at which a known-findings file is broken, and leaves it as it is', async () => {
    const sound = readFileSync(FIXTURE, 'utf8');
    const broken = [
      [sound.replace('"seed": 7', '"seed": x'), /known.json:3:11: /],
      [sound.replace('  "findings"', '<<<<<<< HEAD\n  "findings"'), /known.json:4:1: .*<<<<<<</],
      [sound.slice(0, 30), /known.json:3:13: .*the end of the file/],
      ['', /known.json:1:1: /],
      [sound.replace('"kind":"value","inputs":"ordinary"', '"kind":"valu"'), /findings\[1\]: unknown kind 'valu'/],
      [sound.replace('[4097]', '[1,2]'), /findings\[2\]: calls is damaged/],
      [sound.replace('"version": 1', '"version": 3'), /format 3.*Upgrade/],
      ['[]', /a known-findings file is/],
    ];
    for (const [text, pattern] of broken) {
      const path = fileWith(text);
      assert.match(await refusal('--known', path, '--update-known'), pattern);
      assert.equal(readFileSync(path, 'utf8'), text);
    }
  });

  it('reads a known-findings file as Windows saves it', () => {
    const text = `\ufeff${readFileSync(FIXTURE, 'utf8').replaceAll('\n', '\r\n')}`;
    for (const encoding of ['utf8', 'utf16le']) {
      assert.deepEqual(readKnown(fileWith(Buffer.from(text, encoding))), readKnown(FIXTURE));
    }
  });
});

describe('auditSuite', () => {
  it("fails on what is new in a user's row, and shows a missing backend as pending", async () => {
    const suite = scriptFile(`${ROWS}
      import { auditSuite } from 'tensorcheck/tfjs';
      auditSuite('mine', { rows, ops: ['twice'], backends: ['tfjs-cpu', 'tfjs-tensorflow'], runs: 5, seed: 1 });`);
    const { status, output } = await shell(`npx mocha ${suite}`);
    assert.equal(status, 1, output);
    assert.match(output, /- finds nothing new on tfjs-tensorflow \(skipped: .*not installed/);
    assert.match(output, /1 new finding with seed 1[^]*twice on tfjs-cpu: value[^]*TENSORCHECK_REPLAY=tc2\./);
  });

  it('checks its options at once', () => {
    assert.throws(() => auditSuite('x', { backend: [] }), /unknown option 'backend'. Did you mean 'backends'/);
    assert.throws(() => auditSuite('x', { rows: [{ op: 'a; b', args() {} }] }), /op must be a function's name/);
  });
});
