// A row: one operation, how to draw its arguments, and what it should give.
import type { Arbitrary } from 'fast-check';
import { checkTolerance, type Tolerance } from '../compare/tolerance.js';
import { checkFunction, checkOneOf, checkOptions, show } from '../core/options.js';

export const AUDIT_DTYPES = ['float32', 'int32', 'bool', 'complex64'] as const;
export type AuditDType = (typeof AUDIT_DTYPES)[number];

export const isAuditDType = (dtype: string) => AUDIT_DTYPES.includes(dtype as AuditDType);

/** What one output of an operation should be. A `HostTensor` will do. */
export interface ExpectedTensor {
  readonly shape: readonly number[];
  /** In row-major order, and unrounded. A complex element is its two parts in turn. */
  readonly data: ArrayLike<number>;
  /** `'float64'` stands for `'float32'`. Default: any dtype is right. */
  readonly dtype?: string;
  /** How far off each entry of `data` may be; `Infinity` where nothing is promised. Default: the row's `tolerance`. */
  readonly error?: ArrayLike<number>;
  /** WGSL leaves this result open, so other values on WebGPU are a note. Default: only if NaN or an infinity is involved. */
  readonly open?: boolean;
}

/** One row of the audit's catalogue. */
export interface Operation {
  /** The function's name on `tf`, such as `'add'` or `'image.resizeBilinear'`. With `run` or `module`, any name. */
  readonly op: string;
  /** Each is audited on its own, so that a fault in one does not hide a fault in the next. Default `['float32']`. */
  readonly dtypes?: readonly AuditDType[];
  /** Valid arguments, as a list. Host tensors in it arrive as `tf.Tensor`; the rest must be plain data. */
  args(dtype: AuditDType): Arbitrary<readonly unknown[]>;
  /** The right outputs, in the order of the result's items or keys. Default: what the first backend gives. */
  reference?(...args: never[]): ExpectedTensor | readonly ExpectedTensor[];
  /** The exactness, where the reference gives no `error` of its own. Default `'exact'`. */
  readonly tolerance?: Exclude<Tolerance, 'auto'>;
  /** Your own function. Its source text is run in another process, so it may use only its arguments and `tf`. */
  run?(...args: never[]): unknown;
  /** A file whose export named `op` is the function, for one that needs imports or registers kernels. */
  readonly module?: string | URL;
}

const FIELDS = ['op', 'dtypes', 'args', 'reference', 'tolerance', 'run', 'module'];

export const dtypesOf = (row: Operation): readonly AuditDType[] => row.dtypes ?? ['float32'];

function checkRow(where: string, row: Operation): void {
  checkOptions(where, row, FIELDS);
  const { op, dtypes = ['float32'], tolerance = 'exact', module } = row;
  if (typeof op !== 'string' || !/^[a-z_$][\w$]*(\.[\w$]+)*$/i.test(op)) {
    throw new TypeError(`${where}: op must be a function's name, such as 'gelu', but got ${show(op)}.`);
  }
  if (!Array.isArray(dtypes) || dtypes.length === 0) {
    throw new TypeError(`${where}: dtypes must be a list of one or more, but got ${show(dtypes)}.`);
  }
  for (const dtype of dtypes) checkOneOf(where, 'dtype', dtype, AUDIT_DTYPES);
  checkFunction(where, 'args', row.args);
  if (row.reference !== undefined) checkFunction(where, 'reference', row.reference);
  if (row.run !== undefined) checkFunction(where, 'run', row.run);
  if (checkTolerance(where, tolerance) === 'auto') {
    throw new TypeError(`${where}: tolerance must be 'exact', { rtol, atol } or { ulps }, but got 'auto'.`);
  }
  if (module !== undefined && typeof module !== 'string' && !(module instanceof URL)) {
    throw new TypeError(`${where}: module must be a path or a URL, but got ${show(module)}.`);
  }
  if (module !== undefined && row.run) throw new TypeError(`${where}: run clashes with module. Give one of them.`);
}

/** Checks a user's rows. `where` names the option or file that held them. */
export function checkRows(where: string, rows: unknown): readonly Operation[] {
  if (!Array.isArray(rows)) throw new TypeError(`${where} must be a list of rows, but got ${show(rows)}.`);
  const seen = new Set<string>();
  for (const [i, row] of (rows as Operation[]).entries()) {
    checkRow(`${where}[${i}]`, row);
    if (seen.has(row.op)) throw new TypeError(`${where} has two rows for ${show(row.op)}. Rename or drop one.`);
    seen.add(row.op);
  }
  return rows as Operation[];
}
