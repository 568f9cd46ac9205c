import { sizeOf } from '../../tensor/shape.js';
import type { ExpectedTensor, Operation } from '../operation.js';
import { drawn, type Draws, SUMMABLE, type Tensor } from './draws.js';
import { type Cell, Sum, tabulate, UNSPECIFIED, within } from './expect.js';
import { drawBatch, drawWindow, type Padding, partsOf, type Rounding, type Sides } from './windows.js';
import { slide, type Window, type WindowOptions } from './windows.js';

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
    const [pixel, channel] = [Math.floor(position / channels), at.at(-1)!];
    const image = Math.floor(pixel / taps.length) * sizeOf(spatial);
    const covered = taps[pixel % taps.length]!.map((tap) => {
      const input = (image + tap.input) * channels + channel;
      return { value: data[input]!, input, filter: tap.filter * channels + channel };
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
      const pads = rank === 2 ? (['number', 'explicit'] as const) : (['number'] as const);
      const { x, filter, strides, pad, rounding } = drawPooling(d, rank, { pads, round: true });
      return [x, filter, strides, pad, rounding];
    }),
    reference: (x: Tensor, filter: Sides, strides: Sides, pad: Padding, rounding: Rounding) =>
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
      const { x, filter, strides, pad, dilations } = drawPooling(d, 2, { dilate: true });
      // TensorFlow itself pads a dilated input with zeros that take part, so 'same' has no one meaning there.
      return [x, filter, d.pick('max', 'avg'), dilations.some((step) => step > 1) ? 'valid' : pad, dilations, strides];
    }),
    reference: (x: Tensor, filter: Sides, type: keyof typeof POOLS, pad: Padding, dilations: Sides, strides: Sides) =>
      pool(x, 2, { filter, strides, pad, dilations }, POOLS[type]),
  },
  {
    op: 'maxPoolWithArgmax',
    args: drawn((d) => {
      const { x, filter, strides, pad } = drawPooling(d, 2, {}, [d.integer(1, 2)]);
      return [x, filter, strides, pad, d.flag()];
    }),
    reference(x: Tensor, filter: Sides, strides: Sides, pad: Padding, withBatch: boolean) {
      const position = (covered: Covered[]) => {
        const [best, tie] = covered.filter(({ value }) => value === greatest(covered));
        return tie ? UNSPECIFIED : best!.input % (withBatch ? Infinity : sizeOf(x.shape.slice(1)));
      };
      return [pool(x, 2, { filter, strides, pad }, greatest), pool(x, 2, { filter, strides, pad }, position, 'int32')];
    },
  },
  {
    op: 'dilation2d',
    args: drawn((d) => {
      const { x, filter, strides, pad, dilations } = drawPooling(d, 2, { dilate: true });
      return [x, d.within([...filter, x.shape.at(-1)!], {}), strides, pad, dilations];
    }),
    reference: (x: Tensor, { shape, data }: Tensor, strides: Sides, pad: Padding, dilations: Sides) =>
      pool(x, 2, { filter: shape.slice(0, 2), strides, pad, dilations }, (covered) =>
        within(Math.max(...covered.map(({ value, filter }) => value + data[filter]!)), 1),
      ),
  },
];
