// Records the work of many cases into one submit and one read-back, in buffers that are pooled.
import type { AnyTensor, LazyTensor } from '../../tensor/host-tensor.js';
import { sizeOf } from '../../tensor/shape.js';
import { BufferPool } from './buffer-pool.js';
import { encodeProgram, FILL_SHADER, FILL_WORKGROUP } from './fill-shader.js';
import { type Gpu, STORAGE_USAGE, USAGE } from './gpu.js';
import { type GpuDType, toDevice } from './words.js';

/** Part of a buffer, as it is bound. A shader sees just this much. */
export interface Slice {
  readonly buffer: GPUBuffer;
  readonly offset: number;
  readonly size: number;
}

export type Workgroups = readonly [x: number, y?: number, z?: number];

/** Where a dispatch reads its three counts from. The buffer must have the usage `INDIRECT`. */
export type IndirectCounts = Pick<Slice, 'buffer' | 'offset'>;

/** Bindings by their numbers, in group 0 unless one is given. Leave out those that the entry point does not use. */
export type Bindings = Iterable<
  readonly [binding: number, resource: Slice | GPUTextureView | GPUSampler, group?: number]
>;

/** What batches on one device share. */
export class Workshop {
  private static readonly known = new WeakMap<Gpu, Promise<Workshop>>();
  readonly storage: BufferPool;
  readonly constants: BufferPool;
  readonly staging: BufferPool;
  /** Host memory for the next batch's pages. */
  readonly sparePages: Uint8Array<ArrayBuffer>[] = [];
  private readonly layouts = new WeakMap<GPUComputePipeline, GPUBindGroupLayout[]>();

  private constructor(
    readonly gpu: Gpu,
    readonly fill: GPUComputePipeline,
  ) {
    this.storage = new BufferPool(gpu.device, STORAGE_USAGE);
    this.constants = new BufferPool(gpu.device, USAGE.uniform | USAGE.storage | USAGE.copyTarget);
    this.staging = new BufferPool(gpu.device, USAGE.mapRead | USAGE.copyTarget);
  }

  static of(gpu: Gpu): Promise<Workshop> {
    const shop = this.known.get(gpu) ?? gpu.pipeline(FILL_SHADER).then((fill) => new Workshop(gpu, fill));
    this.known.set(gpu, shop);
    return shop;
  }

  layoutOf(pipeline: GPUComputePipeline, group = 0): GPUBindGroupLayout {
    const layouts = this.layouts.get(pipeline) ?? [];
    this.layouts.set(pipeline, layouts);
    return (layouts[group] ??= pipeline.getBindGroupLayout(group));
  }
}

interface Page {
  readonly buffer: GPUBuffer;
  readonly bytes: Uint8Array<ArrayBuffer>;
  used: number;
}

const MAX_SPARE_PAGES = 16;
const ALIGNMENT = 256;
const PAGE = 2 ** 17;
const MAX_GROUPS = 65535;

/** Work for one submit: first all writes, then the dispatches in order, then all reads. */
export class Batch {
  /** Bytes to be read back so far. */
  readBytes = 0;
  private readonly encoder: GPUCommandEncoder;
  private pass: GPUComputePassEncoder | undefined;
  private pipeline: GPUComputePipeline | undefined;
  private readonly borrowed: [BufferPool, GPUBuffer][] = [];
  private readonly readPages: Page[] = [];
  private readonly writePages: Page[] = [];
  private readonly reads: Slice[] = [];
  private readonly owned: { destroy(): void }[] = [];
  private staging: GPUBuffer | undefined;

  constructor(private readonly shop: Workshop) {
    this.encoder = shop.gpu.harnessEncoder();
  }

  private borrow(pool: BufferPool, bytes: number): GPUBuffer {
    const buffer = pool.take(bytes);
    this.borrowed.push([pool, buffer]);
    return buffer;
  }

  /** Storage for this batch alone, holding stale bytes. `size` is a positive multiple of 4. */
  allocate(size: number, what = 'A buffer'): Slice {
    this.shop.gpu.checkSize(size, what);
    return { buffer: this.borrow(this.shop.storage, size), offset: 0, size };
  }

  /** Destroys a buffer or a texture when the batch is over. */
  own<R extends { destroy(): void }>(resource: R): R {
    this.owned.push(resource);
    return resource;
  }

  /** The encoder, for a command that cannot be in a compute pass, such as a copy. It follows the dispatches so far. */
  betweenPasses(): GPUCommandEncoder {
    this.pass?.end();
    this.pass = this.pipeline = undefined;
    return this.encoder;
  }

  write({ buffer, offset }: Slice, data: ArrayBufferView<ArrayBuffer>, at = 0): void {
    if (data.byteLength > 0) this.shop.gpu.device.queue.writeBuffer(buffer, offset + at, data);
  }

