// What a dispatch is given.
import type { Variable } from '../wgsl/ir.js';
import type { Memory } from './memory.js';

/** Part of a buffer. `offset` is a multiple of 4. */
export interface BufferBinding {
  readonly kind: 'buffer';
  readonly memory: Memory;
  readonly offset: number;
  readonly size: number;
}

/** A texel's four channels. Integers are held as their values. */
export type Texel = Float64Array;

/** Gives a number from -1 to 1: how far to lean where hardware may round either way. It is 0 but in shaken runs. */
export type Lean = () => number;

/** Where to sample. Coordinates that a texture does not have are 0. */
export interface SamplePoint {
  /** Normalised, as the shader gave them. */
  readonly coordinates: readonly [u: number, v: number, w: number];
  /** In texels. */
  readonly offset: readonly [x: number, y: number, z: number];
  /** As the shader gave them: not clamped yet. */
  readonly layer: number;
  readonly level: number;
}

/** Reads the texel at a byte offset. Sampling reads through this, so that the simulator sees what it touches. */
export type ReadTexel = (offset: number, out: Texel) => void;

/** A view of a texture. Levels and layers count from the view's first. */
export interface TextureBinding {
  readonly kind: 'texture';
  readonly memory: Memory;
  /** The size of a texel, a power of two. */
  readonly texelBytes: number;
  readonly levels: number;
  readonly layers: number;
  sizeAt(level: number): readonly [width: number, height: number, depth: number];
  /** The byte offset of a texel in `memory`, or -1 if there is no such texel. */
  locate(x: number, y: number, z: number, layer: number, level: number): number;
  decode(offset: number, out: Texel): void;
  /** Writes `memory.bytes` directly. With a `lean`, a value between two steps of the format may go to either. */
  encode(offset: number, texel: Texel, lean: Lean): void;
  /** `textureSampleLevel`. With a `lean`, filter weights are as coarse as hardware may make them. */
  sample(sampler: SamplerBinding, point: SamplePoint, read: ReadTexel, lean: Lean, out: Texel): void;
  /** `textureGather` of one channel. */
  gather(sampler: SamplerBinding, point: SamplePoint, channel: number, read: ReadTexel, out: Texel): void;
}

export interface SamplerBinding {
  readonly kind: 'sampler';
  readonly descriptor: GPUSamplerDescriptor;
}

export type Binding = BufferBinding | TextureBinding | SamplerBinding;

export interface DispatchRequest {
  readonly workgroups: readonly [x: number, y: number, z: number];
  /** Asked once for each resource that the entry point reaches, and for its `var<immediate>`. */
  readonly bindingOf: (variable: Variable) => Binding;
}
