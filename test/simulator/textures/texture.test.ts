import assert from 'node:assert/strict';
import { Texture } from '../../../src/simulator/textures/texture.js';

describe('a texture view', () => {
  it('swizzles what it loads', () => {
    const texture = new Texture({ format: 'rg8uint', size: [1, 1] });
    texture.memory.write(0, Uint8Array.of(5, 6));
    const texel = new Float64Array(4);
    texture.view({ swizzle: 'g1r0' }).decode(0, texel);
    assert.deepEqual([...texel], [6, 1, 5, 0]);
  });

  it('has no texel outside its own levels and layers', () => {
    const texture = new Texture({ format: 'r8unorm', size: [4, 4, 3], mipLevelCount: 3 });
    const view = texture.view({ baseMipLevel: 1, mipLevelCount: 1, baseArrayLayer: 1, arrayLayerCount: 1 });
    assert.equal(view.locate(1, 1, 0, 0, 0), 48 + 4 + 3);
    assert.deepEqual(
      [view.locate(2, 0, 0, 0, 0), view.locate(0, 0, 0, 1, 0), view.locate(0, 0, 0, 0, 1)],
      [-1, -1, -1],
    );
  });

  it('makes filter weights coarse the way of the lean', () => {
    const texture = new Texture({ format: 'r32float', size: [2, 1] });
    texture.memory.write(0, new Uint8Array(Float32Array.of(0, 256).buffer));
    const view = texture.view();
    const sampled = (lean: number) => {
      const out = new Float64Array(4);
      const point = { coordinates: [0.3, 0.5, 0], offset: [0, 0, 0], layer: 0, level: 0 } as const;
      const sampler = { kind: 'sampler', descriptor: { magFilter: 'linear' } } as const;
      view.sample(
        sampler,
        point,
        (offset, texel) => view.decode(offset, texel),
        () => lean,
        out,
      );
      return out[0]?.toFixed(2);
    };
    assert.deepEqual([-1, 0, 1].map(sampled), ['25.00', '25.60', '26.00']);
  });
});
