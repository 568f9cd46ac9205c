// Holds textures to a real driver: the same random texels, copies, views and samplers are given to both.
import assert from 'node:assert/strict';
import { defaultGpu } from '../../../src/backend/webgpu/backend.js';
import { Random } from '../../../src/core/random.js';
import { TEXTURE_FORMATS, type TextureFormat } from '../../../src/simulator/textures/formats.js';
import { needsGpu } from '../../support.js';
import { bufferOf, bytesOf, dispatch, pipelineOf, refusalOf, simulatedDevice, submit } from '../device/support.js';

const POINTS = 64;
const ROW = 256;
const SHAPES = {
  '1d': { size: [7, 1, 1], levels: 1, texel: 'i32(p.x)', point: 'p.x' },
  '2d': { size: [7, 6, 1], levels: 3, texel: 'vec2i(p.xy)', point: 'p.xy' },
  '2d-array': { size: [8, 5, 4], levels: 3, texel: 'vec2i(p.xy), i32(p.z)', point: 'p.xy, i32(3 * p.z)' },
  '3d': { size: [4, 6, 5], levels: 3, texel: 'vec3i(p.xyz)', point: 'p.xyz' },
} as const;
type Kind = keyof typeof SHAPES;
const KINDS = Object.keys(SHAPES) as Kind[];

/** The 16-bit normalised formats need a feature that the shared device does not ask for. */
const FORMATS = TEXTURE_FORMATS.filter(({ name }) => !/16.norm/.test(name));
const STORABLE = FORMATS.filter(({ name }) => /^rgba(8|16|32)(?!.*srgb)|^r32/.test(name));

const between = (random: Random, low: number, high: number) => low + (random.word() / 2 ** 32) * (high - low);

function randomValue(random: Random, { scalar }: TextureFormat): number {
  return scalar === 'f32' ? between(random, -1.2, 1.2) : Math.round(between(random, scalar === 'i32' ? -300 : 0, 300));
}

function filledTexture(device: GPUDevice, format: TextureFormat, kind: Kind, random: Random, viewFormats = []) {
  const { size, levels } = SHAPES[kind];
  const { TEXTURE_BINDING, COPY_DST, COPY_SRC } = GPUTextureUsage;
  const dimension = kind === '2d-array' ? '2d' : kind;
  const usage = TEXTURE_BINDING | COPY_DST | COPY_SRC;
  const texture = device.createTexture({
    format: format.name,
    dimension,
    size,
    mipLevelCount: levels,
    usage,
    viewFormats,
  });
  for (let mipLevel = 0; mipLevel < levels; mipLevel++) {
    const extent = size.map((side, axis) => (axis === 2 && kind !== '3d' ? side : Math.max(1, side >> mipLevel)));
    const bytes = new DataView(new ArrayBuffer(ROW * 8 * size[2]));
    for (let at = 0; at < bytes.byteLength; at += format.texelBytes)
      format.encode(
        bytes,
        at,
        Array.from({ length: 4 }, () => randomValue(random, format)),
      );
    device.queue.writeTexture({ texture, mipLevel }, bytes.buffer, { bytesPerRow: ROW, rowsPerImage: 8 }, extent);
  }
  return texture;
}

/** Evaluates a `vec4` expression of the texture `t`, the sampler `s` and a point `p`, for each point. */
function evaluate(
  device: GPUDevice,
  type: string,
  expression: string,
  resources: GPUBindingResource[],
  points: number[],
) {
  const code = `
    @group(0) @binding(0) var<storage> points: array<vec4f>;
    @group(0) @binding(1) var<storage, read_write> out: array<vec4f>;
    @group(0) @binding(2) var t: ${type};
    @group(0) @binding(3) var s: sampler;
    @compute @workgroup_size(${points.length / 4}) fn main(@builtin(local_invocation_index) i: u32) {
      let p = points[i];
      out[i] = vec4f(${expression});
    }`;
  const out = bufferOf(device, new Float32Array(points.length));
  dispatch(device, pipelineOf(device, code), [bufferOf(device, Float32Array.from(points)), out, ...resources]);
  return bytesOf(device, out).then((bytes) => [...new Float32Array(bytes)]);
}

const typeOf = (kind: Kind, { scalar }: TextureFormat) => `texture_${kind.replace('-', '_')}<${scalar}>`;

