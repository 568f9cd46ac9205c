// Fields as a validation or a JavaScript implementation sees them, with every index checked.
import { Fault } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { stridesOf } from '../../tensor/shape.js';
import { argumentsOf, type Call, type Layout, present } from '../call.js';
import { symbolRecord } from '../definition.js';
import { axisNames } from '../geometry.js';
import { type Data, FORMATS, isBig } from '../ir/dtypes.js';
import { cellsOver, indexUnder } from '../ir/grid.js';
import { AXES, type Edge, type FieldInfo, type Pair, type Program, type Triple } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { geometryOf } from '../symbols.js';
import type { FieldSymbol, GlobalSymbol, ParameterSymbol, Symbols } from '../symbols.js';

/** A field as plain JavaScript sees it. Index 0 is the domain's first cell, so the halo before it is negative. */
export interface FieldView {
  /** One index for each of the field's axes, then one for each data dimension. Past the domain it follows the
   * field's edges, and throws outside the declared halo. */
  get(...index: number[]): number;
  /** The same indices, and then the value. */
  set(...indexAndValue: (number | boolean)[]): void;
  /** The whole array in row-major order, with its halo and padding. 64-bit integers are held as numbers. */
  readonly data: Data;
  /** The position in `data` of the domain's first cell. */
  readonly start: number;
  /** The steps in `data` along the field's axes and data dimensions. */
  readonly strides: readonly number[];
}

type Viewed<T> = T extends FieldSymbol
  ? FieldView
  : T extends ParameterSymbol<infer P>
    ? P
    : T extends GlobalSymbol<infer V>
      ? V
      : undefined;

/** The symbols as a validation or a JavaScript implementation receives them. */
export type ValidationArgs<S extends Symbols> = { readonly [Name in keyof S]: Viewed<S[Name]> };

/** Computes a stencil in plain JavaScript. */
export type PlainStencil<S extends Symbols = Symbols, Domain = readonly number[]> = (
  symbols: ValidationArgs<S>,
  context: { readonly domain: Domain },
) => unknown;

interface Dimension {
  readonly first: number;
  readonly end: number;
  readonly stride: number;
  readonly edge?: Edge;
}

class View implements FieldView {
  readonly start: number;
  readonly strides: readonly number[];
  private readonly own: readonly Dimension[];
  /** With the stencil's axes that the field lacks, along which it is broadcast. */
  private readonly broadcast: readonly Dimension[];

  constructor(
    private readonly field: FieldInfo,
    readonly data: Data,
    { start, strides }: Layout,
    { domain, halo, axes }: { domain: Triple; halo: Triple<Pair>; axes: Triple<boolean> },
  ) {
    const along = (axis: 0 | 1 | 2) =>
      field.axes[axis]
        ? {
            first: 0 - halo[axis][0],
            end: cellsOver(field, axis, domain[axis]) + halo[axis][1],
            stride: strides[axis],
            edge: field.edges[axis],
          }
        : { first: -(2 ** 29), end: 2 ** 29, stride: 0 };
    const inner = stridesOf(field.dataDims).map((stride, n) => ({ first: 0, end: itemAt(field.dataDims, n), stride }));
    this.own = [...present(field.axes, AXES).map(along), ...inner];
    this.broadcast = [...present(axes, AXES).map(along), ...inner];
    this.start = start;
    this.strides = this.own.map(({ stride }) => stride);
  }

  private outside(verb: string, index: readonly unknown[]): Fault {
    const ranges = this.own.map(({ first, end }) => `${first} to ${end - 1}`).join(', ');
    const { name } = this.field;
    const problem = [this.own.length, this.broadcast.length].includes(index.length)
      ? `outside its domain and declared halo (${ranges}). Mend the index, or widen the boundary`
      : `but it takes ${this.own.length} indices (${ranges})`;
    return new Fault(`outside ${name}`, `Field ${show(name)} was ${verb} at ${show(index)}, ${problem}.`);
  }

  /** Gives -1 if there is no such cell. */
  private positionOf(index: readonly unknown[], count: number): number {
    const dimensions = count === this.own.length ? this.own : this.broadcast;
    if (count !== dimensions.length) return -1;
    let position = this.start;
    for (let n = 0; n < count; n++) {
      const at = index[n] as number;
      const { first, end, stride } = dimensions[n]!;
      if ((at | 0) !== at || at < first || at >= end) return -1;
      position += at * stride;
    }
    return position;
  }

  /** A read that is not of a cell in memory. */
  private pastEdges(index: readonly number[]): number {
    const dimensions = index.length === this.own.length ? this.own : this.broadcast;
    let fill: number | undefined;
    const folded = index.map((at, n) => {
      const { edge, end = 0 } = dimensions[n] ?? {};
      if (edge === undefined || !Number.isInteger(at) || (at >= 0 && at < end)) return at;
      if (typeof edge === 'number') fill = edge;
      return typeof edge === 'number' ? 0 : indexUnder(edge, at, end);
    });
    const position = this.positionOf(folded, folded.length);
    if (position < 0) throw this.outside('read', index);
    return fill ?? itemAt(this.data, position);
  }

  get(...index: number[]): number {
    const position = this.positionOf(index, index.length);
    return position < 0 ? this.pastEdges(index) : this.data[position]!;
  }

  set(...args: (number | boolean)[]): void {
    const position = this.positionOf(args, args.length - 1);
    if (position < 0) throw this.outside('written', args.slice(0, -1));
    const value = Number(args[args.length - 1]);
    const { dtype } = this.field;
    // A validation has every float in float64.
    if (dtype === 'float16' && this.data instanceof Float32Array) this.data[position] = FORMATS.float16.round(value);
    else this.data[position] = dtype === 'bool' ? Number(value !== 0) : isBig(dtype) ? Math.trunc(value) : value;
  }
}

/** Runs a plain function in place on `arrays`. `user` is what to call it in errors. */
export async function runPlain(
  user: string,
  plain: PlainStencil,
  symbols: Symbols,
  program: Program,
  call: Call,
  arrays: readonly Data[],
) {
  const { axes } = program;
  const values = new Map(program.globals);
  for (const [n, field] of argumentsOf(program).entries()) {
    const { halo } = geometryOf(program.name, symbols, field.name, axisNames(axes));
    values.set(
      field.name,
      new View(field, itemAt(arrays, n), itemAt(call.layouts, n), { domain: call.domain, halo, axes }),
    );
  }
  for (const [n, { name }] of program.parameters.entries()) {
    const isFlag = typeof (symbols[name] as ParameterSymbol).oneOf?.[0] === 'boolean';
    values.set(name, isFlag ? call.parameters[n] === 1 : call.parameters[n]);
  }
  await plain(symbolRecord(user, symbols, values), { domain: present(axes, call.domain) });
}
