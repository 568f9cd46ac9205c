// Convolutions: plain, depthwise, transposed and fused.
import { itemAt, present } from '../../core/present.js';
import { sizeOf } from '../../tensor/shape.js';
import type { ExpectedTensor, Operation } from '../operation.js';
import { drawn, type Draws, TAME, type Tensor } from './draws.js';
import { fromCells, moved, reader, Sum, tabulate } from './expect.js';
import { drawFusion, fuse, type Fusion } from './fusion.js';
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

type Sliding = Omit<Window, 'input' | 'filter'>;

/** Multiples of four take the backends' vector paths. */
const drawChannels = (d: Draws) => d.pick(1, 2, 3, 4, 8);

function drawConvolution(d: Draws, rank: number, options: WindowOptions, batch = drawBatch(d)) {
  const { input, filter: sides, ...sliding } = drawWindow(d, rank, options);
  const inputs = drawChannels(d);
  const outputs = drawChannels(d);
  const x = d.tensor([...batch, ...input, inputs], TAME);
  return { x, filter: d.tensor([...sides, inputs, outputs], TAME), ...sliding };
}

/** A depthwise convolution keeps its input channels apart, where any other adds them up. */
function convolve(x: Tensor, filter: Tensor, sliding: Sliding, depthwise = false): ExpectedTensor {
  const rank = filter.shape.length - 2;
  const { batch, spatial, channels } = partsOf(x.shape, rank);
  const { output, taps } = slide({ ...sliding, input: spatial, filter: filter.shape.slice(0, rank) });
  const values = x.data;
  const weights = filter.data;
  const perInput = itemAt(filter.shape, -1);
  const cells = sizeOf(spatial);
  const outputs = depthwise ? channels * perInput : perInput;
  return tabulate('float32', [...batch, ...output, outputs], (at, position) => {
    const pixel = Math.floor(position / outputs);
    const channel = itemAt(at, -1);
    const image = Math.floor(pixel / taps.length) * cells;
    const first = depthwise ? Math.floor(channel / perInput) : 0;
    const sum = new Sum();
    for (const tap of itemAt(taps, pixel % taps.length)) {
      for (let c = first; c < (depthwise ? first + 1 : channels); c++) {
        sum.add(
          itemAt(values, (image + tap.input) * channels + c) *
            itemAt(weights, (tap.filter * channels + c) * perInput + (channel % perInput)),
        );
      }
    }
    return sum.cell();
  });
}

/** Moves the channels of a batch of images between the last axis and the second. */
function permuted<T extends Pick<ExpectedTensor, 'shape' | 'data' | 'error'>>(x: T, order: readonly number[]): T {
  const shape = order.map((axis) => itemAt(x.shape, axis));
  const move = (data: ArrayLike<number>) =>
    moved({ shape: x.shape, data } as Tensor, shape, (at) => at.map((_, axis) => itemAt(at, order.indexOf(axis)))).data;
  return { ...x, shape, data: move(x.data), error: x.error && move(x.error) };
}

/** The first edition drew no other padding than `'valid'` and `'same'` for some operations. */
const laterPadding = (d: Draws, options: WindowOptions) => ({ dilate: true, ...(d.everyAttribute && options) });

function drawChannelsFirst(d: Draws) {
  const { input, filter: sides, ...sliding } = drawWindow(d, 2, laterPadding(d, NUMBER_PADDING));
  const channels = drawChannels(d);
  const x = d.tensor([d.integer(1, 2), channels, ...input], TAME);
  return { x, filter: d.tensor([...sides, channels, drawChannels(d)], TAME), ...sliding };
}

function drawConv2d(d: Draws): unknown[] {
  const channelsFirst = d.flag(0.25);
  const { x, filter, strides, pad, dilations, rounding } = channelsFirst
    ? drawChannelsFirst(d)
    : drawConvolution(d, 2, { dilate: true, ...EVERY_PADDING });
  return [x, filter, d.sides(strides), pad, channelsFirst ? 'NCHW' : 'NHWC', d.sides(dilations), rounding];
}

function conv2d(depthwise: boolean) {
  return (
    x: Tensor,
    filter: Tensor,
    strides: PerAxis,
    pad: Padding,
    format: string,
    dilations: PerAxis,
    rounding: Rounding,
  ) => {
    const sliding = { strides, pad, dilations, rounding };
    if (format !== 'NCHW') return convolve(x, filter, sliding, depthwise);
    return permuted(convolve(permuted(x, [0, 2, 3, 1]), filter, sliding), [0, 3, 1, 2]);
  };
}

