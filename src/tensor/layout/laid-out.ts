// Tensors that also carry their values as they lie in memory.
import { type Drawable, drawOrTake } from '../../core/composite.js';
import { isArbitrary, type Source } from '../../core/source.js';
import type { DataOf, DType, NumberDType } from '../dtype.js';
import { type HostTensor, LazyTensor } from '../host-tensor.js';
import { showShape } from '../shape.js';
import { type Arrangement, drawArrangement } from './arrangement.js';
import { checkLayout, type Layout, type StridedLayout } from './layouts.js';
import { scatter, toCoo, toCsr } from './storage.js';

/** A tensor whose element at an index lies in `buffer` at `offset + Σ index × stride`. All else in there is junk. */
export interface StridedTensor<D extends DType = NumberDType> extends HostTensor<D> {
  readonly layout: StridedLayout;
  /** In elements. */
  readonly strides: number[];
  /** In elements. */
  readonly offset: number;
  /** An array of its own, made on first use: writing to it does not change `data`. */
  readonly buffer: DataOf[D];
}

interface SparseTensor<D extends DType> extends HostTensor<D> {
  /** How many elements are stored. */
  readonly count: number;
  /** The elements other than +0, in row-major order. `data` is the dense form. */
  readonly values: DataOf[D];
}

/** A sparse tensor as a list of coordinates. */
export interface CooTensor<D extends DType = NumberDType> extends SparseTensor<D> {
  readonly layout: 'coo';
  /** The index of each value: `count` rows of one number for each axis. */
  readonly indices: Int32Array;
}

/** A sparse tensor in compressed rows. All axes but the last count as rows. */
export interface CsrTensor<D extends DType = NumberDType> extends SparseTensor<D> {
  readonly layout: 'csr';
  /** Where each row starts in `values`, and then `count`. */
  readonly rowOffsets: Int32Array;
  readonly columnIndices: Int32Array;
}

/** The tensors that a generator gives for its `layout` option. */
export type TensorIn<D extends DType, L extends Layout | undefined> = L extends 'coo'
  ? CooTensor<D>
  : L extends 'csr'
    ? CsrTensor<D>
    : L extends StridedLayout
      ? StridedTensor<D>
      : HostTensor<D>;

/** The one implementation of tensors that have a layout. */
export class LaidOutTensor<D extends DType> extends LazyTensor<D> {
  readonly #arrangement: Arrangement;

  /** `plain` must be a tensor that nothing else writes to. */
  constructor(plain: LazyTensor<D>, arrangement: Arrangement) {
    super(plain.dtype, plain.shape, () => plain.copy().data, plain.program);
    this.#arrangement = arrangement;
    Object.assign(this, { layout: arrangement.layout });
    if ('strides' in arrangement) {
      Object.assign(this, { strides: [...arrangement.strides], offset: arrangement.offset });
      this.#defer(['buffer'], () => ({ buffer: scatter(this.logical(), arrangement) }));
    } else if (arrangement.layout === 'coo') {
      this.#defer(['count', 'values', 'indices'], () => toCoo(this.logical()));
    } else {
      this.#defer(['count', 'values', 'rowOffsets', 'columnIndices'], () => toCsr(this.logical()));
    }
  }

  #defer<T>(names: readonly (keyof T)[], compute: () => T): void {
    let fields: T | undefined;
    for (const name of names) {
      Object.defineProperty(this, name, { enumerable: true, get: () => (fields ??= compute())[name] });
    }
  }

  get arrangement(): Arrangement {
    return this.#arrangement;
  }

  /** A copy without the layout. */
  logical(): LazyTensor<D> {
    return super.copy();
  }

  override copy(): LaidOutTensor<D> {
    return new LaidOutTensor(this.logical(), this.#arrangement);
  }

  override withData(data: DataOf[D]): LaidOutTensor<D> {
    return new LaidOutTensor(super.withData(data), this.#arrangement);
  }

  override toString(): string {
    const place = this.#arrangement;
    const view = 'strides' in place ? `, strides ${showShape(place.strides)}, offset ${place.offset}` : '';
    return super.toString().replace(']', `] (${place.layout}${view})`);
  }
}

/** The tensor as a backend without layouts takes it. */
export function withoutLayout<D extends DType>(tensor: HostTensor<D>): HostTensor<D> {
  return tensor instanceof LaidOutTensor ? (tensor as LaidOutTensor<D>).logical() : tensor;
}

/** Applies a `layout` option. Call it last, so that one seed gives the same values in every layout. */
export function layoutDrawer(where: string, option: Drawable<Layout> | undefined) {
  if (option !== undefined && !isArbitrary(option)) checkLayout(where, option);
  return <D extends DType>(source: Source, tensor: HostTensor<D>): HostTensor<D> => {
    if (option === undefined) return tensor;
    const layout = checkLayout(where, drawOrTake(source, option));
    const arrangement = source.span('arrangement', () => drawArrangement(source, layout, tensor.shape));
    return new LaidOutTensor(tensor as LazyTensor<D>, arrangement);
  };
}
