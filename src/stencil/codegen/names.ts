// The identifiers and the index arithmetic that all generated code shares.
import { sizeOf } from '../../tensor/shape.js';
import type { Call } from '../call.js';
import { type Access, AXES, type Axis, type Bound, DOMAIN, type Extent, HORIZONTAL, K } from '../ir/ir.js';
import { isBig, isFloat, type StencilDType } from '../ir/dtypes.js';
import type { DomainSide, Index, Node, Program, Span, Statement } from '../ir/ir.js';
import { isScaled } from '../ir/grid.js';
import { itemAt } from '../../core/present.js';
import { fieldOf } from '../ir/walk.js';
import { group, plus } from './code.js';

export const INDEX = ['i', 'j', 'k'] as const;
const SIDE = ['ni', 'nj', 'nk'] as const;

/** A value that generated code is given at run time, so that a new shape compiles nothing. */
export interface Scalar {
  readonly name: string;
  readonly dtype: StencilDType;
  /** Set for the position of that field's first cell of the domain. */
  readonly startOf?: number;
  /** True if that position is always 0, so that code need not be given it. */
  readonly isZero?: boolean;
  valueIn(call: Call): number;
}

/** Distinct words of letters, digits and underscores. Each use puts a prefix in front, so none is ever a keyword. */
function stems(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    const plain = name.replace(/\W/g, '').slice(0, 40) || 'x';
    let stem = plain;
    for (let n = 2; taken.has(stem); n++) stem = `${plain}${n}`;
    taken.add(stem);
    return stem;
  });
}

export const boundText = ({ fromEnd, offset }: Bound, axis: Axis): string =>
  fromEnd ? plus(SIDE[axis], offset) : String(offset);

export const indexText = (node: Index | DomainSide): string =>
  node.kind === 'side' ? SIDE[node.axis] : plus(INDEX[node.axis], node.offset);

/** How a writer spells the run-time parts of an access. */
export interface IndexTexts {
  value(node: Node): string;
  /** How far an index on an axis lies from the point's own. */
  step(index: Node, axis: Axis): string;
}

export const stepText = (index: string, axis: Axis): string => `${group(index)} - ${INDEX[axis]}`;

const times = (text: string, stride: string | number) => (stride === 1 ? text : `${text} * ${stride}`);

/** What tells a JavaScript engine the type of a scalar. */
function typed(text: string, dtype: StencilDType, bigInts: boolean): string {
  if (isBig(dtype) && bigInts) return `BigInt(${text})`;
  if (isFloat(dtype) || isBig(dtype)) return text;
  return `${text} ${dtype === 'bool' ? '!==' : dtype === 'uint32' ? '>>>' : '|'} 0`;
}

/** No user's text gets past it. */
export class Names {
  readonly scalars: readonly Scalar[];
  private readonly fields: readonly string[];
  private readonly parameters: readonly string[];

  /** With `bigInts`, JavaScript holds a 64-bit parameter as a bigint. */
  constructor(
    private readonly program: Program,
    private readonly bigInts = false,
  ) {
    this.fields = stems(
      program.fields.map(({ name, temporary }) =>
        temporary ? name.replace('temporary ', 'tmp').replace("'", '_') : name,
      ),
    );
    this.parameters = stems(program.parameters.map(({ name }) => name));
    const whole = (name: string, valueIn: Scalar['valueIn']): Scalar => ({ name, dtype: 'int32', valueIn });
    this.scalars = [
      ...AXES.map((axis) => whole(SIDE[axis], ({ domain }) => domain[axis])),
      ...program.fields.flatMap((_, field) => [
        {
          ...whole(this.of('o', field), ({ layouts }) => itemAt(layouts, field).start),
          startOf: field,
          isZero: this.isExact(field, AXES),
        },
        ...HORIZONTAL.flatMap((axis) => {
          const stride = this.stride(field, axis);
          return stride === this.of(`s${INDEX[axis]}`, field)
            ? [whole(stride, ({ layouts }) => itemAt(layouts, field).strides[axis])]
            : [];
        }),
      ]),
      ...program.parameters.map(({ dtype }, n) => ({
        ...whole(this.parameter(n), (call) => itemAt(call.parameters, n)),
        dtype,
      })),
    ];
  }

  /** `f` is a field's array, `o` its origin, `col` and `at` the positions of the current column and cell. */
  of(role: string, field: number): string {
    return `${role}_${this.fields[field]}`;
  }

  parameter(index: number): string {
    return `p_${this.parameters[index]}`;
  }

