// Kernels on textures. A store outside one is no fault, but a load is undefined, and texels race like any memory.
import { race, type Subject, undefinedValue } from './subject.js';

/** Each texel becomes the one to its right. The last of a row stays. */
function shift(access: string, body: string): Subject['options'] {
  return {
    signature: '(h,w)->(h,w)',
    wgsl: `
      @group(0) @binding(0) var image: texture_2d<f32>;
      @group(0) @binding(1) var shifted: texture_storage_2d<r32float, ${access}>;
      @compute @workgroup_size(16) fn main(@builtin(global_invocation_id) id: vec3u) {
        let last = textureDimensions(image) - 1;
        let right = vec2(min(id.x + 1, last.x), id.y);
        ${body.trim()}
      }`,
    maxSide: { h: 3, w: 16 },
    workgroups: ({ h = 1 }) => [1, h],
    reference: ([image], { w = 1 }) =>
      Array.from(image?.data ?? [], (_, at) => Number(image?.data[at % w === w - 1 ? at : at + 1])),
  };
}

export const TEXTURES: readonly Subject[] = [
  {
    name: 'stores that may fall outside a texture',
    options: shift('write', 'textureStore(shifted, id.xy, textureLoad(image, right, 0));'),
    mistakes: [
      undefinedValue('a load past the edge of a texture', 'image, right, 0', 'image, id.xy + vec2(1, 0), 0'),
      undefinedValue('a load from a level that a texture lacks', 'right, 0', 'right, 1'),
      race(
        'stores that are clamped onto one texel',
        'shifted, id.xy, textureLoad(image, right, 0)',
        'shifted, min(id.xy, last), textureLoad(image, right, 0) + f32(id.x - min(id.x, last.x))',
      ),
    ],
  },
  {
    name: 'an exchange through a texture',
    options: shift(
      'read_write',
      `textureStore(shifted, id.xy, textureLoad(image, min(id.xy, last), 0));
        textureBarrier(); // Written.
        let value = textureLoad(shifted, right);
        textureBarrier(); // Read.
        textureStore(shifted, id.xy, value);`,
    ),
    mistakes: [
      race('a storage barrier for a texture', 'textureBarrier(); // Written.', 'storageBarrier();', 'let value'),
      race('a store before the others have loaded', 'textureBarrier(); // Read.', '', 'let value'),
    ],
  },
];
