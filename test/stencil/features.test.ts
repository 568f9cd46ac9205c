import assert from 'node:assert/strict';
import { tfjs } from '../../src/tfjs.js';
import { webgpu } from '../../src/webgpu.js';
import { needsGpu } from '../support.js';
import { GRID_FEATURES, HOST_FEATURES } from './features-grids.js';
import { SHAPED_FEATURES } from './features-shaped.js';
import { SCALAR_FEATURES } from './features.js';
import { failure, passes } from './support.js';

const features = Object.entries({ ...SCALAR_FEATURES, ...SHAPED_FEATURES, ...GRID_FEATURES });

describe('stencil features on cpu, against a validation', () => {
  for (const [title, options] of [...features, ...Object.entries(HOST_FEATURES)]) {
    it(title, async () => {
      for (const { inconclusive } of await passes(options))
        assert.ok(inconclusive < 0.01, `${inconclusive} inconclusive`);
    });
  }
});

describe('stencil features on webgpu', () => {
  before(needsGpu);
  for (const [title, options] of features)
    it(title, () => passes({ ...options, validation: undefined, backends: [webgpu()] }));
});

describe('stencil features on tfjs-cpu', () => {
  for (const [title, options] of features.filter(([, { dtypes }]) => !dtypes?.word)) {
    it(title, () => passes({ ...options, validation: undefined, backends: [tfjs('cpu')], runs: 5 }));
  }
});

describe('int32 at its limits', () => {
  const options = { ...GRID_FEATURES['int32 at its limits'], validation: undefined };
  it('is exact on tfjs-wasm', () => passes({ ...options, backends: [tfjs('wasm')] }));
  it('is put down to the backend on tfjs-webgpu', async function () {
    await needsGpu.call(this);
    const { message } = await failure({ ...options, backends: [tfjs('webgpu')], shrinkTimeMs: 0 });
    assert.match(message, /tfjs-webgpu computes int32 in floats/);
  });
});
