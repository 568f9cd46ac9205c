import assert from 'node:assert/strict';
import { warnings } from '../support.js';
import { testForms, testRefusals, vectorCheck } from './shaders.js';

/** A shader over the texels of `image`, which stores `value` in `result`. */
const shader = (from, to, value, more = '') => `
  @group(0) @binding(0) var image: ${from};
  @group(0) @binding(1) var result: texture_storage_2d<${to}, write>;
  ${more}
  @compute @workgroup_size(8, 8) fn main(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(result);
    if (all(id.xy < size)) { textureStore(result, id.xy, ${value}); }
  }`;

const IMAGE = {
  signature: '(h,w,4)->(h,w,4)',
  workgroups: ({ h, w }) => [Math.ceil(w / 8), Math.ceil(h / 8)],
  maxSide: 20,
};
const LOAD = 'textureLoad(image, id.xy, 0)';
const SAMPLER = '@group(0) @binding(2) var smoothly: sampler;';
const DIMMED = {
  ...IMAGE,
  wgsl: shader('texture_2d<f32>', 'rgba8unorm', `1.3 * ${LOAD}`),
  bindings: [{ name: 'image', format: 'rgba8unorm' }, 'result'],
  reference: ([x]) => Array.from(x.data, (value) => 1.3 * value),
};

describe("kernelCheck's textures", () => {
  testForms(
    {
      'one channel of floats': [
        { ...IMAGE, signature: '(h,w)->(h,w)', wgsl: shader('texture_2d<f32>', 'r32float', `2 * ${LOAD}`) },
        'id.xy, 0',
        'id.xy + 1, 0',
      ],
      'a format with steps, which clamps': [DIMMED, '1.3', '1.31', /result differs/],
      'such a format, with no tolerance but its step': [
        { ...DIMMED, tolerance: 'exact' },
        'id.xy < size',
        'id.xy + 1 < size',
        /^Never written/,
      ],
      'layers of integers': [
        {
          ...IMAGE,
          signature: '(2,h,w,4)->(h,w,4)',
          wgsl: shader('texture_2d_array<u32>', 'rgba32uint', 'textureLoad(image, id.xy, 1, 0)'),
          reference: ([x]) => x.data.subarray(x.data.length / 2),
        },
        '1, 0',
        '0, 0',
      ],
      'a sampler that filters and repeats': [
        {
          ...IMAGE,
          signature: '(h,w)->(h,w)',
          wgsl: shader(
            'texture_2d<f32>',
            'r32float',
            'textureSampleLevel(image, smoothly, (vec2f(id.xy) + vec2(1, 0.5)) / vec2f(size), 0)',
            SAMPLER,
          ),
          samplers: { smoothly: { magFilter: 'linear', minFilter: 'linear', addressModeU: 'repeat' } },
          reference: ([{ data }], { w }) =>
            Array.from(data, (value, i) => (value + data[i - (i % w) + ((i + 1) % w)]) / 2),
        },
        'vec2(1, 0.5)',
        'vec2(0.9, 0.5)',
      ],
      'a texture between two passes': [
        {
          ...IMAGE,
          wgsl: shader('texture_2d<f32>', 'rgba32float', `-${LOAD}.gbar`),
          workgroups: undefined,
          scratch: { between: ({ h, w }) => [h, w] },
          passes: (sides) =>
            [{ result: 'between' }, { image: 'between' }].map((bindings) => ({
              workgroups: IMAGE.workgroups(sides),
              bindings,
            })),
          reference: ([{ data }]) => data.map((_, i) => data[i ^ 2]),
        },
        'gbar',
        'gbra',
      ],
      'no input at all': [
        {
          ...IMAGE,
          signature: '->(h,w)',
          wgsl: shader('texture_2d<f32>', 'r32uint', 'vec4(id.y * size.x + id.x)'),
          reference: (_, { h, w }) => Array.from({ length: h * w }, (_, i) => i),
        },
        'size.x',
        'size.y',
      ],
    },
    { runs: 12 },
  );

  testRefusals({
    'an output whose channels the signature leaves out': [
      { ...DIMMED, signature: '(h,w,4)->(h,w)' },
      /sides like \(h,w,4\), and not \(h,w\)/,
    ],
    "a format that is not the shader's": [
      { ...DIMMED, bindings: ['image', { name: 'result', format: 'r32float' }] },
      /cannot have the format r32float/,
    ],
    'a misspelt sampler': [{ ...DIMMED, samplers: { smooth: {} } }, /'smooth', which is no sampler/],
    'a kind of texture that is not simulated, by its line': [
      { ...IMAGE, wgsl: shader('texture_depth_2d', 'r32float', `vec4(${LOAD})`) },
      /texture_depth_2d is not simulated, at line 2/,
    ],
  });
});

describe('a reference that a texture clamps', () => {
  const scaled = (scale, more) => ({
    ...DIMMED,
    runs: 12,
    wgsl: DIMMED.wgsl.replace('1.3', scale),
    reference: ([x]) => Array.from(x.data, (value) => scale * value),
    ...more,
  });
  const LIT = { elements: { min: 0.1, max: 1 } };

  testRefusals({
    'one that is all white': [
      scaled(255, LIT),
      /shows nothing, since all of the reference for result was clamped to 1/,
    ],
  });

  it('gets a note if only its zeros are left, or if the cases are few', async () => {
    for (const options of [scaled(255), scaled(255, { ...LIT, runs: 2 })])
      assert.match(await warnings(vectorCheck(options)), /Much of the reference .* rgba8unorm holds 0 to 1/);
  });

  it('gets none if rounding alone takes it past white', async () => {
    assert.doesNotMatch(await warnings(vectorCheck(scaled(1.0000001, { elements: { min: 1, max: 1 } }))), /clamped/);
  });

  it('gets none if it overshoots in some elements', async () => {
    for (const seed of [1, 2, 3]) assert.doesNotMatch(await warnings(vectorCheck(scaled(1.3, { seed }))), /clamped/);
  });
});
