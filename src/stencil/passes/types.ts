// Gives every temporary and expression its dtype, and spells out each conversion.
import { memo } from '../../core/memo.js';
import { type FloatDType, isBig, isFloat, isSmall, type StencilDType, wrapperOf } from '../ir/dtypes.js';
import { COMPARISONS, FLOAT_TESTS, FUNCTIONS, isOneOf, ROUNDINGS } from '../ir/ir.js';
import type { Access, Apply, Node, Op, Statement, Sweep, Term } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { Nodes } from '../ir/nodes.js';
import { type Site, StencilError } from '../ir/site.js';
import { nameOf, statementsOf } from '../ir/walk.js';
import type { Recording } from '../language/recording.js';

/** From narrow to wide. `whole` and `real` come from plain numbers, and give way to the dtype that they meet. */
const KINDS = ['bool', 'whole', 'uint32', 'int32', 'uint64', 'int64', 'real', 'float16', 'float32', 'float64'] as const;
type Kind = (typeof KINDS)[number];

const widest = (...kinds: Kind[]): Kind => itemAt(KINDS, Math.max(...kinds.map((kind) => KINDS.indexOf(kind))));

const kindOfDType = (dtype: StencilDType): Kind => (isSmall(dtype) ? 'int32' : dtype);

/** The plain whole numbers that these kinds take in, beyond those of int32. */
const LARGE_CONSTANTS: Partial<Record<Kind, readonly [min: number, max: number]>> = {
  uint32: [0, 2 ** 32 - 1],
  uint64: [0, Number.MAX_SAFE_INTEGER],
  int64: [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER],
};

/** A whole power up to this one is a product, so that of an integer is an integer. */
const MAX_WHOLE_POWER = 64;

const wholeConstant = (term: Term, min: number, max: number): number | undefined =>
  term.kind === 'constant' && Number.isInteger(term.value) && term.value >= min && term.value <= max
    ? term.value
    : undefined;

/** True for a power of two whose reciprocal the dtype also holds. */
function isPowerOfTwo(value: number, dtype: FloatDType): boolean {
  const exponent = Math.round(Math.log2(Math.abs(value)));
  return Math.abs(value) === 2 ** exponent && Math.abs(exponent) < (dtype === 'float16' ? 15 : 64);
}

class Typing {
  private readonly nodes = new Nodes();
  private readonly kinds = new Map<Term, Kind>();
  private readonly built = new Map<Term, Partial<Record<StencilDType, Node>>>();
  private readonly fieldKinds: Kind[];
  private readonly magnitudes = new Map<Term, number>();
  /** The greatest that is stored in each temporary of plain whole numbers, with each statement run once. */
  private fieldMagnitudes: number[] = [];
  /** What a computation in floats is done in when no operand says. */
  private readonly float: FloatDType;
  private avoidsWrapping = false;
  private site: Site | undefined;

  constructor(private readonly recording: Recording) {
    const { fields, parameters } = recording;
    this.fieldKinds = fields.map(({ dtype }) => kindOfDType(dtype ?? 'bool'));
    this.float = [...fields, ...parameters].some(({ dtype }) => dtype === 'float64') ? 'float64' : 'float32';
  }

  /** Widens each temporary until it holds all that is stored in it. */
  private widenTemporaries(statements: readonly Statement<Term>[]): void {
    const open = statements.filter((each) => each.kind === 'assign');
    for (let before = ''; before !== this.fieldKinds.join();) {
      before = this.fieldKinds.join();
      this.kinds.clear();
      this.magnitudes.clear();
      this.fieldMagnitudes = [];
      for (const { target, values } of open.filter((each) => !this.recording.field(each.target.field).dtype)) {
        const stored = values.map(({ value }) => this.kindOf(value));
        this.fieldKinds[target.field] = widest(itemAt(this.fieldKinds, target.field), ...stored);
        const sizes = values.map(({ value }) => this.magnitudeOf(value));
        this.fieldMagnitudes[target.field] = Math.max(this.fieldMagnitudes[target.field] ?? 1, ...sizes);
      }
    }
  }

