// Records some work in a batch for a real driver, and reads its results back.
import type { Batch, Slice } from '../backend/webgpu/batch.js';
import { type Gpu, STORAGE_USAGE, USAGE } from '../backend/webgpu/gpu.js';
import { memo } from '../core/memo.js';
import { Memory } from '../simulator/memory.js';
import { textureDimension } from './simulate.js';
import {
  type BufferResource,
  type Copy,
  type Dispatch,
  dispatchesOf,
  type Resource,
  type Run,
  type Store,
  type TextureResource,
  type Work,
  writtenBy,
} from './work.js';

/** WebGPU's flags, whose globals are absent if the user brought the device. */
const INDIRECT_USAGE = 256;
const TEXTURE_USAGE = { copySource: 1, copyTarget: 2, sampled: 4, storage: 8 } as const;

/** The rows of a texture that is copied to a buffer must start at multiples of this. */
const ROW_ALIGNMENT = 256;

/** The largest uniform that WebGPU takes by default, and the most that `Batch.constant` does. */
const CONSTANT_BYTES = 2 ** 16;

const rowBytesOf = ({ size, format }: TextureResource) => size[0] * format.texelBytes;

/** The resources of some work, on a device for the length of one batch. */
export class Placed {
  private readonly slices = new Map<BufferResource, Slice>();
  private readonly textures = new Map<TextureResource, GPUTexture>();

  constructor(
    private readonly gpu: Gpu,
    private readonly batch: Batch,
    private readonly work: Work,
  ) {}

  /** The variables that a resource is bound to in any dispatch. */
  private variablesOf(resource: Resource) {
    const variables = [];
    for (const { bindings } of dispatchesOf(this.work))
      for (const [variable, bound] of bindings) if (bound === resource) variables.push(variable);
    return variables;
  }

  /** Most buffers share a page with those of other cases. One that a page could not serve gets its own. */
  private upload(buffer: BufferResource): Slice {
    const { gpu, batch } = this;
    const { bytes, size } = buffer.initial;
    const variables = this.variablesOf(buffer);
    const uniform = variables.some(({ space }) => space === 'uniform');
    const writable = variables.filter(({ access }) => access !== 'read').length;
    const outsideShaders = this.work.steps.some((step) =>
      step.kind === 'copy'
        ? step.from === buffer || step.to === buffer
        : 'buffer' in step.workgroups && step.workgroups.buffer === buffer,
    );
    if (outsideShaders || (uniform && (writable > 0 || size > CONSTANT_BYTES))) {
      const usage = STORAGE_USAGE | USAGE.uniform | INDIRECT_USAGE;
      const slice = { buffer: batch.own(gpu.device.createBuffer({ size, usage })), offset: 0, size };
      batch.write(slice, bytes);
      return slice;
    }
    if (uniform && variables.every(({ space }) => space === 'uniform')) return batch.constant(bytes);
    return batch.upload(bytes, writable === 0 ? 'read' : writable === variables.length ? 'read_write' : 'mixed');
  }

  sliceOf(buffer: BufferResource): Slice {
    return memo(this.slices, buffer, () => this.upload(buffer));
  }

  private textureOf(resource: TextureResource): GPUTexture {
    return memo(this.textures, resource, () => {
      const { device } = this.gpu;
      const { format, dimension, size, initial } = resource;
      const usage = this.variablesOf(resource).reduce(
        (all, { type }) => all | ('storage' in type && type.storage ? TEXTURE_USAGE.storage : TEXTURE_USAGE.sampled),
        TEXTURE_USAGE.copySource | TEXTURE_USAGE.copyTarget,
      );
      const texture = device.createTexture({
        format: format.name,
        dimension: textureDimension(dimension),
        size,
        usage,
      });
      const layout = { bytesPerRow: rowBytesOf(resource), rowsPerImage: size[1] };
      device.queue.writeTexture({ texture }, initial.bytes, layout, size);
      return this.batch.own(texture);
    });
  }

  private bindingOf(resource: Resource) {
    if (resource.kind === 'buffer') return this.sliceOf(resource);
    if (resource.kind === 'sampler') return this.gpu.device.createSampler(resource.descriptor);
    return this.textureOf(resource).createView({ dimension: resource.dimension });
  }

  private copy({ from, to }: Copy): void {
    if (from.kind === 'buffer' && to.kind === 'buffer') {
      const source = this.sliceOf(from);
      const target = this.sliceOf(to);
      const size = Math.min(source.size, target.size);
      this.batch.betweenPasses().copyBufferToBuffer(source.buffer, 0, target.buffer, 0, size);
    } else if (from.kind === 'texture' && to.kind === 'texture') {
      const source = { texture: this.textureOf(from) };
      this.batch.betweenPasses().copyTextureToTexture(source, { texture: this.textureOf(to) }, to.size);
    }
  }

  private dispatch({ bindings, workgroups }: Dispatch, pipeline: GPUComputePipeline): void {
    const entries = [];
    let immediates: Uint8Array<ArrayBuffer> | undefined;
    for (const [{ space, binding = 0, group }, resource] of bindings) {
      if (space === 'immediate' && resource.kind === 'buffer') immediates = resource.initial.bytes;
      else entries.push([binding, this.bindingOf(resource), group] as const);
    }
    const counts =
      'buffer' in workgroups
        ? { buffer: this.sliceOf(workgroups.buffer).buffer, offset: workgroups.offset }
        : workgroups;
    this.batch.dispatch(pipeline, entries, counts, immediates);
  }

  record(pipelineOf: (dispatch: Dispatch) => GPUComputePipeline): void {
    for (const step of this.work.steps) {
      if (step.kind === 'copy') this.copy(step);
      else this.dispatch(step, pipelineOf(step));
    }
  }

  /** Asks for a store as it is after all steps, and gives how to cut it from the bytes that come back. */
  read(store: Store): (bytes: ArrayBuffer) => Uint8Array<ArrayBuffer> {
    const { batch } = this;
    if (store.kind === 'buffer') {
      const at = batch.read(this.sliceOf(store));
      return (bytes) => new Uint8Array(bytes, at, store.initial.size).slice();
    }
    const [, height, depth] = store.size;
    const rowBytes = rowBytesOf(store);
    const bytesPerRow = Math.ceil(rowBytes / ROW_ALIGNMENT) * ROW_ALIGNMENT;
    const slice = batch.allocate(bytesPerRow * height * depth, `The texture ${store.name}`);
    const target = { buffer: slice.buffer, bytesPerRow, rowsPerImage: height };
    batch.betweenPasses().copyTextureToBuffer({ texture: this.textureOf(store) }, target, store.size);
    const at = batch.read(slice);
    return (bytes) => {
      const tight = new Uint8Array(store.initial.size);
      for (let row = 0; row < height * depth; row++)
        tight.set(new Uint8Array(bytes, at + row * bytesPerRow, rowBytes), row * rowBytes);
      return tight;
    };
  }
}

/** A job for a `JobQueue`. Results that no step writes are not read back. */
export function driverJob(gpu: Gpu, work: Work, pipelineOf: (dispatch: Dispatch) => GPUComputePipeline) {
  return (batch: Batch) => {
    const placed = new Placed(gpu, batch, work);
    placed.record(pipelineOf);
    const written = writtenBy(work);
    const readers = work.results
      .filter((store) => written.has(store))
      .map((store) => [store, placed.read(store)] as const);
    return (bytes: ArrayBuffer): Run => {
      const results = new Map(readers.map(([store, read]) => [store, new Memory(read(bytes))]));
      return { memoryOf: (store) => results.get(store) ?? new Memory(store.initial.bytes) };
    };
  };
}
