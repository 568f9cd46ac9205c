// The form that a traced stencil takes. A program is a list of sweeps, a sweep is a list of statements, and a
// statement's expressions are scalar nodes without effects. The passes check and complete it; the reference and the
// targets only read it.
import type { StencilDType } from './dtypes.js';
import type { Site } from './site.js';

/** One value for each of I, J and K. */
export type Triple<T = number> = readonly [T, T, T];
export type Pair = readonly [low: number, high: number];

export type Axis = 0 | 1 | 2;
export const K = 2;
export const AXES = [0, 1, 2] as const;
export const HORIZONTAL = [0, 1] as const;

export const triple = <T>(make: (axis: Axis) => T): Triple<T> => [make(0), make(1), make(2)];

/** How often a `while` may go round at one point. */
export const MAX_ITERATIONS = 10_000;

// prettier-ignore
export const FUNCTIONS = [
  'sqrt', 'cbrt', 'exp', 'log', 'log10', 'sin', 'cos', 'tan', 'asin', 'acos', 'atan',
  'sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh', 'erf', 'erfc', 'gamma',
] as const;
export const ROUNDINGS = ['floor', 'ceil', 'trunc', 'round', 'roundAway'] as const;
export const COMPARISONS = ['lt', 'le', 'gt', 'ge', 'eq', 'ne'] as const;

export const FLOAT_TESTS = ['isNaN', 'isInf', 'isFinite'] as const;

export type FunctionOp = (typeof FUNCTIONS)[number];
export type RoundingOp = (typeof ROUNDINGS)[number];
export type ComparisonOp = (typeof COMPARISONS)[number];
// prettier-ignore
export type Op =
  | FunctionOp | RoundingOp | ComparisonOp
  | 'add' | 'sub' | 'mul' | 'div' | 'mod' | 'pow' | 'atan2' | 'neg' | 'abs' | 'min' | 'max'
  | 'and' | 'or' | 'not' | 'isNaN' | 'isInf' | 'isFinite' | 'select' | 'cast'
  // within(index, side, field) is an index into a data dimension. The reference reports one that is outside, and
  // targets clamp it. `field` is the number of the field for the report, or -1 for a formula.
  | 'within';

export const isOneOf = <T extends Op>(ops: readonly T[], op: Op): op is T => (ops as readonly Op[]).includes(op);

/** A cell of a field, seen from the point that is being computed. The offset is 0 on the axes that the field lacks. */
export interface Access<N = Node> {
  readonly field: number;
  readonly offset: Triple;
  /** A further K offset, known only at run time. */
  readonly level?: N;
  /** A further offset within the data dimensions, known only at run time. */
  readonly element?: N;
  /** The cell's own index, on each axis where edges or a scale make it other than the point's plus the offset. */
  readonly position?: Triple<N | undefined>;
}

export interface Read<N = Node> extends Access<N> {
  readonly kind: 'read';
  /** The position within the data dimensions, in row-major order. */
  readonly component: number;
}

export interface Apply<N = Node> {
  readonly kind: 'apply';
  readonly op: Op;
  readonly args: readonly N[];
}

export interface Constant {
  readonly kind: 'constant';
  readonly value: number;
}

export interface ParameterUse {
  readonly kind: 'parameter';
  readonly index: number;
}

/** The index of the point that is being computed, plus an offset. */
export interface Index {
  readonly kind: 'index';
  readonly axis: Axis;
  readonly offset: number;
}

/** A side of the domain. */
export interface DomainSide {
  readonly kind: 'side';
  readonly axis: Axis;
}

/** An expression whose operands are of type `N`. */
export type Form<N> = Constant | ParameterUse | Index | DomainSide | Read<N> | Apply<N>;

/** A scalar expression as it was traced. Only casts and boolean constants know their dtype yet. */
export type Term = (Constant | ParameterUse | Index | DomainSide | Read<Term> | Apply<Term>) & {
  readonly dtype?: StencilDType;
};