describe('textures, against a driver', () => {
  let devices: GPUDevice[];
  before(needsGpu);
  before(async () => (devices = [(await simulatedDevice()).device, (await defaultGpu()).device]));

  async function assertAgree(
    title: string,
    seed: number,
    allowed: number,
    run: (device: GPUDevice, random: Random) => Promise<number[]>,
  ) {
    const results: number[][] = [];
    for (const device of devices) {
      let result: Promise<number[]> | undefined;
      assert.equal(await refusalOf(device, () => (result = run(device, new Random(seed)))), undefined, title);
      results.push((await result) ?? []);
    }
    const [ours = [], theirs = []] = results;
    assert.ok(new Set(theirs).size > 2, title);
    const worst = Math.max(...ours.map((value, i) => Math.abs(value - (theirs[i] ?? NaN))));
    assert.ok(worst <= allowed, `${title}: off by ${worst}`);
  }

  it('load the same values from every format', async () => {
    for (const [seed, format] of FORMATS.entries()) {
      const kind = KINDS[seed % KINDS.length] ?? '2d';
      // A driver's sRGB curve may be off by half a step.
      await assertAgree(
        `${format.name} ${kind}`,
        seed,
        format.name.endsWith('srgb') ? 0.005 : 1e-4,
        (device, random) => {
          const { size, levels, texel } = SHAPES[kind];
          const level = levels > 1 ? 1 : 0;
          const view = filledTexture(device, format, kind, random).createView();
          const points = Array.from({ length: 4 * POINTS }, (_, i) =>
            between(random, 0, ((size[i % 4] ?? 1) >> level) - 0.01),
          );
          return evaluate(device, typeOf(kind, format), `textureLoad(t, ${texel}, ${level})`, [view], points);
        },
      );
    }
  });

  it('sample and gather alike, with every filter and address mode, through views', async () => {
    const formats = FORMATS.filter(({ name }) => ['rgba8unorm', 'rgba16float', 'rg8snorm'].includes(name));
    for (let seed = 0; seed < 36; seed++) {
      const kind = KINDS[1 + (seed % 3)] ?? '2d';
      const gathers = seed % 4 === 0 && kind !== '3d';
      await assertAgree(`seed ${seed}`, seed, 0.02, (device, random) => {
        const format = random.pick(formats);
        const viewFormat = format.name === 'rgba8unorm' && seed % 2 ? 'rgba8unorm-srgb' : format.name;
        const view = filledTexture(device, format, kind, random, [viewFormat]).createView({
          format: viewFormat,
          baseMipLevel: random.pick([0, 0, 1]),
          baseArrayLayer: kind === '2d-array' ? 1 : 0,
        });
        const filter = () => random.pick<GPUFilterMode>(['nearest', 'linear']);
        const mode = () => random.pick<GPUAddressMode>(['clamp-to-edge', 'repeat', 'mirror-repeat']);
        const sampler = device.createSampler({
          ...{ magFilter: filter(), minFilter: filter(), mipmapFilter: filter(), lodMaxClamp: random.pick([0.8, 32]) },
          ...{ addressModeU: mode(), addressModeV: mode(), addressModeW: mode() },
        });
        // Away from the edges of texels and the middles between levels, where a driver may round either way.
        const points = Array.from({ length: 4 * POINTS }, (_, i) =>
          i % 4 === 3
            ? random.pick([-1, 0, 0.3, 0.7, 1, 1.6, 5])
            : random.pick([-1.29, -0.71, -0.03, 0.03, 0.29, 0.47, 0.53, 0.71, 0.97, 1.03, 1.47]),
        );
        const { point } = SHAPES[kind];
        // SwiftShader differs from both lavapipe and the simulator when a texture of floats is sampled with an offset.
        const offset =
          seed % 5 === 0 && format.name !== 'rgba16float'
            ? `, ${kind === '3d' ? 'vec3(1, -2, 3)' : 'vec2(-3, 2)'}`
            : '';
        const call = gathers
          ? `textureGather(1, t, s, ${point}${offset})`
          : `textureSampleLevel(t, s, ${point}, p.w${offset})`;
        return evaluate(device, typeOf(kind, format), call, [view, sampler], points);
      });
    }
  });

  it('store the same bytes, and copy them alike', async () => {
    for (const [seed, format] of STORABLE.entries()) {
      await assertAgree(format.name, seed, 0, async (device, random) => {
        const usage = GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.COPY_SRC | GPUTextureUsage.COPY_DST;
        const [stored, copy] = [1, 2].map(() => device.createTexture({ format: format.name, size: [4, 4, 2], usage }));
        assert.ok(stored && copy);
        // Drivers wrap or clamp an integer that does not fit, and round a float that is no float16 either way.
        const valueOf = (value: number) =>
          format.scalar === 'f32' ? Math.round(value * 64) / 64 + 1 / 512 : value % 100;
        const points = Array.from({ length: 4 * 16 }, () => valueOf(randomValue(random, format)));
        const code = `
          @group(0) @binding(0) var<storage> points: array<vec4f>;
          @group(0) @binding(1) var t: texture_storage_2d_array<${format.name}, write>;
          @compute @workgroup_size(16) fn main(@builtin(local_invocation_index) i: u32) {
            textureStore(t, vec2(i % 4, i / 4), 1, vec4<${format.scalar}>(points[i]));
          }`;
        dispatch(device, pipelineOf(device, code), [bufferOf(device, Float32Array.from(points)), stored.createView()]);
        const buffer = bufferOf(device, new Uint8Array(9 * ROW).fill(1));
        submit(device, (encoder) => {
          encoder.copyTextureToTexture(
            { texture: stored, origin: { x: 1, z: 1 } },
            { texture: copy, origin: [0, 1] },
            [3, 3],
          );
          encoder.copyBufferToTexture({ buffer, offset: 16 }, { texture: copy, origin: [2, 3, 1] }, { width: 2 });
          encoder.copyTextureToBuffer(
            { texture: copy },
            { buffer, offset: 32, bytesPerRow: ROW, rowsPerImage: 5 },
            [4, 4, 2],
          );
        });
        return [...new Uint8Array(await bytesOf(device, buffer))];
      });
    }
  });
});
