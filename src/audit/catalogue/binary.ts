// Functions of two elements, with broadcasting.
import { itemAt } from '../../core/present.js';
import { broadcastShapes } from '../../tensor/shape.js';
import type { AuditDType, Operation } from '../operation.js';
import { ANY, drawn, FINITE, FLOAT, HUGE, NUMERIC, type Palette, REAL, SMALL_INTEGERS } from './draws.js';
import { SPECIAL, SUMMABLE, type Tensor } from './draws.js';
import { type Cell, expUlps, FLUSH, forEachIndex, INT_MAX, logError, reader, Sum, tabulate } from './expect.js';
import { ULP, UNSPECIFIED, within } from './expect.js';

interface BinaryOptions {
  readonly dtypes?: readonly AuditDType[];
  readonly palette?: Palette;
  /** Default: the same as the first operand's. */
  readonly second?: Palette;
  /** The result's dtype, given the operands'. Default: theirs. */
  readonly gives?: (dtype: string) => string | undefined;
  /** The finite operands on which WGSL leaves the result open. */
  readonly open?: (a: number, b: number) => boolean;
}

/** A row for a function of two elements, with broadcasting. */
export function binary(
  op: string,
  f: (a: number, b: number, whole: boolean) => Cell,
  options: BinaryOptions = {},
): Operation {
  const { dtypes = FLOAT, palette = ANY, second = palette, gives = (dtype) => dtype, open } = options;
  return {
    op,
    dtypes,
    args: drawn(
      (d) => d.everyValue(2) ?? d.broadcastable(2).map((shape, i) => d.tensor(shape, i === 0 ? palette : second)),
    ),
    reference(a: Tensor, b: Tensor) {
      const left = reader(a);
      const right = reader(b);
      const shape = broadcastShapes([a.shape, b.shape]);
      let isOpen = false;
      if (open) forEachIndex(shape, (at) => (isOpen ||= open(left(at), right(at))));
      const whole = (a.dtype as string) === 'int32';
      return { ...tabulate(gives(a.dtype), shape, (at) => f(left(at), right(at), whole)), open: isOpen };
    },
  };
}

const comparison = (op: string, holds: (a: number, b: number) => boolean, dtypes: readonly AuditDType[] = NUMERIC) =>
  binary(op, (a, b) => Number(holds(a, b)), { dtypes, gives: () => 'bool' });

const integers = (reach: number) => [SMALL_INTEGERS, { maxMagnitude: reach }, {}];
const ADDENDS: Palette = { ...ANY, int32: integers(2 ** 30) };
const FACTORS: Palette = { float32: [{}, { maxMagnitude: 1e18 }, SPECIAL], int32: integers(46340) };

// An integer division by zero, or of the least int32 by -1, has no result, and may trap.
const DIVIDENDS: Palette = { float32: [{}, { maxMagnitude: 1e4 }], int32: [SMALL_INTEGERS, { min: -INT_MAX }] };
const DIVISORS: Palette = {
  float32: [{ minMagnitude: 2 ** -10 }],
  int32: [{ minMagnitude: 1, maxMagnitude: 9 }, { minMagnitude: 1, maxMagnitude: 9 }, { minMagnitude: 1 }],
};
const division = { dtypes: NUMERIC, palette: DIVIDENDS, second: DIVISORS };

/** For floats, a quotient that rounding could carry across a whole number, or flush to zero, has no one floor. */
function floored(a: number, b: number, whole: boolean, cell: (floor: number) => Cell): Cell {
  const quotient = a / b;
  const slip = 8 * ULP * Math.abs(quotient) + FLUSH;
  const doubtful = !whole && a !== 0 && Number.isFinite(a * b) && Math.abs(quotient - Math.round(quotient)) <= slip;
  return doubtful ? UNSPECIFIED : cell(Math.floor(quotient));
}

/** A remainder within rounding of the divisor may wrap round to 0, as `mod(1e-7, -3)` does. */
function modulo(a: number, b: number, whole: boolean): Cell {
  return floored(a, b, whole, (floor) => {
    const remainder = a - b * floor;
    const error = 4 * ULP * (Math.abs(a) + Math.abs(b));
    return !whole && Math.abs(b - remainder) <= error ? [b / 2, Math.abs(b) / 2 + error] : [remainder, error];
  });
}

const divide = (a: number, b: number, whole: boolean) => (whole ? Math.floor(a / b) : within(a / b, 3));

