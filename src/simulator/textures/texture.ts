// A texture's bytes, and the views through which a shader sees them. Descriptors are taken to be valid.
import { NotSimulated } from '../../wgsl/source.js';
import type { Lean, ReadTexel, SamplePoint, SamplerBinding, Texel, TextureBinding } from '../bindings.js';
import { Memory } from '../memory.js';
import { formatNamed, type TextureFormat } from './formats.js';
import { gather, sample, type Sampled } from './sampling.js';

export type Extent = readonly [width: number, height: number, depthOrLayers: number];

export interface TextureOptions {
  readonly format: GPUTextureFormat;
  /** Default: `'2d'`. */
  readonly dimension?: GPUTextureDimension;
  readonly size: GPUExtent3D;
  /** Default: 1. */
  readonly mipLevelCount?: number;
}

export function extentOf(size: GPUExtent3D): Extent {
  const sides = Symbol.iterator in size ? [...size] : [size.width, size.height, size.depthOrArrayLayers];
  const [width = 1, height = 1, depthOrLayers = 1] = sides.map((side) => Math.trunc(side ?? 1));
  return [width, height, depthOrLayers];
}

function simulatedFormat(name: GPUTextureFormat): TextureFormat {
  const format = formatNamed(name);
  if (format) return format;
  throw new NotSimulated(`The texture format ${name} is not simulated. Only uncompressed colour formats are.`);
}

/** One mip level. Its texels lie row after row, then slice after slice (or layer after layer), with no gaps. */
export interface Level {
  /** In bytes, from the start of the texture's memory. */
  readonly offset: number;
  readonly extent: Extent;
}

export class Texture {
  readonly format: TextureFormat;
  readonly dimension: GPUTextureDimension;
  /** From the largest to the smallest, which is also their order in `memory`. */
  readonly levels: readonly Level[];
  readonly memory: Memory;

  constructor({ format, dimension = '2d', size, mipLevelCount = 1 }: TextureOptions) {
    this.format = simulatedFormat(format);
    this.dimension = dimension;
    const [width, height, depthOrLayers] = extentOf(size);
    let end = 0;
    this.levels = Array.from({ length: mipLevelCount }, (_, level) => {
      const halved = (side: number) => Math.max(1, side >> level);
      const extent: Extent = [
        halved(width),
        halved(height),
        dimension === '3d' ? halved(depthOrLayers) : depthOrLayers,
      ];
      const offset = end;
      end += extent[0] * extent[1] * extent[2] * this.format.texelBytes;
      return { offset, extent };
    });
    this.memory = new Memory(end);
  }

  /** The byte offset of a texel, or -1 if there is none. `slice` is its depth in a 3D texture, and else its layer. */
  offsetOf(level: number, x: number, y: number, slice: number): number {
    const found = this.levels[level];
    if (!found) return -1;
    const { extent } = found;
    if (!(x >= 0 && x < extent[0] && y >= 0 && y < extent[1] && slice >= 0 && slice < extent[2])) return -1;
    return found.offset + ((slice * extent[1] + y) * extent[0] + x) * this.format.texelBytes;
  }

  view(descriptor: GPUTextureViewDescriptor = {}): TextureBinding {
    return new TextureView(this, descriptor);
  }
}

const AXES = { '1d': 1, '2d': 2, '3d': 3 } as const;
const NO_SIZE: Extent = [0, 0, 0];

/** A swizzle's letters, in the order of `swizzleSources`. */
const SWIZZLE_LETTERS = 'rgba01';
const swizzleSources = Float64Array.of(0, 0, 0, 0, 0, 1);

class TextureView implements TextureBinding, Sampled {
  readonly kind = 'texture';
  readonly memory: Memory;
  readonly format: TextureFormat;
  readonly texelBytes: number;
  readonly axes: number;
  readonly levels: number;
  readonly layers: number;
  private readonly firstLevel: number;
  private readonly firstLayer: number;
  private readonly sizes: readonly Extent[];
  private readonly swizzle: readonly number[] | undefined;
  private readonly bytes: DataView;

  constructor(
    private readonly texture: Texture,
    descriptor: GPUTextureViewDescriptor,
  ) {
    const { format, dimension, baseMipLevel = 0, baseArrayLayer = 0, swizzle = 'rgba' } = descriptor;
    this.memory = texture.memory;
    this.bytes = new DataView(this.memory.bytes.buffer);
    this.format = format ? simulatedFormat(format) : texture.format;
    this.texelBytes = this.format.texelBytes;
    this.axes = AXES[texture.dimension];
    this.firstLevel = baseMipLevel;
    this.firstLayer = baseArrayLayer;
    this.levels = descriptor.mipLevelCount ?? texture.levels.length - baseMipLevel;
    const isLayered = texture.dimension === '2d' && dimension !== '2d';
    const layersLeft = (texture.levels[0]?.extent[2] ?? 1) - baseArrayLayer;
    this.layers = descriptor.arrayLayerCount ?? (isLayered ? layersLeft : 1);
    this.sizes = texture.levels
      .slice(baseMipLevel, baseMipLevel + this.levels)
      .map(({ extent }) => (this.axes === 3 ? extent : [extent[0], extent[1], 1]));
    if (swizzle !== 'rgba') this.swizzle = [...swizzle].map((letter) => SWIZZLE_LETTERS.indexOf(letter));
  }

  sizeAt(level: number): Extent {
    return this.sizes[level] ?? NO_SIZE;
  }

  locate(x: number, y: number, z: number, layer: number, level: number): number {
    if (!(level >= 0 && level < this.levels && layer >= 0 && layer < this.layers)) return -1;
    return this.texture.offsetOf(this.firstLevel + level, x, y, this.axes === 3 ? z : this.firstLayer + layer);
  }

  decode(offset: number, out: Texel): void {
    const { swizzle } = this;
    this.format.decode(this.bytes, offset, swizzle ? swizzleSources : out);
    if (swizzle) for (let channel = 0; channel < 4; channel++) out[channel] = swizzleSources[swizzle[channel]!]!;
  }

  encode(offset: number, texel: Texel, lean: Lean): void {
    this.format.encode(this.bytes, offset, texel, lean);
  }

  sample(sampler: SamplerBinding, point: SamplePoint, read: ReadTexel, lean: Lean, out: Texel): void {
    sample(this, sampler.descriptor, point, read, lean, out);
  }

  gather(sampler: SamplerBinding, point: SamplePoint, channel: number, read: ReadTexel, out: Texel): void {
    gather(this, sampler.descriptor, point, channel, read, out);
  }
}