  inferTemporaries(statements: readonly Statement<Term>[]): StencilDType[] {
    // A hash starts as a plain number and is meant to wrap, so first find the temporaries that meet an integer dtype.
    this.widenTemporaries(statements);
    this.avoidsWrapping = true;
    this.widenTemporaries(statements);
    return this.fieldKinds.map((_, field) => this.dtypeOfField(field));
  }

  private dtypeOfField(field: number): StencilDType {
    return this.recording.field(field).dtype ?? this.concrete(itemAt(this.fieldKinds, field));
  }

  private concrete(kind: Kind): StencilDType {
    return kind === 'whole' ? 'int32' : kind === 'real' ? this.float : kind;
  }

  private kindOf(term: Term): Kind {
    if (term.dtype) return kindOfDType(term.dtype);
    if (term.kind === 'constant') return wholeConstant(term, -(2 ** 31), 2 ** 31 - 1) === undefined ? 'real' : 'whole';
    if (term.kind === 'parameter') return kindOfDType(itemAt(this.recording.parameters, term.index).dtype);
    if (term.kind === 'read') return itemAt(this.fieldKinds, term.field);
    if (term.kind !== 'apply' || term.op === 'within') return 'int32';
    const isTest = isOneOf([...COMPARISONS, ...FLOAT_TESTS], term.op);
    return memo(this.kinds, term, () => (isTest ? 'bool' : this.operandKind(term)));
  }

  /** How large a formula of plain whole numbers can get. */
  private magnitudeOf(term: Term): number {
    if (term.kind === 'constant') return Math.abs(term.value);
    if (term.kind !== 'apply') return (term.kind === 'read' && this.fieldMagnitudes[term.field]) || 1;
    return this.kindOf(term) === 'whole' ? this.resultMagnitude(term) : 1;
  }

  private resultMagnitude(term: Apply<Term>): number {
    return memo(this.magnitudes, term, () => {
      const sizes = term.args.map((arg) => this.magnitudeOf(arg));
      const [a, b] = sizes as [number, number];
      const grown: Partial<Record<Op, number>> = { add: a + b, sub: a + b, mul: a * b, pow: a ** b };
      return grown[term.op] ?? Math.max(...sizes);
    });
  }

  /** Plain numbers behave as they do in JavaScript: their quotient is not truncated, and a product does not wrap. */
  private outgrowsIntegers(term: Apply<Term>): boolean {
    const { op, args } = term;
    if (op === 'div' || (op === 'mul' && args.every(({ kind }) => kind !== 'constant'))) return true;
    return this.avoidsWrapping && this.resultMagnitude(term) >= 2 ** 31;
  }

  /** What an operation converts its operands to. */
  private operandKind(term: Apply<Term>): Kind {
    const { op, args } = term;
    if (op === 'and' || op === 'or' || op === 'not') return 'bool';
    const operands = op === 'select' ? args.slice(1) : args;
    const ranges = operands.map((operand) => LARGE_CONSTANTS[this.kindOf(operand)]);
    const fits = (operand: Term) => ranges.some((range) => range && wholeConstant(operand, ...range));
    const kind = widest(...operands.map((operand) => (fits(operand) ? 'whole' : this.kindOf(operand))));
    if (op === 'select') return kind;
    const floats =
      isOneOf([...FUNCTIONS, ...FLOAT_TESTS, 'atan2'], op) ||
      (op === 'pow' && wholeConstant(itemAt(args, 1), 0, MAX_WHOLE_POWER) === undefined) ||
      (kind === 'whole' && this.outgrowsIntegers(term));
    return widest(kind, floats ? 'real' : 'whole');
  }

  private convert(node: Node, dtype: StencilDType): Node {
    if (node.dtype === dtype) return node;
    if (dtype === 'bool') return this.nodes.apply('ne', [node, this.nodes.constant(0, node.dtype)], 'bool');
    return this.nodes.apply('cast', [node], dtype);
  }

  private constant(value: number, dtype: StencilDType): Node {
    if (dtype === 'bool') return this.nodes.constant(Number(value !== 0), dtype);
    if (dtype === 'uint64' && value < 0) return this.convert(this.nodes.constant(value, 'int64'), dtype);
    return this.nodes.constant(isFloat(dtype) || isBig(dtype) ? value : wrapperOf(dtype)(value), dtype);
  }