/** WGSL allows what `exp2(y * log2(x))` gives. */
function power(x: number, y: number): Cell {
  const logarithm = Math.log(Math.abs(x));
  const ulps = x === 0 ? 0 : expUlps(y * logarithm) + (Math.abs(y) * logError(logarithm)) / ULP;
  return within(x ** y, 2 * ulps);
}

export const BINARY: readonly Operation[] = [
  binary('add', (a, b) => within(a + b, 1), { dtypes: NUMERIC, palette: ADDENDS }),
  binary('sub', (a, b) => within(a - b, 1), { dtypes: NUMERIC, palette: ADDENDS }),
  binary('mul', (a, b) => within(a * b, 1), { dtypes: NUMERIC, palette: FACTORS }),
  binary('div', divide, {
    dtypes: NUMERIC,
    palette: { ...DIVIDENDS, float32: ANY.float32 },
    second: { ...DIVISORS, float32: [{ minMagnitude: 2 ** -10 }, HUGE, SPECIAL] },
  }),
  binary('divNoNan', (a, b) => (b === 0 ? 0 : within(a / b, 3)), { palette: SUMMABLE, open: (_, b) => b === 0 }),
  // The backends differ on the dtype for floats, and the documentation does not say.
  binary('floorDiv', (a, b, whole) => floored(a, b, whole, (floor) => floor), {
    ...division,
    gives: (dtype) => (dtype === 'int32' ? dtype : undefined),
  }),
  binary('mod', modulo, division),
  binary('pow', power, {
    dtypes: NUMERIC,
    palette: { float32: [{ min: 2 ** -10, max: 10 }, {}], int32: [SMALL_INTEGERS] },
    second: {
      float32: [{ maxMagnitude: 5 }],
      int32: [
        { min: 0, max: 3 },
        { min: 0, max: 9 },
      ],
    },
    open: (x) => x === 0,
  }),
  binary('squaredDifference', (a, b) => within((a - b) ** 2, 4), { dtypes: NUMERIC, palette: FACTORS }),
  binary('maximum', (a, b) => Math.max(a, b), { dtypes: NUMERIC, palette: FINITE }),
  binary('minimum', (a, b) => Math.min(a, b), { dtypes: NUMERIC, palette: FINITE }),
  binary('atan2', (y, x) => within(Math.atan2(y, x), 4096), {
    palette: { float32: [{ minMagnitude: 2 ** -20 }, { maxMagnitude: 1e6 }, SPECIAL] },
    open: (y, x) => x === 0 || y === 0,
  }),
  comparison('equal', (a, b) => a === b, REAL),
  comparison('notEqual', (a, b) => a !== b, REAL),
  comparison('less', (a, b) => a < b),
  comparison('lessEqual', (a, b) => a <= b),
  comparison('greater', (a, b) => a > b),
  comparison('greaterEqual', (a, b) => a >= b),
  comparison('logicalAnd', (a, b) => a + b === 2, ['bool']),
  comparison('logicalOr', (a, b) => a + b > 0, ['bool']),
  comparison('logicalXor', (a, b) => a !== b, ['bool']),
  {
    ...binary('bitwiseAnd', (a, b) => a & b, { dtypes: ['int32'] }),
    args: drawn((d) => {
      const shape = d.shape();
      return [d.tensor(shape), d.tensor(shape)];
    }),
  },
  {
    op: 'addN',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const shape = d.shape();
      // More would pass the number of buffers that every WebGPU device can bind.
      return [d.source.repeat('term', { min: 1, max: 5 }, () => d.tensor(shape, SUMMABLE))];
    }),
    reference: (terms: [Tensor]) =>
      tabulate(terms[0].dtype, terms[0].shape, (_, i) =>
        Sum.of(terms.map(({ data }) => itemAt(data, i))).cell(terms[0].dtype),
      ),
  },
  {
    op: 'where',
    dtypes: REAL,
    args: drawn((d) => {
      const [condition, a, b] = d.broadcastable(3) as [number[], number[], number[]];
      // The documentation aligns a lone vector with the first axis, and the code with the last.
      const unambiguous = condition.length === 1 && Math.max(a.length, b.length) > 1 ? [1, ...condition] : condition;
      return [d.tensor(unambiguous, ANY, 'bool'), d.tensor(a), d.tensor(b)];
    }),
    reference(condition: Tensor, a: Tensor, b: Tensor) {
      const test = reader(condition);
      const first = reader(a);
      const second = reader(b);
      return tabulate(a.dtype, broadcastShapes([condition.shape, a.shape, b.shape]), (at) =>
        (test(at) ? first : second)(at),
      );
    },
  },
];
