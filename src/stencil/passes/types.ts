import { show } from '../../core/options.js';
import { COMPARISONS, FUNCTIONS, isFloat, isOneOf, ROUNDINGS } from '../ir/ir.js';
import type { Access, Apply, FloatDType, Node, Op, Statement, StencilDType, Sweep, Term } from '../ir/ir.js';
import { Nodes } from '../ir/nodes.js';
import { type Site, StencilError } from '../ir/site.js';
import { statementsOf } from '../ir/walk.js';
import type { Recording } from '../language/recording.js';

/** From narrow to wide. `whole` and `real` come from plain numbers, and give way to the dtype that they meet. */
const KINDS = ['bool', 'whole', 'uint32', 'int32', 'real', 'float32', 'float64'] as const;
type Kind = (typeof KINDS)[number];

const widest = (...kinds: Kind[]): Kind => KINDS[Math.max(...kinds.map((kind) => KINDS.indexOf(kind)))]!;

const wholeConstant = (term: Term, min: number, max: number): number | undefined =>
  term.kind === 'constant' && Number.isInteger(term.value) && term.value >= min && term.value <= max
    ? term.value
    : undefined;

const isPowerOfTwo = (node: Node) =>
  node.kind === 'constant' && Math.abs(node.value) === 2 ** Math.round(Math.log2(Math.abs(node.value)) % 64);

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
    this.fieldKinds = fields.map(({ dtype }) => dtype ?? 'bool');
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
      for (const { target, values } of open.filter((each) => !this.recording.fields[each.target.field]!.dtype)) {
        const stored = values.map(({ value }) => this.kindOf(value));
        this.fieldKinds[target.field] = widest(this.fieldKinds[target.field]!, ...stored);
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
    return this.fieldKinds.map((kind) => this.concrete(kind));
  }

  private concrete(kind: Kind): StencilDType {
    return kind === 'whole' ? 'int32' : kind === 'real' ? this.float : kind;
  }

  private kindOf(term: Term): Kind {
    if (term.dtype) return term.dtype;
    if (term.kind === 'constant') return wholeConstant(term, -(2 ** 31), 2 ** 31 - 1) === undefined ? 'real' : 'whole';
    if (term.kind === 'parameter') return this.recording.parameters[term.index]!.dtype;
    if (term.kind === 'read') return this.fieldKinds[term.field]!;
    if (!this.kinds.has(term)) {
      const isTest = isOneOf([...COMPARISONS, 'isNaN', 'isFinite'], term.op);
      this.kinds.set(term, isTest ? 'bool' : this.operandKind(term));
    }
    return this.kinds.get(term)!;
  }

  /** How large a formula of plain whole numbers can get. */
  private magnitudeOf(term: Term): number {
    if (term.kind === 'constant') return Math.abs(term.value);
    if (term.kind !== 'apply') return (term.kind === 'read' && this.fieldMagnitudes[term.field]) || 1;
    return this.kindOf(term) === 'whole' ? this.resultMagnitude(term) : 1;
  }

  private resultMagnitude(term: Apply<Term>): number {
    if (!this.magnitudes.has(term)) {
      const sizes = term.args.map((arg) => this.magnitudeOf(arg));
      const [a, b] = sizes as [number, number];
      const grown: Partial<Record<Op, number>> = { add: a + b, sub: a + b, mul: a * b, pow: a ** b };
      this.magnitudes.set(term, grown[term.op] ?? Math.max(...sizes));
    }
    return this.magnitudes.get(term)!;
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
    const unsigned = operands.some((term) => this.kindOf(term) === 'uint32');
    const kind = widest(
      ...operands.map((term) => (unsigned && wholeConstant(term, 0, 2 ** 32 - 1) ? 'whole' : this.kindOf(term))),
    );
    if (op === 'select') return kind;
    const floats =
      isOneOf([...FUNCTIONS, 'isNaN', 'isFinite'], op) ||
      (op === 'pow' && wholeConstant(args[1]!, 0, 64) === undefined) ||
      (kind === 'whole' && this.outgrowsIntegers(term));
    return widest(kind, floats ? 'real' : 'whole');
  }

  private convert(node: Node, dtype: StencilDType): Node {
    if (node.dtype === dtype) return node;
    if (dtype === 'bool') return this.nodes.apply('ne', [node, this.nodes.constant(0, node.dtype)], 'bool');
    return this.nodes.apply('cast', [node], dtype);
  }

  /** The term's value in a dtype. */
  private build(term: Term, dtype: StencilDType): Node {
    const kind = this.kindOf(term);
    if (term.kind === 'constant' && (isFloat(dtype) || Number.isInteger(term.value))) {
      const { value } = term;
      const held = { bool: Number(value !== 0), int32: value | 0, uint32: value >>> 0 };
      return this.nodes.constant(isFloat(dtype) ? value : held[dtype], dtype);
    }
    const own = kind === 'real' && isFloat(dtype) ? dtype : this.concrete(kind);
    const known = this.built.get(term) ?? this.built.set(term, {}).get(term)!;
    return this.convert((known[own] ??= this.buildAs(term, own)), dtype);
  }

  private buildAs(term: Term, dtype: StencilDType): Node {
    if (term.kind === 'apply') return this.buildApply(term, dtype);
    if (term.kind !== 'read') return this.nodes.make(term, dtype);
    return this.nodes.make(
      { kind: 'read', component: term.component, ...this.access(term) },
      this.concrete(this.kindOf(term)),
    );
  }

  private buildApply(term: Apply<Term>, dtype: StencilDType): Node {
    const { nodes } = this;
    const { op } = term;
    if (op === 'cast') return this.build(term.args[0]!, dtype);
    const common = dtype === 'bool' ? this.concrete(this.operandKind(term)) : dtype;
    const args = term.args.map((arg, n) => this.build(arg, op === 'select' && n === 0 ? 'bool' : common));
    const [a, b] = args as [Node, Node];
    if (!isFloat(dtype) && isOneOf(ROUNDINGS, op)) return a;
    if (!isFloat(dtype) && op === 'pow') {
      const factors = Array.from({ length: wholeConstant(term.args[1]!, 0, 64)! }, () => a);
      return factors.reduce((result, factor) => nodes.apply('mul', [result, factor], dtype), nodes.constant(1, dtype));
    }
    // WGSL promises less of a quotient than of a product, and this one is exact.
    if (op === 'div' && isFloat(dtype) && b.kind === 'constant' && isPowerOfTwo(b)) {
      return nodes.apply('mul', [a, nodes.constant(1 / b.value, dtype)], dtype);
    }
    return nodes.apply(op, args, dtype);
  }

  private access({ field, offset, level }: Access<Term>): Access {
    if (level && KINDS.indexOf(this.kindOf(level)) > KINDS.indexOf('int32')) {
      throw new StencilError(
        `The K offset of ${show(this.recording.fields[field]!.name)} must be an integer, but it is ${this.concrete(this.kindOf(level))}. ` +
          "Give its symbols an integer dtype, or use cast('int32').",
        this.site,
      );
    }
    return { field, offset, level: level && this.build(level, 'int32') };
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
      const dtype = this.concrete(this.fieldKinds[statement.target.field]!);
      const values = statement.values.map(({ component, value }) => ({ component, value: this.build(value, dtype) }));
      return { ...statement, target: this.access(statement.target), values };
    });
  }
}

/** Gives every temporary and expression its dtype. */
export function assignTypes(recording: Recording, sweeps: readonly Sweep<Term>[]) {
  const typing = new Typing(recording);
  const dtypes = typing.inferTemporaries(statementsOf({ sweeps }));
  return { dtypes, sweeps: sweeps.map((sweep): Sweep => ({ ...sweep, body: typing.block(sweep.body) })) };
}
