// tfjs-node-gpu needs a native binding. These stand-ins do on import what its dist/index.js does, and have no kernels:
// they test how it is loaded and reported, and nothing that it computes.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import util from 'node:util';
import '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';
import { tfjs } from 'tensorcheck/tfjs';
import { findPackage } from '../../src/backend/peers.js';
import { Sessions } from '../../src/check/sessions.js';
import { ROOT, scratch } from '../support.js';

const [GPU, CPU, UNION, CORE] = ['tfjs-node-gpu', 'tfjs-node', 'tfjs', 'tfjs-core'].map(
  (name) => `@tensorflow/${name}`,
);

const native = (isUsingGpuDevice) => `
  const tf = require('${UNION}');
  const backend = Object.assign(new tf.KernelBackend(), { isUsingGpuDevice: ${isUsingGpuDevice}, dispose() {} });
  tf.registerBackend('tensorflow', () => backend, 3);
  tf.setBackend('tensorflow');`;

function install(folder, name, source, version = '4.22.0') {
  const home = join(folder, 'node_modules', name);
  mkdirSync(home, { recursive: true });
  writeFileSync(join(home, 'package.json'), JSON.stringify({ name, version }));
  writeFileSync(join(home, 'index.js'), source);
  return home;
}

/** Moves into a new project that has these packages, and the same core as the tests. */
function enterProject(packages) {
  const folder = scratch();
  const union = install(folder, UNION, `module.exports = require('${CORE}');`);
  symlinkSync(join(ROOT, 'node_modules', CORE), join(folder, 'node_modules', CORE), 'junction');
  for (const [name, source] of Object.entries(packages)) install(folder, name, source);
  process.chdir(folder);
  return { union, require: createRequire(join(folder, 'index.js')) };
}

/** Opens a backend, and tells what it says of itself and which backend a case has. */
async function opened(backend, allowed = () => true) {
  const session = await backend.open({ allowed, timeoutMs: 10_000 });
  const active = await session.run(() => tf.getBackend());
  await session.close();
  return [session.backend.name, session.kind, session.device, active];
}

const withoutWebGpu = (name) => name !== 'tfjs-webgpu';
const ON_CUDA = ['tfjs-tensorflow', 'hardware', 'libtensorflow on CUDA', 'tensorflow'];
const ON_CPU = ['tfjs-tensorflow', 'cpu', 'libtensorflow on the CPU', 'tensorflow'];

describe('the adapter for tfjs-node-gpu, with stand-in packages', () => {
  const start = process.cwd();
  before(function () {
    // A real package could be loaded in place of its stand-in.
    if (findPackage(GPU) || findPackage(CPU)) this.skip();
  });
  beforeEach(() => tf.setBackend('cpu'));
  afterEach(async () => {
    process.chdir(start);
    if (tf.findBackendFactory('tensorflow')) tf.removeBackend('tensorflow');
    await tf.setBackend('cpu');
  });

  // Not through a check, which would enter the stand-in in mocha's closing table as a device that ran.
  async function using(require) {
    const sessions = new Sessions({ require }, 10_000);
    await sessions.open(tfjs('tensorflow')).finally(() => sessions.close());
    sessions.assertUsed();
  }

  it('prefers the GPU package, reports CUDA, and undoes the switch of backend', async () => {
    enterProject({ [GPU]: native(true), [CPU]: native(false) });
    assert.deepEqual(await opened(tfjs()), ON_CUDA);
    assert.equal(tf.getBackend(), 'cpu');
  });

  it('keeps to the package that the user imported, and leaves it active', async () => {
    enterProject({ [GPU]: 'throw new Error("loaded")', [CPU]: native(false) }).require(CPU);
    assert.deepEqual(await opened(tfjs('tensorflow')), ON_CPU);
    assert.equal((await opened(tfjs('cpu'))).at(-1), 'cpu');
    assert.equal(tf.getBackend(), 'tensorflow');
  });

  it('does not take the GPU package without CUDA for a GPU', async () => {
    enterProject({ [GPU]: native(false) });
    assert.deepEqual(await opened(tfjs('tensorflow')), ON_CPU);
    assert.equal((await opened(tfjs(), withoutWebGpu))[0], 'tfjs-cpu');
    await assert.rejects(using('hardware'), /there is only .*libtensorflow on the CPU/);
  });

  it('does not pass on CUDA if no kernel ran', async () => {
    enterProject({ [GPU]: native(true) });
    await assert.rejects(using(undefined), /dispatched none of the code under test/);
  });

  it('supplies the util functions that newer Node lacks', async () => {
    const before = { isNullOrUndefined: util.isNullOrUndefined, isArray: util.isArray };
    try {
      for (const name of Object.keys(before)) delete util[name];
      const required = enterProject({ [GPU]: native(true) }).require('util');
      await opened(tfjs('tensorflow'));
      assert.deepEqual([null, undefined, 0].map(required.isNullOrUndefined), [true, true, false]);
      assert.deepEqual([[], 'a'].map(required.isArray), [true, false]);
    } finally {
      Object.assign(util, before);
    }
  });

  it('says what to install if the package is missing', async () => {
    await assert.rejects(opened(tfjs('tensorflow')), /not installed. Run: npm install --save-dev \S+tfjs-node-gpu$/);
  });

  it('says how to mend a missing binding, even where tfjs() goes on to another backend', async () => {
    enterProject({ [GPU]: 'throw new Error("tfjs_binding.node can not be found. \\nPlease run command")' });
    const remedy = /did not load \(tfjs_binding.node can not be found. \). Run: npm rebuild \S+tfjs-node-gpu$/;
    await assert.rejects(opened(tfjs('tensorflow')), remedy);
    const warning = once(process, 'warning');
    assert.equal((await opened(tfjs(), withoutWebGpu))[0], 'tfjs-cpu');
    assert.match((await warning)[0].message, remedy);
  });

  for (const imported of [false, true]) {
    it(`refuses a second copy of tfjs-core, ${imported ? 'after' : 'before'} the user imports it`, async () => {
      const { union, require } = enterProject({ [GPU]: native(true) });
      install(union, CORE, `module.exports = require(${JSON.stringify(findPackage(CORE))});`, '4.10.0');
      if (imported) require(GPU);
      await assert.rejects(
        opened(tfjs('tensorflow')),
        /two copies .* 4\.\d+\.\d+ in .* 4\.10\.0 in .* Run: npm install --save-dev \S+tfjs-node-gpu@4\.\d+\.\d+ && npm dedupe/,
      );
    });
  }
});
