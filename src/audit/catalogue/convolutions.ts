import { sizeOf } from '../../tensor/shape.js';
import type { ExpectedTensor, Operation } from '../operation.js';
import { drawn, type Draws, TAME, type Tensor } from './draws.js';
import { fromCells, moved, reader, Sum, tabulate } from './expect.js';
import { drawFusion, fuse, type Fusion } from './fusion.js';
import { drawBatch, drawWindow, type Padding, partsOf, type Rounding, type Sides } from './windows.js';
import { slide, type Window, type WindowOptions } from './windows.js';

type Sliding = Omit<Window, 'input' | 'filter'>;

const EVERY_PADDING = { dilate: true, pads: ['number', 'explicit'], round: true } as const;

/** Multiples of four take the backends' vector paths. */
const drawChannels = (d: Draws) => d.pick(1, 2, 3, 4, 8);

function drawConvolution(d: Draws, rank: number, options: WindowOptions, batch = drawBatch(d)) {
  const { input, filter: sides, ...sliding } = drawWindow(d, rank, options);
  const [inputs, outputs] = [drawChannels(d), drawChannels(d)];
  const x = d.tensor([...batch, ...input, inputs], TAME);
  return { x, filter: d.tensor([...sides, inputs, outputs], TAME), ...sliding };
}

/** A depthwise convolution keeps its input channels apart, where any other adds them up. */
function convolve(x: Tensor, filter: Tensor, sliding: Sliding, depthwise = false): ExpectedTensor {
  const rank = filter.shape.length - 2;
  const { batch, spatial, channels } = partsOf(x.shape, rank);
  const { output, taps } = slide({ ...sliding, input: spatial, filter: filter.shape.slice(0, rank) });
  const [values, weights, perInput, cells] = [x.data, filter.data, filter.shape.at(-1)!, sizeOf(spatial)];
  const outputs = depthwise ? channels * perInput : perInput;
  return tabulate('float32', [...batch, ...output, outputs], (at, position) => {
    const [pixel, channel] = [Math.floor(position / outputs), at.at(-1)!];
    const image = Math.floor(pixel / taps.length) * cells;
    const first = depthwise ? Math.floor(channel / perInput) : 0;
    const sum = new Sum();
    for (const tap of taps[pixel % taps.length]!) {
      for (let c = first; c < (depthwise ? first + 1 : channels); c++) {
        sum.add(
          values[(image + tap.input) * channels + c]! *
            weights[(tap.filter * channels + c) * perInput + (channel % perInput)]!,
        );
      }
    }
    return sum.cell();
  });
}

/** Moves the channels of a batch of images between the last axis and the second. */
function permuted<T extends Pick<ExpectedTensor, 'shape' | 'data' | 'error'>>(x: T, order: readonly number[]): T {
  const shape = order.map((axis) => x.shape[axis]!);
  const move = (data: ArrayLike<number>) =>
    moved({ shape: x.shape, data } as Tensor, shape, (at) => at.map((_, axis) => at[order.indexOf(axis)]!)).data;
  return { ...x, shape, data: move(x.data), error: x.error && move(x.error) };
}

function drawConv2d(d: Draws): unknown[] {
  if (!d.flag(0.25)) {
    const { x, filter, strides, pad, dilations, rounding } = drawConvolution(d, 2, EVERY_PADDING);
    return [x, filter, strides, pad, 'NHWC', dilations, rounding];
  }
  const { input, filter, strides, pad, dilations } = drawWindow(d, 2, { dilate: true });
  const channels = drawChannels(d);
  const x = d.tensor([d.integer(1, 2), channels, ...input], TAME);
  return [x, d.tensor([...filter, channels, drawChannels(d)], TAME), strides, pad, 'NCHW', dilations];
}

function conv2d(depthwise: boolean) {
  return (
    x: Tensor,
    filter: Tensor,
    strides: Sides,
    pad: Padding,
    format: string,
    dilations: Sides,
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
      const window = drawWindow(d, rank);
      const [batch, inputs, outputs] = [drawBatch(d), drawChannels(d), drawChannels(d)];
      const x = d.tensor([...batch, ...slide(window).output, outputs], TAME);
      return [
        x,
        d.tensor([...window.filter, inputs, outputs], TAME),
        [...batch, ...window.input, inputs],
        window.strides,
        window.pad,
      ];
    }),
    reference(x: Tensor, filter: Tensor, shape: number[], strides: Sides, pad: Padding) {
      const { spatial, channels } = partsOf(shape, rank);
      const { taps } = slide({ input: spatial, filter: filter.shape.slice(0, rank), strides, pad });
      const [weights, outputs] = [filter.data, x.shape.at(-1)!];
      const sums = Array.from({ length: sizeOf(shape) }, () => new Sum());
      for (const [position, value] of x.data.entries()) {
        const pixel = Math.floor(position / outputs);
        const image = Math.floor(pixel / taps.length) * sizeOf(spatial);
        for (const tap of taps[pixel % taps.length]!) {
          for (let c = 0; c < channels; c++) {
            sums[(image + tap.input) * channels + c]!.add(
              value * weights[(tap.filter * channels + c) * outputs + (position % outputs)]!,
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

function fused(op: string, depthwise: boolean): Operation {
  return {
    op,
    args: drawn((d) => {
      const { x, filter, strides, pad, dilations } = drawConvolution(d, 2, { dilate: true });
      return [{ x, filter, strides, pad, dilations, ...drawFusion(d, sizeOf(filter.shape.slice(depthwise ? 2 : 3))) }];
    }),
    reference: (options: { x: Tensor; filter: Tensor } & Sliding & Fusion) =>
      fuse(convolve(options.x, options.filter, options, depthwise), options),
  };
}

function separable(x: Tensor, depthwise: Tensor, pointwise: Tensor, strides: Sides, pad: Padding, dilations: Sides) {
  const middle = convolve(x, depthwise, { strides, pad, dilations }, true);
  const [channels, outputs] = pointwise.shape.slice(2) as [number, number];
  const weightAt = reader(pointwise);
  return tabulate('float32', middle.shape.with(-1, outputs), (at, position) => {
    const start = Math.floor(position / outputs) * channels;
    const sum = new Sum();
    let inherited = 0;
    for (let c = 0; c < channels; c++) {
      const weight = weightAt([0, 0, c, at.at(-1)!]);
      sum.add(middle.data[start + c]! * weight);
      inherited += middle.error![start + c]! * Math.abs(weight);
    }
    return [sum.value, sum.error + inherited];
  });
}

export const CONVOLUTIONS: readonly Operation[] = [
  {
    op: 'conv1d',
    args: drawn((d) => {
      const { x, filter, strides, pad, dilations } = drawConvolution(d, 1, { dilate: true });
      return [x, filter, strides[0], pad, 'NWC', dilations[0]];
    }),
    reference: conv2d(false),
  },
  { op: 'conv2d', args: drawn(drawConv2d), reference: conv2d(false) },
  {
    op: 'conv3d',
    args: drawn((d) => {
      const { x, filter, strides, pad, dilations } = drawConvolution(d, 3, { dilate: true });
      return [x, filter, strides, pad, 'NDHWC', dilations];
    }),
    reference: conv2d(false),
  },
  {
    op: 'depthwiseConv2d',
    args: drawn((d) => {
      const { x, filter, strides, pad, dilations, rounding } = drawConvolution(d, 2, EVERY_PADDING);
      return [x, filter, strides, pad, 'NHWC', dilations, rounding];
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
