import assert from 'node:assert/strict';
import fc from 'fast-check';
import { formatNamed, TEXTURE_FORMATS } from '../../../src/simulator/textures/formats.js';

function stored(name: string, texel: readonly number[], lean = 0): number[] {
  const format = formatNamed(name);
  assert.ok(format);
  const bytes = new Uint8Array(format.texelBytes);
  format.encode(new DataView(bytes.buffer), 0, texel, () => lean);
  return [...bytes];
}

describe('texture formats', () => {
  it('store again what they loaded', () => {
    const texelBytes = fc.uint8Array({ minLength: 16, maxLength: 16 });
    const roundTrips = fc.property(fc.constantFrom(...TEXTURE_FORMATS), texelBytes, (format, bytes) => {
      const loaded = new Float64Array(4);
      const again = new Float64Array(4);
      const copy = new DataView(new ArrayBuffer(format.texelBytes));
      format.decode(new DataView(bytes.buffer), 0, loaded);
      format.encode(copy, 0, loaded);
      format.decode(copy, 0, again);
      assert.deepEqual([...again], [...loaded], format.name);
    });
    fc.assert(roundTrips, { seed: 1, numRuns: 2000 });
  });

  it('clamp, and put channels in their places', () => {
    assert.deepEqual(stored('bgra8unorm', [2, 0.2, -1, NaN]), [0, 51, 255, 0]);
    assert.deepEqual(stored('rg8sint', [-200, 200]), [128, 127]);
    assert.deepEqual(stored('rgba8unorm-srgb', [0.5, 0, 1, 0.2]), [188, 0, 255, 51]);
    assert.deepEqual(stored('rgb10a2uint', [1, 1, 1, 9]), [1, 4, 16, 192]);
  });

  it('round a value between two steps the way of the lean, and leave one on a step alone', () => {
    assert.deepEqual(stored('rg8unorm', [0.301, Math.fround(0.2)], 1), [77, 51]);
    assert.deepEqual(stored('rg8unorm', [0.301, Math.fround(0.2)], -1), [76, 51]);
    assert.deepEqual(stored('r16float', [1.0001], 1), [1, 0x3c]);
  });
});
