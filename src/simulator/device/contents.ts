// The mirror's copy of a buffer, a texture or a query set. On a real device it may know only some of the bytes.
import { NotSimulated } from '../../wgsl/source.js';
import { Memory, type Origin } from '../memory.js';

/** Marks bytes that the mirror did not compute. */
export const DRIVER_ONLY: Origin = { kind: 'driver' };

/** Counts the times that a device did something which may have changed any of its bytes. */
export interface Epoch {
  count: number;
}

/** Memory is taken on first use, so that a buffer which only a driver writes costs nothing. */
export class Contents<Held extends { readonly memory: Memory } = { readonly memory: Memory }> {
  private current: Held | undefined;
  private isForgotten = false;
  private seen: number;

  constructor(
    /** In bytes. For a texture it may be an estimate from above. */
    readonly size: number,
    private readonly make: () => Held,
    private readonly epoch: Epoch,
  ) {
    this.seen = epoch.count;
  }

  static ofSize(size: number, epoch: Epoch): Contents {
    return new Contents(size, () => ({ memory: new Memory(size) }), epoch);
  }

  private catchUp(): void {
    if (this.seen !== this.epoch.count) this.forget();
  }

  /** Whether none of the bytes is known. */
  get isUnknown(): boolean {
    this.catchUp();
    return this.isForgotten && !this.current;
  }

  get held(): Held {
    this.catchUp();
    if (this.current) return this.current;
    const held = (this.current = this.make());
    if (this.isForgotten) held.memory.markUndefined(0, held.memory.size, DRIVER_ONLY);
    return held;
  }

  get memory(): Memory {
    return this.held.memory;
  }

  /** Says that some bytes, or all, were changed in a way that the mirror did not follow. */
  forget(offset = 0, size = this.size): void {
    if (size === 0) return;
    if (this.current && size < this.size) return this.current.memory.markUndefined(offset, size, DRIVER_ONLY);
    this.current = undefined;
    this.isForgotten = true;
    this.seen = this.epoch.count;
  }
}

/** Some bytes of a resource. With no offset and size, all of them. */
export interface Region {
  readonly contents: Contents;
  readonly offset?: number;
  readonly size?: number;
}

export const madeEarlier = (what: string) =>
  new NotSimulated(`${what} was made before tensorcheck was given its device, so it cannot be simulated.`);

/** Stands for any resource that the mirror did not see being made. */
export const STRANGER = new Contents<never>(
  Infinity,
  () => {
    throw madeEarlier('A buffer or a texture');
  },
  { count: 0 },
);
STRANGER.forget();