  /** Packs data into a page that others share. Each page goes up in one write. */
  private pack(pages: Page[], pool: BufferPool, data: ArrayBufferView, size: number): Slice {
    let page = pages.at(-1);
    if (!page || page.used + size > PAGE) {
      pages.push(
        (page = {
          buffer: this.borrow(pool, PAGE),
          bytes: this.shop.sparePages.pop() ?? new Uint8Array(PAGE),
          used: 0,
        }),
      );
    }
    const offset = page.used;
    page.bytes.set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), offset);
    page.bytes.fill(0, offset + data.byteLength, offset + size);
    page.used = offset + Math.ceil(size / ALIGNMENT) * ALIGNMENT;
    return { buffer: page.buffer, offset, size };
  }

  /** Up to 64 KiB to bind as a uniform or as read-only storage. */
  constant(data: ArrayBufferView): Slice {
    return this.pack(this.readPages, this.shop.constants, data, Math.max(16, Math.ceil(data.byteLength / 16) * 16));
  }

  /** Storage of just the data's size. One dispatch cannot bind a buffer both ways, so `'mixed'` gets one of its own. */
  upload(data: ArrayBufferView<ArrayBuffer>, access: 'read' | 'read_write' | 'mixed'): Slice {
    const size = data.byteLength;
    if (access === 'read' && size <= PAGE / 2) return this.pack(this.readPages, this.shop.constants, data, size);
    if (access === 'read_write' && size <= PAGE / 2) return this.pack(this.writePages, this.shop.storage, data, size);
    const slice = this.allocate(size);
    this.write(slice, data);
    return slice;
  }

  /** Puts a tensor at the start of a slice: made by the fill shader if it is an unread recipe, else uploaded. */
  fill(slice: Slice, tensor: AnyTensor): void {
    const { program, dtype } = tensor as LazyTensor<GpuDType>;
    const groups = Math.ceil(sizeOf(tensor.shape) / FILL_WORKGROUP);
    if (groups === 0) return;
    const { timeline, objects } = this.shop.gpu.mirror;
    if (!program || dtype === 'float16' || timeline.isExecuting)
      return this.write(slice, toDevice(dtype, (tensor as LazyTensor<GpuDType>).data));
    objects.buffer(slice.buffer).forget();
    const rows = Math.ceil(groups / MAX_GROUPS);
    const bindings = [this.constant(encodeProgram(program, dtype)), slice].entries();
    this.harnessDispatch(this.shop.fill, bindings, [Math.ceil(groups / rows), rows]);
  }

  /** A dispatch of the harness's own, which proves nothing about the code under test. */
  harnessDispatch(
    pipeline: GPUComputePipeline,
    bindings: Bindings,
    counts: Workgroups | IndirectCounts,
    immediates?: ArrayBufferView<ArrayBuffer>,
  ): void {
    const groups: GPUBindGroupEntry[][] = [];
    for (const [binding, resource, group = 0] of bindings) (groups[group] ??= []).push({ binding, resource });
    const pass = (this.pass ??= this.encoder.beginComputePass());
    if (pipeline !== this.pipeline) pass.setPipeline((this.pipeline = pipeline));
    groups.forEach((entries, group) => {
      const layout = this.shop.layoutOf(pipeline, group);
      pass.setBindGroup(group, this.shop.gpu.device.createBindGroup({ layout, entries }));
    });
    if (immediates) pass.setImmediates(0, immediates);
    if ('buffer' in counts) pass.dispatchWorkgroupsIndirect(counts.buffer, counts.offset);
    else pass.dispatchWorkgroups(counts[0], counts[1] ?? 1, counts[2] ?? 1);
  }

  /** A dispatch of the code under test. */
  dispatch(
    pipeline: GPUComputePipeline,
    bindings: Bindings,
    counts: Workgroups | IndirectCounts,
    immediates?: ArrayBufferView<ArrayBuffer>,
  ): void {
    if (!('buffer' in counts) && counts.includes(0)) return;
    this.harnessDispatch(pipeline, bindings, counts, immediates);
    this.shop.gpu.usage.dispatches++;
  }

  /** Asks for a slice as it is after all dispatches. Returns where it will lie in the bytes that come back. */
  read(slice: Slice): number {
    const last = this.reads.at(-1);
    const gap = last?.buffer === slice.buffer ? slice.offset - (last.offset + last.size) : -1;
    // Neighbours on a page are fetched by one copy.
    const joined = last && gap >= 0 && gap < ALIGNMENT;
    if (joined) this.reads[this.reads.length - 1] = { ...last, size: last.size + gap + slice.size };
    else this.reads.push(slice);
    return (this.readBytes += (joined ? gap : 0) + slice.size) - slice.size;
  }

  submit(): void {
    const { queue } = this.shop.gpu.device;
    this.pass?.end();
    for (const { buffer, bytes, used } of [...this.readPages, ...this.writePages]) {
      queue.writeBuffer(buffer, 0, bytes, 0, used);
      if (this.shop.sparePages.length < MAX_SPARE_PAGES) this.shop.sparePages.push(bytes);
    }
    if (this.readBytes > 0) this.staging = this.borrow(this.shop.staging, this.readBytes);
    let at = 0;
    for (const { buffer, offset, size } of this.reads) {
      if (this.staging) this.encoder.copyBufferToBuffer(buffer, offset, this.staging, at, size);
      at += size;
    }
    queue.submit([this.encoder.finish()]);
  }

  /** Waits for the reads. `use` must copy what it wants to keep. */
  async collect(use: (bytes: ArrayBuffer) => void, timeoutMs: number): Promise<void> {
    if (!this.staging) return use(new ArrayBuffer(0));
    await this.shop.gpu.wait(this.staging.mapAsync(USAGE.mapRead, 0, this.readBytes), timeoutMs);
    try {
      use(this.staging.getMappedRange(0, this.readBytes));
    } finally {
      this.staging.unmap();
    }
  }

  /** After a failure the buffers may be invalid or still mapping, so they are not reused. */
  release(sound: boolean): void {
    for (const resource of this.owned.splice(0)) resource.destroy();
    for (const [pool, buffer] of this.borrowed.splice(0)) {
      if (sound) pool.give(buffer);
      else pool.discard(buffer);
    }
  }
}