  /** True if an argument's array is just the domain on these axes, as it is where it has edges. */
  private isExact(field: number, among: readonly Axis[]): boolean {
    const { axes, edges, scale, temporary } = fieldOf(this.program, field);
    return !temporary && among.every((axis) => !axes[axis] || (edges[axis] !== undefined && !isScaled(scale[axis])));
  }

  /** A field's last axis has a stride that is known, and so does one that only axes with edges follow. */
  stride(field: number, axis: Axis): string | number {
    const { axes, dataDims } = fieldOf(this.program, field);
    if (!axes[axis]) return 0;
    const later = AXES.filter((other) => other > axis && axes[other]);
    if (later.length === 0) return sizeOf(dataDims);
    if (!this.isExact(field, later)) return this.of(`s${INDEX[axis]}`, field);
    return times(later.map((other) => SIDE[other]).join(' * '), sizeOf(dataDims));
  }

  /** `base`, moved along some axes to the current point. */
  position(base: string, field: number, axes: readonly Axis[]): string {
    const steps = axes.flatMap((axis) => {
      const stride = this.stride(field, axis);
      return stride === 0 ? [] : [times(INDEX[axis], stride)];
    });
    return [base, ...steps].join(' + ');
  }

  /** The position of a component, without any variable K offset. */
  cell(access: Access, component: number, indices: IndexTexts, from = this.of('at', access.field)): string {
    const { field, offset, position, element } = access;
    const shifted = AXES.reduce((text, axis) => {
      const index = position?.[axis];
      const stride = this.stride(field, axis);
      return index ? `${text} + ${times(group(indices.step(index, axis)), stride)}` : plus(text, offset[axis], stride);
    }, from);
    return plus(shifted, component) + (element ? ` + ${group(indices.value(element))}` : '');
  }

  /** The bounds of a loop over one horizontal axis of an extent. */
  range(extent: Extent, axis: 0 | 1): readonly [start: number, end: string] {
    return [extent[axis][0], plus(SIDE[axis], extent[axis][1])];
  }

  /** What must hold for a statement to run at a point where `outer` does, or undefined if it always runs. */
  guard({ extent, regions }: Statement, outer: Partial<Pick<Statement, 'extent' | 'regions'>>): string | undefined {
    const within = ({ start, end }: Partial<Span>, axis: 0 | 1) => [
      ...(start ? [`${INDEX[axis]} >= ${boundText(start, axis)}`] : []),
      ...(end ? [`${INDEX[axis]} < ${boundText(end, axis)}`] : []),
    ];
    const tests = HORIZONTAL.flatMap((axis) => {
      const [low, high] = extent[axis];
      const around = (outer.extent ?? DOMAIN)[axis];
      const start = low > around[0] ? { fromEnd: false, offset: low } : undefined;
      return within({ start, end: high < around[1] ? { fromEnd: true, offset: high } : undefined }, axis);
    });
    for (const region of regions.slice(outer.regions?.length)) {
      const rectangles = region.map(
        (sides) => HORIZONTAL.flatMap((axis) => within(sides[axis], axis)).join(' && ') || 'true',
      );
      tests.push(rectangles.length === 1 ? itemAt(rectangles, 0) : `((${rectangles.join(') || (')}))`);
    }
    return tests.length > 0 ? tests.join(' && ') : undefined;
  }

  /** The head of a loop over the levels of a sweep. `declare` is the language's word for a variable. */
  levelLoop(declare: string, { start, end }: Span, backward: boolean): string {
    const first = boundText(start, K);
    return backward
      ? `for (${declare} k = ${boundText({ ...end, offset: end.offset - 1 }, K)}; k >= ${first}; k--)`
      : `for (${declare} k = ${first}; k < ${boundText(end, K)}; k++)`;
  }

  /** JavaScript declarations of those scalars and arrays that `words` holds, from the objects `args` and `fields`. */
  unpacking(words: ReadonlySet<string>): string[] {
    const scalars = this.scalars.filter(({ name }) => words.has(name));
    const arrays = this.program.fields.map((_, field) => [this.of('f', field), field] as const);
    return [
      ...arrays.filter(([name]) => words.has(name)).map(([name, field]) => `const ${name} = fields[${field}];`),
      ...scalars.map(
        ({ name, dtype, isZero }) => `const ${name} = ${isZero ? 0 : typed(`args.${name}`, dtype, this.bigInts)};`,
      ),
    ];
  }

  argsFor(call: Call): Record<string, number> {
    return Object.fromEntries(this.scalars.map((scalar) => [scalar.name, scalar.valueIn(call)]));
  }
}
