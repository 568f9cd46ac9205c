// A shader that is not simulated is left to the driver, by every kind of check.
import assert from 'node:assert/strict';
import { CheckError, Falsified } from 'tensorcheck';
import { field } from 'tensorcheck/stencil';
import { kernelCheck, simulator, webgpu } from 'tensorcheck/webgpu';
import { suite } from '../stencil/support.js';
import { needsGpu, rejection, SEEDED, warnings } from '../support.js';

const shader = (factor) => `
  @group(0) @binding(0) var x: texture_2d<f32>;
  @group(0) @binding(1) var<storage, read_write> y: array<f32>;
  @group(0) @binding(2) var nearest: sampler;
  @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(x);
    let at = (vec2f(id.xy) + 0.5) / vec2f(size);
    y[id.y * size.x + id.x] = ${factor} * textureSampleGrad(x, nearest, at, vec2f(), vec2f()).r;
  }`;

const kernel = (factor, more?) =>
  kernelCheck({
    ...SEEDED,
    runs: 10,
    signature: '(h,w)->(h,w)',
    maxSide: 6,
    wgsl: shader(factor),
    workgroups: ({ h, w }) => [w, h],
    reference: ([x]) => x.data.map((value) => 2 * value),
    ...more,
  });

const stencil = (factor) =>
  suite({
    domainRange: [[1, 6], [1, 6]], // prettier-ignore
    dtypes: { x: ['float16'], y: ['float32'] },
    symbols: { x: field(), y: field() },
    definition: ({ x, y }, s) => s.parallel(() => y.set(x.cast('float32').mul(2))),
    backends: [webgpu()],
    implementations: { mine: { wgsl: shader(factor), workgroups: ({ ni, nj }) => [nj, ni] } },
  }).find(({ title }) => /^mine .* implementation/.test(title)).run;

describe('a shader that is not simulated', () => {
  before(needsGpu);

  for (const [name, check] of Object.entries({ kernelCheck: kernel, 'a stencil': stencil })) {
    it(`is checked on the driver by ${name}, which says so`, async () => {
      let summary;
      const notes = await warnings(async () => (summary = await check(2)()));
      assert.match(notes, /driver ran some cases alone.*textureSampleGrad.* is not simulated, at line 8/);
      assert.deepEqual(
        [summary.backends[0].name, summary.backends.length, summary.skipped[0].name],
        ['webgpu', 1, 'simulator'],
      );
      assert.ok((await rejection(check(3))) instanceof Falsified);
    });
  }

  it('is no check where there is no driver, or nothing for the driver to be held to', async () => {
    for (const more of [{ on: simulator() }, { reference: undefined }]) {
      const error = await rejection(kernel(2, more));
      assert.ok(error instanceof CheckError && /textureSampleGrad/.test(error.message), error.stack);
    }
  });
});