/** The gradient of a convolution with respect to its input. */
function transposed(op: string, rank: number): Operation {
  return {
    op,
    args: drawn((d) => {
      const window = drawWindow(d, rank, rank === 2 && d.everyAttribute ? EVERY_PADDING : {});
      const batch = drawBatch(d);
      const inputs = drawChannels(d);
      const outputs = drawChannels(d);
      const x = d.tensor([...batch, ...slide(window).output, outputs], TAME);
      return [
        x,
        d.tensor([...window.filter, inputs, outputs], TAME),
        [...batch, ...window.input, inputs],
        d.sides(window.strides),
        window.pad,
        window.rounding,
      ];
    }),
    reference(x: Tensor, filter: Tensor, shape: number[], strides: PerAxis, pad: Padding, rounding: Rounding) {
      const { spatial, channels } = partsOf(shape, rank);
      const { taps } = slide({ input: spatial, filter: filter.shape.slice(0, rank), strides, pad, rounding });
      const weights = filter.data;
      const outputs = itemAt(x.shape, -1);
      const sums = Array.from({ length: sizeOf(shape) }, () => new Sum());
      for (const [position, value] of x.data.entries()) {
        const pixel = Math.floor(position / outputs);
        const image = Math.floor(pixel / taps.length) * sizeOf(spatial);
        for (const tap of itemAt(taps, pixel % taps.length)) {
          for (let c = 0; c < channels; c++) {
            itemAt(sums, (image + tap.input) * channels + c).add(
              value * itemAt(weights, (tap.filter * channels + c) * outputs + (position % outputs)),
            );
          }
        }
      }
      return fromCells(
        'float32',
        shape,
        sums.map((sum) => sum.cell()),
      );
    },
  };
}

interface FusedOptions extends Omit<Sliding, 'rounding'>, Fusion {
  readonly x: Tensor;
  readonly filter: Tensor;
  readonly dataFormat?: 'NCHW';
  readonly dimRoundingMode?: Rounding;
}

function fused(op: string, depthwise: boolean): Operation {
  return {
    op,
    args: drawn((d) => {
      // A depthwise convolution is documented to take channels last only.
      const dataFormat = depthwise ? undefined : d.attribute(undefined, undefined, 'NCHW');
      const { x, filter, strides, pad, dilations, rounding } = dataFormat
        ? drawChannelsFirst(d)
        : drawConvolution(d, 2, laterPadding(d, EVERY_PADDING));
      const later = { ...(dataFormat && { dataFormat }), ...(rounding && { dimRoundingMode: rounding }) };
      const fusion = drawFusion(d, sizeOf(filter.shape.slice(depthwise ? 2 : 3)));
      return [{ x, filter, strides, pad, dilations, ...later, ...fusion }];
    }),
    reference(options: FusedOptions) {
      const sliding = { ...options, rounding: options.dimRoundingMode };
      const onChannelsLast = (x: Tensor) => fuse(convolve(x, options.filter, sliding, depthwise), options);
      if (!options.dataFormat) return onChannelsLast(options.x);
      return permuted(onChannelsLast(permuted(options.x, [0, 2, 3, 1])), [0, 3, 1, 2]);
    },
  };
}

function separable(
  x: Tensor,
  depthwise: Tensor,
  pointwise: Tensor,
  strides: PerAxis,
  pad: Padding,
  dilations: PerAxis,
) {
  const middle = convolve(x, depthwise, { strides, pad, dilations }, true);
  const [channels, outputs] = pointwise.shape.slice(2) as [number, number];
  const weightAt = reader(pointwise);
  return tabulate('float32', middle.shape.with(-1, outputs), (at, position) => {
    const start = Math.floor(position / outputs) * channels;
    const sum = new Sum();
    let inherited = 0;
    for (let c = 0; c < channels; c++) {
      const weight = weightAt([0, 0, c, itemAt(at, -1)]);
      sum.add(itemAt(middle.data, start + c) * weight);
      inherited += itemAt(present(middle.error), start + c) * Math.abs(weight);
    }
    return [sum.value, sum.error + inherited];
  });
}

export const CONVOLUTIONS: readonly Operation[] = [
  {
    op: 'conv1d',
    args: drawn((d) => {
      const { x, filter, strides, pad, dilations, rounding } = drawConvolution(d, 1, laterPadding(d, EVERY_PADDING));
      // Explicit padding is given as for an image of one row.
      const padding = typeof pad === 'object' ? [[0, 0], ...pad] : pad;
      return [x, filter, strides[0], padding, 'NWC', dilations[0], rounding];
    }),
    reference(
      x: Tensor,
      filter: Tensor,
      strides: PerAxis,
      pad: Padding,
      _: string,
      dilations: PerAxis,
      rounding: Rounding,
    ) {
      return convolve(x, filter, { strides, pad: typeof pad === 'object' ? pad.slice(1) : pad, dilations, rounding });
    },
  },
  { op: 'conv2d', args: drawn(drawConv2d), reference: conv2d(false) },
  {
    op: 'conv3d',
    args: drawn((d) => {
      const { x, filter, strides, pad, dilations } = drawConvolution(d, 3, { dilate: true });
      return [x, filter, d.sides(strides), pad, 'NDHWC', d.sides(dilations)];
    }),
    reference: conv2d(false),
  },
  {
    op: 'depthwiseConv2d',
    args: drawn((d) => {
      const { x, filter, strides, pad, dilations, rounding } = drawConvolution(d, 2, {
        dilate: true,
        ...EVERY_PADDING,
      });
      return [x, filter, d.sides(strides), pad, 'NHWC', d.sides(dilations), rounding];
    }),
    reference: conv2d(true),
  },
  {
    op: 'separableConv2d',
    args: drawn((d) => {
      const { x, filter, strides, pad, dilations } = drawConvolution(d, 2, { dilate: true });
      return [
        x,
        filter,
        d.tensor([1, 1, sizeOf(filter.shape.slice(2)), d.integer(1, 4)], TAME),
        strides,
        pad,
        dilations,
      ];
    }),
    reference: separable,
  },
  transposed('conv2dTranspose', 2),
  transposed('conv3dTranspose', 3),
  fused('fused.conv2d', false),
  fused('fused.depthwiseConv2d', true),
];