export interface Typed {
  readonly id: number;
  readonly dtype: StencilDType;
  /** The fields that it reads. */
  readonly fields: ReadonlySet<number>;
  /** The axes whose index it uses. */
  readonly indices: ReadonlySet<Axis>;
}

/** A typed scalar expression, with every conversion spelled out. Equal expressions are one object. */
export type Node = (Constant | ParameterUse | Index | DomainSide | Read<Node> | Apply<Node>) & Typed;

/** An index on an axis: `offset`, or the domain's side plus `offset`. */
export interface Bound {
  readonly fromEnd: boolean;
  readonly offset: number;
}

/** Half-open. */
export interface Span {
  readonly start: Bound;
  readonly end: Bound;
}

/** Its sides on I and J. An absent bound is open. */
export type Rectangle = readonly [Partial<Span>, Partial<Span>];

/** A union. */
export type Region = readonly Rectangle[];

/** On I and J, how far the first index and the end lie from the domain's own. */
export type Extent = readonly [Pair, Pair];

export const DOMAIN: Extent = [
  [0, 0],
  [0, 0],
];

interface Placed {
  readonly site: Site;
  /** It runs where all of these meet. Those of the statements around it come first. */
  readonly regions: readonly Region[];
  readonly extent: Extent;
}

/** Computes all its values, and then stores them. */
export interface Assign<N = Node> extends Placed {
  readonly kind: 'assign';
  readonly target: Access<N>;
  readonly values: readonly { readonly component: number; readonly value: N }[];
}

/** A `while` has nothing in `otherwise`. */
export interface Control<N = Node> extends Placed {
  readonly kind: 'if' | 'while';
  readonly condition: N;
  readonly body: readonly Statement<N>[];
  readonly otherwise: readonly Statement<N>[];
  /** Set on the `if` that keeps a statement within an interval whose bounds are known only at run time. */
  readonly isInterval?: boolean;
}

export type Statement<N = Node> = Assign<N> | Control<N>;

export type Order = 'parallel' | 'forward' | 'backward';

/** One interval of one computation. */
export interface Sweep<N = Node> {
  readonly order: Order;
  readonly levels: Span;
  /** How many `s.sync()` come before it. */
  readonly stage: number;
  readonly body: readonly Statement<N>[];
}

export const EDGE_RULES = ['periodic', 'clamp', 'mirror', 'symmetric'] as const;
export type EdgeRule = (typeof EDGE_RULES)[number];

/** What a read past the domain gives: another cell by a rule, or a number. */
export type Edge = EdgeRule | number;

/** A field has `finer` cells for each point of the domain, or one cell for `coarser` points. One of the two is 1. */
export interface Scale {
  readonly finer: number;
  readonly coarser: number;
}

/** How a field lies over the domain. A table has no axes. */
export interface Grid {
  readonly axes: Triple<boolean>;
  readonly edges: Triple<Edge | undefined>;
  readonly scale: Triple<Scale>;
}

export interface FieldInfo extends Grid {
  readonly name: string;
  readonly temporary: boolean;
  readonly dataDims: readonly number[];
  readonly dtype: StencilDType;
  /** The cells that are read or written before and after the domain. */
  readonly halo: Triple<Pair>;
  /** The same, but negative at an end where so many of the domain's own cells are never touched. */
  readonly reach: Triple<Pair>;
}

export interface ParameterInfo {
  readonly name: string;
  readonly dtype: StencilDType;
  /** Set if it bounds an interval: the declared range, from which the K halos were inferred. */
  readonly range?: Pair;
}

/** A stencil for one choice of dtypes and globals. Every target is a function of this. */
export interface Program {
  readonly name: string;
  readonly axes: Triple<boolean>;
  /** The arguments, and then the temporaries. */
  readonly fields: readonly FieldInfo[];
  readonly parameters: readonly ParameterInfo[];
  readonly globals: ReadonlyMap<string, unknown>;
  readonly sweeps: readonly Sweep[];
  readonly minDomain: Triple;
}
