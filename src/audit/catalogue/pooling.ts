// Pooling, and grayscale dilation, which slides a window in the same way.
import { itemAt } from '../../core/present.js';
import { sizeOf } from '../../tensor/shape.js';
import type { ExpectedTensor, Operation } from '../operation.js';
import { drawn, type Draws, SUMMABLE, TAME, type Tensor } from './draws.js';
import { type Cell, Sum, tabulate, UNSPECIFIED, within } from './expect.js';
import {
  drawBatch,
  drawWindow,
  EVERY_PADDING,
  NUMBER_PADDING,
  type Padding,
  partsOf,
  type Rounding,
  type PerAxis,
  slide,
  type Window,
  type WindowOptions,
} from './windows.js';

/** An element under a window, with its positions in the whole input and in a filter that has channels. */
interface Covered {
  readonly value: number;
  readonly input: number;
  readonly filter: number;
}

/** Applies `f` to what each window covers in each channel. Padding is never part of it. */
function pool(
  x: Tensor,
  rank: number,
  window: Omit<Window, 'input'>,
  f: (covered: Covered[]) => Cell,
  dtype = 'float32',
): ExpectedTensor {
  const { batch, spatial, channels } = partsOf(x.shape, rank);
  const { output, taps } = slide({ ...window, input: spatial });
  const { data } = x;
  return tabulate(dtype, [...batch, ...output, channels], (at, position) => {
    const pixel = Math.floor(position / channels);
    const channel = itemAt(at, -1);
    const image = Math.floor(pixel / taps.length) * sizeOf(spatial);
    const covered = itemAt(taps, pixel % taps.length).map((tap) => {
      const input = (image + tap.input) * channels + channel;
      return { value: itemAt(data, input), input, filter: tap.filter * channels + channel };
    });
    // Rounding up can put a whole window past the input.
    return covered.length > 0 ? f(covered) : UNSPECIFIED;
  });
}

const greatest = (covered: Covered[]) => Math.max(...covered.map(({ value }) => value));
const POOLS = { max: greatest, avg: (covered: Covered[]) => Sum.of(covered.map(({ value }) => value)).mean() };

function drawPooling(d: Draws, rank: number, options?: WindowOptions, batch = drawBatch(d)) {
  const window = drawWindow(d, rank, options);
  return { ...window, x: d.tensor([...batch, ...window.input, d.pick(1, 2, 3, 4)], SUMMABLE) };
}

function pooling(op: string, rank: number, type: keyof typeof POOLS): Operation {
  return {
    op,
    args: drawn((d) => {
      const { x, filter, strides, pad, rounding } = drawPooling(d, rank, rank === 2 ? EVERY_PADDING : NUMBER_PADDING);
      return [x, d.sides(filter), d.sides(strides), pad, rounding];
    }),
    reference: (x: Tensor, filter: PerAxis, strides: PerAxis, pad: Padding, rounding: Rounding) =>
      pool(x, rank, { filter, strides, pad, rounding }, POOLS[type]),
  };
}

export const POOLING: readonly Operation[] = [
  pooling('maxPool', 2, 'max'),
  pooling('avgPool', 2, 'avg'),
  pooling('maxPool3d', 3, 'max'),
  pooling('avgPool3d', 3, 'avg'),
  {
    op: 'pool',
    args: drawn((d) => {
      const options = { dilate: true, ...(d.everyAttribute && EVERY_PADDING) };
      const { x, filter, strides, pad, dilations, rounding } = drawPooling(d, 2, options);
      const type = d.pick('max', 'avg');
      // TensorFlow itself pads a dilated input with zeros that take part, so padding has no one meaning there.
      if (dilations.some((step) => step > 1)) return [x, filter, type, 'valid', dilations, strides];
      return [x, d.sides(filter), type, pad, dilations, d.sides(strides), rounding];
    }),
    reference: (
      x: Tensor,
      filter: PerAxis,
      type: keyof typeof POOLS,
      pad: Padding,
      dilations: PerAxis,
      strides: PerAxis,
      rounding: Rounding,
    ) => pool(x, 2, { filter, strides, pad, dilations, rounding }, POOLS[type]),
  },
  {
    op: 'maxPoolWithArgmax',
    args: drawn((d) => {
      const { x, filter, strides, pad } = drawPooling(d, 2, { pads: d.everyAttribute ? ['number'] : [] }, [
        d.integer(1, 2),
      ]);
      return [x, d.sides(filter), d.sides(strides), pad, d.flag()];
    }),
    reference(x: Tensor, filter: PerAxis, strides: PerAxis, pad: Padding, withBatch: boolean) {
      const position = (covered: Covered[]) => {
        const [best, tie] = covered.filter(({ value }) => value === greatest(covered));
        return tie || !best ? UNSPECIFIED : best.input % (withBatch ? Infinity : sizeOf(x.shape.slice(1)));
      };
      return [pool(x, 2, { filter, strides, pad }, greatest), pool(x, 2, { filter, strides, pad }, position, 'int32')];
    },
  },
  {
    op: 'dilation2d',
    args: drawn((d) => {
      const { x, filter, strides, pad, dilations } = drawPooling(d, 2, { dilate: true });
      return [x, d.tensor([...filter, ...x.shape.slice(-1)], TAME), d.sides(strides), pad, d.sides(dilations)];
    }),
    reference: (x: Tensor, { shape, data }: Tensor, strides: PerAxis, pad: Padding, dilations: PerAxis) =>
      pool(x, 2, { filter: shape.slice(0, 2), strides, pad, dilations }, (covered) =>
        within(Math.max(...covered.map(({ value, filter }) => value + itemAt(data, filter))), 1),
      ),
  },
];
