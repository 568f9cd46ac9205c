// Operations that make a tensor from attributes alone.
import type { Shape } from '../../tensor/shape.js';
import type { Operation } from '../operation.js';
import { drawn, type Draws, NUMERIC, REAL } from './draws.js';
import { tabulate, ULP } from './expect.js';

function drawRange(d: Draws): unknown[] {
  const start = d.pick(0, 1, -7, 1000);
  const step = d.pick(1, 2, 3, -1, -4);
  const fraction = d.dtype === 'float32' ? d.attribute(1, 0.25) : 1;
  return [start, start + Math.sign(step) * d.side(), step * fraction, d.dtype];
}

const constant = (op: string, value: number): Operation => ({
  op,
  dtypes: REAL,
  args: drawn((d) => [d.shape(), d.dtype]),
  reference: (shape: Shape, dtype: string) => tabulate(dtype, shape, () => value),
});

export const CREATION: readonly Operation[] = [
  constant('zeros', 0),
  constant('ones', 1),
  {
    op: 'fill',
    dtypes: REAL,
    args: drawn((d) => [d.shape(), d.scalar(), d.dtype]),
    reference: (shape: Shape, value: number, dtype: string) => tabulate(dtype, shape, () => value),
  },
  {
    op: 'eye',
    dtypes: REAL,
    args: drawn((d) => [
      d.side(17),
      d.attribute(false, false, true) ? undefined : d.side(17),
      d.flag() ? d.shape({ minRank: 1, maxRank: 2, maxSize: 6 }) : undefined,
      d.dtype,
    ]),
    reference: (rows: number, columns: number = rows, batch: Shape = [], dtype: string) =>
      tabulate(dtype, [...batch, rows, columns], (at) => Number(at.at(-1) === at.at(-2))),
  },
  {
    op: 'range',
    dtypes: NUMERIC,
    args: drawn(drawRange),
    reference: (start: number, stop: number, step: number, dtype: string) =>
      tabulate(dtype, [Math.abs(Math.ceil((stop - start) / step))], (_, i) => start + i * step),
  },
  {
    op: 'linspace',
    args: drawn((d) => [d.scalar(), d.scalar(), d.side(257, 1)]),
    // The step may be added again and again.
    reference: (start: number, stop: number, count: number) =>
      tabulate('float32', [count], (_, i) => [
        start + (i && (i * (stop - start)) / (count - 1)),
        (i + 6) * ULP * (Math.abs(start) + Math.abs(stop)),
      ]),
  },
];
