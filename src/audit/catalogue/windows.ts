// The sliding windows of convolutions and pooling, by TensorFlow's rules.
import { itemAt } from '../../core/present.js';
import { type Shape, stridesOf } from '../../tensor/shape.js';
import type { Draws } from './draws.js';
import { forEachIndex } from './expect.js';

/** A number for each spatial axis, or one for them all. */
export type PerAxis = number | readonly number[];
/** The explicit form has a pair for every axis of a batch in channels-last order. */
export type Padding = 'valid' | 'same' | number | readonly (readonly [number, number])[];
export type Rounding = 'floor' | 'round' | 'ceil' | undefined;

export interface Window {
  /** The spatial sides of the input, then of the filter. */
  readonly input: Shape;
  readonly filter: PerAxis;
  readonly strides: PerAxis;
  readonly dilations?: PerAxis;
  readonly pad: Padding;
  readonly rounding?: Rounding;
}

export interface WindowOptions {
  readonly dilate?: boolean;
  /** Beyond `'valid'` and `'same'`. */
  readonly pads?: readonly ('number' | 'explicit')[];
  readonly round?: boolean;
}

export const EVERY_PADDING = { pads: ['number', 'explicit'], round: true } as const;
export const NUMBER_PADDING = { pads: ['number'], round: true } as const;

const sideOf = (sides: PerAxis, axis: number) => (typeof sides === 'number' ? sides : itemAt(sides, axis));

/** Shrinking goes toward the front, and `'ceil'` shows all that `'round'` does. The first edition's order must stay. */
const drawRounding = (d: Draws): Rounding =>
  d.everyAttribute ? d.pick(undefined, 'ceil', 'ceil', 'round', 'floor') : d.pick(undefined, 'floor', 'round', 'ceil');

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
    (axis) =>
      (itemAt(filter, axis) - 1) * itemAt(dilations, axis) + d.side(axis === long ? [129, 33, 9][rank - 1] : 4, 1),
  );
  const form = d.pick('valid', 'same', ...pads);
  const narrower = (side: number) => d.integer(0, side - 1);
  const explicit = () => [[0, 0], ...filter.map((side) => [narrower(side), narrower(side)] as const), [0, 0]] as const;
  const pad: Padding = form === 'number' ? narrower(Math.min(...filter)) : form === 'explicit' ? explicit() : form;
  const rounding = round && typeof pad !== 'string' ? drawRounding(d) : undefined;
  const window = { input, filter, strides, dilations, pad, rounding } satisfies Window;
  const roundsUp = rounding === 'ceil' || rounding === 'round';
  return d.everyAttribute && roundsUp && !dilated ? withRemainder(window, long) : window;
}

/** Rounding up changes something only where the last step along an axis falls short. This makes sure of one. */
function withRemainder<W extends Window & { input: number[]; strides: number[] }>(window: W, axis: number): W {
  const strided = { ...window, strides: window.strides.with(axis, Math.max(2, itemAt(window.strides, axis))) };
  const outputWith = (rounding: Rounding) => axisOf({ ...strided, rounding }, axis).output;
  if (outputWith('ceil') > outputWith('floor')) return strided;
  return { ...strided, input: window.input.with(axis, itemAt(window.input, axis) + 1) };
}

/** One element under a window: its row-major positions among the input's and the filter's spatial cells. */
export interface Tap {
  readonly input: number;
  readonly filter: number;
}

function axisOf({ input, filter, strides, dilations = 1, pad, rounding = 'floor' }: Window, axis: number) {
  const side = itemAt(input, axis);
  const stride = sideOf(strides, axis);
  const dilation = sideOf(dilations, axis);
  const reach = (sideOf(filter, axis) - 1) * dilation + 1;
  if (pad === 'same') {
    const output = Math.ceil(side / stride);
    return { stride, dilation, output, before: Math.max(0, (output - 1) * stride + reach - side) >> 1 };
  }
  const [before, after] = pad === 'valid' ? [0, 0] : typeof pad === 'number' ? [pad, pad] : itemAt(pad, axis + 1);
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
        const along = itemAt(at, axis) * stride + itemAt(offset, axis) * dilation - before;
        return along >= 0 && along < itemAt(window.input, axis) ? position + along * itemAt(strides, axis) : NaN;
      }, 0);
      if (!Number.isNaN(input)) inside.push({ input, filter });
    });
    taps.push(inside);
  });
  return { output, taps };
}

/** A channels-last shape, whose batch axis may be absent. */
export function partsOf(shape: Shape, rank: number) {
  return { batch: shape.slice(0, -rank - 1), spatial: shape.slice(-rank - 1, -1), channels: itemAt(shape, -1) };
}

export const drawBatch = (d: Draws) => (d.flag(0.8) ? [d.integer(1, 2)] : []);