  /** The term's value in a dtype. */
  private build(term: Term, dtype: StencilDType): Node {
    const kind = this.kindOf(term);
    if (term.kind === 'constant' && (isFloat(dtype) || Number.isInteger(term.value)))
      return this.constant(term.value, dtype);
    const own = kind === 'real' && isFloat(dtype) ? dtype : this.concrete(kind);
    const known = memo(this.built, term, (): Partial<Record<StencilDType, Node>> => ({}));
    return this.convert((known[own] ??= this.buildAs(term, own)), dtype);
  }

  /** The result is in `dtype`, unless the term is a read, a parameter or a cast, which have a dtype of their own. */
  private buildAs(term: Term, dtype: StencilDType): Node {
    const { nodes, recording } = this;
    if (term.kind === 'parameter') return nodes.make(term, itemAt(recording.parameters, term.index).dtype);
    if (term.kind === 'read')
      return nodes.make(
        { kind: 'read', component: term.component, ...this.access(term) },
        this.dtypeOfField(term.field),
      );
    if (term.kind !== 'apply') return nodes.make(term, dtype);
    return term.op === 'cast' ? this.build(itemAt(term.args, 0), term.dtype ?? dtype) : this.buildApply(term, dtype);
  }

  private buildApply(term: Apply<Term>, dtype: StencilDType): Node {
    const { nodes } = this;
    const { op } = term;
    if (op === 'within')
      return nodes.apply(
        op,
        term.args.map((arg) => this.integer(arg, 'An index')),
        dtype,
      );
    const common = dtype === 'bool' ? this.concrete(this.operandKind(term)) : dtype;
    const args = term.args.map((arg, n) => this.build(arg, op === 'select' && n === 0 ? 'bool' : common));
    const [a, b] = args as [Node, Node];
    if (!isFloat(dtype) && isOneOf(ROUNDINGS, op)) return a;
    if (!isFloat(dtype) && op === 'pow' && b.kind === 'constant') {
      const factors = Array.from({ length: b.value }, () => a);
      return factors.reduce((result, factor) => nodes.apply('mul', [result, factor], dtype), nodes.constant(1, dtype));
    }
    // WGSL promises less of a quotient than of a product, and this one is exact.
    if (op === 'div' && isFloat(dtype) && b.kind === 'constant' && isPowerOfTwo(b.value, dtype)) {
      return nodes.apply('mul', [a, nodes.constant(1 / b.value, dtype)], dtype);
    }
    return nodes.apply(op, args, dtype);
  }

  /** An offset or an index. `what` begins the error for one that is a float. */
  private integer(term: Term, what: string): Node {
    const dtype = this.concrete(this.kindOf(term));
    if (!isFloat(dtype)) return this.build(term, 'int32');
    throw new StencilError(
      `${what} must be an integer, but it is ${dtype}. Give its symbols an integer dtype, or use cast('int32').`,
      this.site,
    );
  }

  private access({ field, offset, level, element }: Access<Term>): Access {
    return {
      field,
      offset,
      level: level && this.integer(level, `The K offset of ${nameOf(this.recording.field(field))}`),
      element: element && this.build(element, 'int32'),
    };
  }

  block(body: readonly Statement<Term>[]): Statement[] {
    return body.map((statement) => {
      this.site = statement.site;
      if (statement.kind !== 'assign') {
        const condition = this.build(statement.condition, 'bool');
        return {
          ...statement,
          condition,
          body: this.block(statement.body),
          otherwise: this.block(statement.otherwise),
        };
      }
      const dtype = this.dtypeOfField(statement.target.field);
      const values = statement.values.map(({ component, value }) => ({ component, value: this.build(value, dtype) }));
      return { ...statement, target: this.access(statement.target), values };
    });
  }
}

export function assignTypes(recording: Recording, sweeps: readonly Sweep<Term>[]) {
  const typing = new Typing(recording);
  const dtypes = typing.inferTemporaries(statementsOf({ sweeps }));
  return { dtypes, sweeps: sweeps.map((sweep): Sweep => ({ ...sweep, body: typing.block(sweep.body) })) };
}
