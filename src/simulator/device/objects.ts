// What the mirror knows of each object that a device has made. Descriptors are copied, since callers reuse them.
import type { SamplerBinding } from '../bindings.js';
import { extentOf, Texture } from '../textures/texture.js';
import { type Command, TIMESTAMP_BYTES } from './command.js';
import { Contents, type Epoch, STRANGER } from './contents.js';
import { quietWatch } from './intercept.js';
import { type ModuleText, Pipeline } from './pipeline.js';

export interface BufferResource {
  readonly kind: 'buffer';
  readonly contents: Contents;
  readonly offset: number;
  readonly size: number;
}

export interface ViewResource {
  readonly kind: 'texture';
  readonly contents: Contents<Texture>;
  readonly descriptor: GPUTextureViewDescriptor;
}

export type Resource = BufferResource | ViewResource | SamplerBinding;

export interface BindGroup {
  /** By binding number. One that the mirror does not know is left out. */
  readonly resources: ReadonlyMap<number, Resource>;
  /** The bindings that take dynamic offsets, in the order in which those are given. */
  readonly dynamic: readonly number[];
}

/** The widest texel has 16 bytes, and mip levels at most double a texture. */
const MOST_BYTES_PER_TEXEL = 32;

/** An object whose descriptor the mirror cannot read stays unknown, like one that is older than the mirror. */
const watch = quietWatch(() => {});

export class DeviceObjects {
  readonly epoch: Epoch = { count: 0 };
  readonly modules = new WeakMap<GPUShaderModule, ModuleText>();
  readonly pipelines = new WeakMap<GPUComputePipeline, Pipeline>();
  readonly bindGroups = new WeakMap<GPUBindGroup, BindGroup>();
  readonly commandBuffers = new WeakMap<GPUCommandBuffer, readonly Command[]>();
  private readonly buffers = new WeakMap<GPUBuffer | GPUQuerySet, Contents>();
  private readonly textures = new WeakMap<GPUTexture, Contents<Texture>>();
  /** What each thing that can be bound whole stands for. */
  private readonly resources = new WeakMap<object, Resource>();
  private readonly dynamicBindings = new WeakMap<GPUBindGroupLayout, number[]>();
  private readonly groupLayouts = new WeakMap<GPUPipelineLayout, (GPUBindGroupLayout | null | undefined)[]>();

  /** Follows the device from now on. */
  constructor(device: GPUDevice) {
    watch(device, 'createBuffer', (buffer) => this.addBuffer(buffer));
    watch(device, 'createTexture', (texture, descriptor) => this.addTexture(texture, descriptor));
    watch(device, 'createQuerySet', (querySet, { count }) => {
      this.buffers.set(querySet, Contents.ofSize(count * TIMESTAMP_BYTES, this.epoch));
    });
    watch(device, 'createSampler', (sampler, descriptor) => {
      this.resources.set(sampler, { kind: 'sampler', descriptor: { ...descriptor } });
    });
    watch(device, 'createBindGroupLayout', (layout, { entries }) => {
      const dynamic = [...entries].filter(({ buffer }) => buffer?.hasDynamicOffset).map(({ binding }) => binding);
      this.dynamicBindings.set(
        layout,
        dynamic.sort((a, b) => a - b),
      );
    });
    watch(device, 'createPipelineLayout', (layout, { bindGroupLayouts }) => {
      this.groupLayouts.set(layout, [...bindGroupLayouts]);
    });
    watch(device, 'createBindGroup', (group, descriptor) => this.addBindGroup(group, descriptor));
    watch(device, 'createShaderModule', (module, { code, label }) => void this.modules.set(module, { code, label }));
    watch(device, 'createComputePipeline', (pipeline, descriptor) => this.pipelineAdder(descriptor)(pipeline));
    watch(device, 'createComputePipelineAsync', (pending, descriptor) => {
      pending.then(this.pipelineAdder(descriptor), () => {});
    });
  }

  buffer(buffer: GPUBuffer | GPUQuerySet): Contents {
    return this.buffers.get(buffer) ?? STRANGER;
  }

  texture(texture: GPUTexture): Contents<Texture> {
    return this.textures.get(texture) ?? STRANGER;
  }

  private addBuffer(buffer: GPUBuffer): void {
    this.buffers.set(buffer, Contents.ofSize(buffer.size, this.epoch));
  }

  private addTexture(texture: GPUTexture, { format, dimension, mipLevelCount, size }: GPUTextureDescriptor): void {
    const extent = extentOf(size);
    const bytes = extent[0] * extent[1] * extent[2] * MOST_BYTES_PER_TEXEL;
    const make = () => new Texture({ format, dimension, mipLevelCount, size: [...extent] });
    const contents = new Contents(bytes, make, this.epoch);
    this.textures.set(texture, contents);
    this.resources.set(texture, { kind: 'texture', contents, descriptor: {} });
    watch(texture, 'createView', (view, descriptor) => {
      this.resources.set(view, { kind: 'texture', contents, descriptor: { ...descriptor } });
    });
  }

  private resourceOf(resource: GPUBindingResource): Resource | undefined {
    const known = this.resources.get(resource);
    if (known || !('buffer' in resource || 'mapAsync' in resource)) return known;
    const { buffer, offset = 0, size }: GPUBufferBinding = 'buffer' in resource ? resource : { buffer: resource };
    const contents = this.buffer(buffer);
    return { kind: 'buffer', contents, offset, size: size ?? contents.size - offset };
  }

  private addBindGroup(group: GPUBindGroup, { layout, entries }: GPUBindGroupDescriptor): void {
    const resources = new Map<number, Resource>();
    for (const entry of entries) {
      const resource = this.resourceOf(entry.resource);
      if (resource) resources.set(entry.binding, resource);
    }
    this.bindGroups.set(group, { resources, dynamic: this.dynamicBindings.get(layout) ?? [] });
  }

  /** Undefined if its module was made before the mirror was attached. */
  pipelineFor(descriptor: GPUComputePipelineDescriptor): Pipeline | undefined {
    const text = this.modules.get(descriptor.compute.module);
    return text && new Pipeline(text, descriptor);
  }

  private pipelineAdder(descriptor: GPUComputePipelineDescriptor): (made: GPUComputePipeline) => void {
    const pipeline = this.pipelineFor(descriptor);
    const groups = descriptor.layout === 'auto' ? undefined : this.groupLayouts.get(descriptor.layout);
    return (made) => {
      if (pipeline) this.pipelines.set(made, pipeline);
      if (!groups) return;
      // It gives a new object for a layout that it was made with.
      watch(made, 'getBindGroupLayout', (layout, index) => {
        const dynamic = groups[index] && this.dynamicBindings.get(groups[index]);
        if (dynamic) this.dynamicBindings.set(layout, dynamic);
      });
    };
  }
}
