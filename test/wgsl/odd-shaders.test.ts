import assert from 'node:assert/strict';
import { runOnDriver } from '../../bench/simulator-programs/driver.js';
import { defaultGpu } from '../../src/backend/webgpu/backend.js';
import { assertGives, shader } from '../simulator/support.js';
import { needsGpu } from '../support.js';
import { ODD_SHADERS } from './odd-shaders.js';

describe('odd but valid WGSL', () => {
  for (const [name, body, words, declarations] of ODD_SHADERS)
    it(`reads ${name}`, () => assertGives(shader(body, declarations), words));

  // Dawn does not, on Vulkan, so no driver can confirm this one.
  it('zeroes a variable anew in each round of a loop', () => {
    const body = 'var a: array<u32, 30>; var b: vec2u; a[zero]++; b.x++; o[i] = a[0] + b.x;';
    assertGives(shader(`for (var i = 0u; i < 3; i++) { ${body} }`), [2, 2, 2]);
  });

  describe('on a driver', () => {
    before(needsGpu);

    it('gives the words that those tests expect', async () => {
      const gpu = await defaultGpu();
      for (const [name, body, words, declarations = ''] of ODD_SHADERS) {
        const count = declarations.includes('var<storage') ? 2 : 1;
        const buffers = Array.from({ length: count }, () => ({ usage: 'storage', bytes: new Uint8Array(32) }));
        const program = { code: shader(body, declarations), constants: {}, workgroups: [1, 1, 1], buffers };
        const [bytes] = await runOnDriver(gpu, program);
        const found = [...new Uint32Array(bytes.buffer, 0, words.length)];
        assert.deepEqual(found, words.map((word) => word >>> 0), name); // prettier-ignore
      }
    });
  });
});
