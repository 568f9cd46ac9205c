// The sliding windows of convolutions and pooling, by TensorFlow's rules.
import { type Shape, stridesOf } from '../../tensor/shape.js';
import type { Draws } from './draws.js';
import { forEachIndex } from './expect.js';

export type Sides = number | readonly number[];
/** The explicit form has a pair for every axis of a batch in channels-last order. */
export type Padding = 'valid' | 'same' | number | readonly (readonly [number, number])[];
export type Rounding = 'floor' | 'round' | 'ceil' | undefined;

export interface Window {
  /** The spatial sides of the input, then of the filter. */
  readonly input: Shape;
  readonly filter: Sides;
  readonly strides: Sides;
  readonly dilations?: Sides;
  readonly pad: Padding;
  readonly rounding?: Rounding;
}

export interface WindowOptions {
  readonly dilate?: boolean;
  /** Beyond `'valid'` and `'same'`. */
  readonly pads?: readonly ('number' | 'explicit')[];
  readonly round?: boolean;
}

const sideOf = (sides: Sides, axis: number) => (typeof sides === 'number' ? sides : sides[axis]!);

/** A window that fits its input, and whose padding is narrower than itself. */
export function drawWindow(d: Draws, rank: number, { dilate, pads = [], round }: WindowOptions = {}) {
  const each = <T>(item: (axis: number) => T) =>
    d.source.span('sides', () => Array.from({ length: rank }, (_, axis) => item(axis)));
  const dilated = Boolean(dilate) && d.flag(0.3);
  const filter = each(() => d.integer(1, rank === 3 ? 2 : 3));
  // Only one of the two may be above 1.
  const steps = each(() => d.pick(1, 1, 2, 3));
  const ones = steps.map(() => 1);
  const [strides, dilations] = dilated ? [ones, steps] : [steps, ones];
  const long = d.integer(0, rank - 1);
  const input = each(
    (axis) => (filter[axis]! - 1) * dilations[axis]! + d.side(axis === long ? [129, 33, 9][rank - 1] : 4, 1),
  );
  const form = d.pick('valid', 'same', ...pads);
  const narrower = (side: number) => d.integer(0, side - 1);
  const explicit = () => [[0, 0], ...filter.map((side) => [narrower(side), narrower(side)] as const), [0, 0]] as const;
  const pad: Padding = form === 'number' ? narrower(Math.min(...filter)) : form === 'explicit' ? explicit() : form;
  const rounding = round && typeof pad !== 'string' ? d.pick(undefined, 'floor', 'round', 'ceil') : undefined;
  return { input, filter, strides, dilations, pad, rounding } satisfies Window;
}

/** One element under a window: its row-major positions among the input's and the filter's spatial cells. */
export interface Tap {
  readonly input: number;
  readonly filter: number;
}

function axisOf({ input, filter, strides, dilations = 1, pad, rounding = 'floor' }: Window, axis: number) {
  const [side, stride, dilation] = [input[axis]!, sideOf(strides, axis), sideOf(dilations, axis)];
  const reach = (sideOf(filter, axis) - 1) * dilation + 1;
  if (pad === 'same') {
    const output = Math.ceil(side / stride);
    return { stride, dilation, output, before: Math.max(0, (output - 1) * stride + reach - side) >> 1 };
  }
  const [before, after] = pad === 'valid' ? [0, 0] : typeof pad === 'number' ? [pad, pad] : pad[axis + 1]!;
  return { stride, dilation, output: Math[rounding]((side + before + after - reach) / stride) + 1, before };
}

/** The output's spatial sides, and for each of its spatial cells the taps that fall inside the input. */
export function slide(window: Window): { output: number[]; taps: Tap[][] } {
  const axes = window.input.map((_, axis) => axisOf(window, axis));
  const output = axes.map((axis) => axis.output);
  const strides = stridesOf(window.input);
  const filterShape = axes.map((_, axis) => sideOf(window.filter, axis));
  const taps: Tap[][] = [];
  forEachIndex(output, (at) => {
    const inside: Tap[] = [];
    forEachIndex(filterShape, (offset, filter) => {
      const input = axes.reduce((position, { stride, dilation, before }, axis) => {
        const along = at[axis]! * stride + offset[axis]! * dilation - before;
        return along >= 0 && along < window.input[axis]! ? position + along * strides[axis]! : NaN;
      }, 0);
      if (!Number.isNaN(input)) inside.push({ input, filter });
    });
    taps.push(inside);
  });
  return { output, taps };
}

/** A channels-last shape, whose batch axis may be absent. */
export function partsOf(shape: Shape, rank: number) {
  return { batch: shape.slice(0, -rank - 1), spatial: shape.slice(-rank - 1, -1), channels: shape.at(-1)! };
}

export const drawBatch = (d: Draws) => (d.flag(0.8) ? [d.integer(1, 2)] : []);
