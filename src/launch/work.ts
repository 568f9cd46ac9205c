// What one case asks of a device, as plain data: its buffers, textures and samplers, and the steps to run on them.
// `Launcher` runs it on the simulator and on a real driver.
import type { Memory } from '../simulator/memory.js';
import type { TextureFormat } from '../simulator/textures/formats.js';
import type { Extent } from '../simulator/textures/texture.js';
import type { Variable } from '../wgsl/ir.js';
import type { Entry } from './module.js';

export interface BufferResource {
  readonly kind: 'buffer';
  readonly name: string;
  /** What it holds at the start, with its poisoned bytes marked. No run changes it. Its size is a multiple of 4. */
  readonly initial: Memory;
}

/** A texture of one mip level. Its rows are tightly packed in `initial`. */
export interface TextureResource extends Omit<BufferResource, 'kind'> {
  readonly kind: 'texture';
  readonly format: TextureFormat;
  readonly dimension: GPUTextureViewDimension;
  readonly size: Extent;
}

export interface SamplerResource {
  readonly kind: 'sampler';
  readonly descriptor: GPUSamplerDescriptor;
}

/** A resource that has bytes. */
export type Store = BufferResource | TextureResource;
export type Resource = Store | SamplerResource;

export type Counts = readonly [x: number, y: number, z: number];

export interface Dispatch {
  readonly kind: 'dispatch';
  readonly entry: Entry;
  /** The values of overrides, keyed as a pipeline's constants. */
  readonly constants: Readonly<Record<string, number>>;
  /** One for each of `entry.resources`. */
  readonly bindings: ReadonlyMap<Variable, Resource>;
  /** The counts of workgroups, or the buffer and the byte at which an earlier step has left them. */
  readonly workgroups: Counts | { readonly buffer: BufferResource; readonly offset: number };
}

/** Copies as many bytes as both have. Two textures have one format and one size. */
export interface Copy {
  readonly kind: 'copy';
  readonly from: Store;
  readonly to: Store;
}

export type Step = Dispatch | Copy;

export interface Work {
  readonly steps: readonly Step[];
  /** Those that will be looked at afterwards. */
  readonly results: readonly Store[];
  /** The word that fills guard cells, where a driver runs alone. */
  readonly poison: number;
}

/** What one run of some work left behind. */
export interface Run {
  /** One of `Work.results`, which must not be changed. Only the simulator marks what is undefined in it. */
  memoryOf(store: Store): Memory;
}

export const dispatchesOf = ({ steps }: Work) => steps.filter((step) => step.kind === 'dispatch');

/** The stores that some step may change. */
export function writtenBy({ steps }: Work): Set<Resource> {
  const written = new Set<Resource>();
  for (const step of steps) {
    if (step.kind === 'copy') written.add(step.to);
    else for (const [variable, resource] of step.bindings) if (step.entry.mayWrite(variable)) written.add(resource);
  }
  return written;
}
