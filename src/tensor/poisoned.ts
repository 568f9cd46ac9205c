// A tensor that stands for an output which nothing has written yet.
import { allocate, type DType, DTYPES, type Entries } from './dtype.js';
import { LazyTensor } from './host-tensor.js';
import { type Shape, showShape, sizeOf } from './shape.js';

/** Cut to a narrower integer, it is still a value that few kernels give. */
const UNLIKELY = 0xa5a5a5a5;

/** The poison as a GPU's word holds it: a float32, two of float16, or an integer. */
const WORDS = [0x7fc00000, 0x7e007e00, UNLIKELY];

/** Whether some bytes from a GPU may hold poison. Their offset must be a multiple of 4. */
export function holdsPoisonBits({ buffer, byteOffset, length }: Uint8Array): boolean {
  const words = new Uint32Array(buffer, byteOffset, length >> 2);
  return WORDS.some((word) => words.includes(word));
}

/** It holds NaN, or an unlikely integer. On the simulator a result that depends on it is a hazard. */
export class PoisonedTensor<D extends DType> extends LazyTensor<D> {
  constructor(dtype: D, shape: Shape) {
    super(dtype, [...shape], () => {
      const data = allocate(dtype, sizeOf(shape));
      const info = DTYPES[dtype];
      const poison = info.format ? NaN : info.big ? BigInt(UNLIKELY) : UNLIKELY;
      for (let i = 0; i < data.length; i++) (data as Entries)[i] = poison;
      return data;
    });
  }

  private isUntouched(): boolean {
    const fresh = new PoisonedTensor(this.dtype, this.shape).data as Entries;
    return (this.data as Float32Array).every((value, i) => Object.is(value, fresh[i]));
  }

  /** One that has been written to is an ordinary tensor. */
  override copy(): LazyTensor<D> {
    return this.isUntouched() ? new PoisonedTensor(this.dtype, this.shape) : super.copy();
  }

  override toString(): string {
    return this.isUntouched() ? `${this.dtype}${showShape(this.shape)} poisoned` : super.toString();
  }
}
