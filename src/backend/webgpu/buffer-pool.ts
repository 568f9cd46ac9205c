/** Past this many idle bytes, returned buffers are destroyed. */
const MAX_IDLE_BYTES = 64 * 2 ** 20;

/** Reuses buffers by size class. A buffer comes out holding whatever was last put in it. */
export class BufferPool {
  /** Buffers made and not destroyed, in use or idle. */
  live = 0;
  private idleBytes = 0;
  private readonly idle = new Map<number, GPUBuffer[]>();

  constructor(
    private readonly device: GPUDevice,
    private readonly usage: number,
  ) {}

  take(bytes: number): GPUBuffer {
    const size = bytes > MAX_IDLE_BYTES ? bytes : Math.max(256, 2 ** Math.ceil(Math.log2(bytes)));
    const buffer = this.idle.get(size)?.pop();
    if (buffer) this.idleBytes -= size;
    else this.live++;
    return buffer ?? this.device.createBuffer({ size, usage: this.usage });
  }

  give(buffer: GPUBuffer): void {
    const { size } = buffer;
    if (this.idleBytes + size > MAX_IDLE_BYTES) return this.discard(buffer);
    this.idleBytes += size;
    if (!this.idle.get(size)?.push(buffer)) this.idle.set(size, [buffer]);
  }

  discard(buffer: GPUBuffer): void {
    this.live--;
    buffer.destroy();
  }
}
