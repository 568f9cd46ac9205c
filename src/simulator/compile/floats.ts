// JavaScript for float arithmetic, in each variant. A float is a number that its type can hold, except in a wide run.
import { allowedError, isCoarse, isInexact } from '../../compare/accuracy.js';
import { FLOAT32 } from '../../tensor/float-format.js';
import { formatOf, roundToF16 } from '../../wgsl/operations/float-bits.js';
import { FLOAT_FUNCTIONS } from '../../wgsl/operations/scalar-functions.js';
import type { ScalarName } from '../../wgsl/types.js';
import type { Atom, Code } from './code.js';
import { takesParameters } from './parameters.js';
import type { Unit } from './unit.js';

const OPERATORS = new Map([...['+', '-', '*', '/'].map((name) => [name, name] as const), ['ratio', '/']]);

/** Their results need no rounding. */
const EXACT_FUNCTIONS = ['abs', 'ceil', 'floor', 'trunc', 'round', 'sign', 'min', 'max', 'frexpFraction'];

/** GPUs keep the subnormals of f16, so only those of f32 are flushed. */
const flush = (x: number) => (Math.abs(x) < FLOAT32.minNormal ? x * 0 : x);

/** WGSL gives division an accuracy only where the reciprocal is a normal number. Elsewhere we divide exactly. */
function byReciprocal(round: (x: number) => number, minNormal: number) {
  return (a: number, b: number) =>
    Math.abs(b) >= minNormal && Math.abs(b) <= 1 / minNormal ? a * round(1 / b) : a / b;
}
const RECIPROCAL_DIVISION = {
  f32: byReciprocal(Math.fround, FLOAT32.minNormal),
  f16: byReciprocal(roundToF16, formatOf('f16').minNormal),
};

export class FloatWriter {
  constructor(
    private readonly unit: Unit,
    private readonly code: Code,
    /** Gives the number of the place that is being written. */
    private readonly site: () => number,
  ) {}

  private get floats(): Atom {
    return this.code.shared('floats', `${this.code.run}.floats`);
  }

  private get isShaken(): boolean {
    return this.unit.variant === 'shaken' || this.unit.variant === 'traced';
  }

  private machineHas(trait: 'fused' | 'reciprocal'): Atom {
    this.unit.traits.add(trait);
    return this.code.shared(trait, `${this.code.run}.${trait}`);
  }

  /** A constant that its type cannot hold, as this run takes it. */
  inexactConstant(unrounded: number, scalar: ScalarName): Atom {
    const place = this.unit.inexactConstants.push({ unrounded, scalar }) - 1;
    return this.code.shared(`constant${place}`, `${this.code.run}.constants[${place}]`);
  }

  /** A value as arithmetic and comparisons see it. */
  operand(atom: Atom, scalar: ScalarName): Atom {
    if (this.isShaken) return this.code.constant(`${this.floats}.operand(${atom}, ${scalar === 'f16'})`);
    if (this.unit.variant !== 'flushing' || scalar !== 'f32') return atom;
    return this.code.constant(`${this.unit.import(flush)}(${atom})`);
  }

  /** Rounds a result to its type. `operands` tell an overflow from an infinity that was there before. */
  round(exact: string, scalar: ScalarName, operands: readonly Atom[]): Atom {
    const { code, unit } = this;
    unit.roundsToHalf ||= scalar === 'f16';
    if (unit.variant === 'wide') return this.wide(exact, scalar);
    if (this.isShaken) return code.constant(`${this.floats}.round(${exact}, ${scalar === 'f16'})`);
    const rounded = code.constant(`${scalar === 'f16' ? unit.import(roundToF16) : 'fround'}(${exact})`);
    const size = code.constant(`abs(${rounded})`);
    const overflows = `${size} > ${FLOAT32.max}`;
    // A usual number meets every comparison. The engine would compile the function anew on first reaching one.
    const isUnusual = scalar === 'f16' ? overflows : `${overflows} || (${size} > 0 && ${size} < ${FLOAT32.minNormal})`;
    code.line(`if (${isUnusual}) ${code.run}.sawUnusual(${size}, ${this.site()}, ${operands.join(', ')});`);
    return this.operand(rounded, scalar);
  }

  private wide(exact: string, scalar: ScalarName): Atom {
    const { code } = this;
    const isMoved = code.shared('movesResults', `${code.run}.floats.movesResults`);
    const moved = `${this.floats}.moveResult(${exact}, ${scalar === 'f16'}, ${this.site()}, self.group.index, self.index)`;
    return code.constant(`${isMoved} ? ${moved} : ${exact}`);
  }

  quantize(value: Atom): Atom {
    return this.code.constant(`${this.floats}.quantize(${value})`);
  }

  compare(operator: string, scalar: ScalarName, given: readonly Atom[]): Atom {
    const args = given.map((atom) => this.operand(atom, scalar));
    this.trace('compare', '0', '0', args, given);
    return this.code.constant(args.join(` ${operator} `));
  }

  private trace(name: string, result: Atom, exact: string, args: readonly Atom[], given: readonly Atom[]): void {
    const { code } = this;
    if (this.unit.variant !== 'traced') return;
    const operation = `${this.site()}, '${name}', ${takesParameters(code, given)}`;
    code.line(`${code.run}.losses.watch(${operation}, ${result}, ${exact}, ${args.join(', ')});`);
  }

  /** An operator or a key of `FLOAT_FUNCTIONS`. */
  apply(name: string, scalar: ScalarName, given: readonly Atom[]): Atom {
    const { code, unit } = this;
    const args = given.map((atom, i) => (name === 'ldexp' && i > 0 ? atom : this.operand(atom, scalar)));
    unit.callsCoarseBuiltin ||= isCoarse(name);
    const operator = OPERATORS.get(name);
    const exact = operator ? args.join(` ${operator} `) : `${unit.import(FLOAT_FUNCTIONS[name])}(${args.join(', ')})`;
    let result: Atom;
    if (EXACT_FUNCTIONS.includes(name)) result = code.constant(exact);
    else if (unit.checks) result = this.onMachine(name, scalar, exact, args, given);
    else result = this.round(this.loosened(name, scalar, exact, args), scalar, args);
    this.trace(name, result, exact, args, given);
    return result;
  }

  private loosened(name: string, scalar: ScalarName, exact: string, args: readonly Atom[]): string {
    const operation = name === '/' ? 'divide' : name;
    if (!this.isShaken || !isInexact(operation)) return exact;
    const bound = this.unit.import(allowedError(operation, formatOf(scalar)));
    return `${this.floats}.loosen(${exact}, ${bound}, ${args.join(', ')})`;
  }

  private onMachine(name: string, scalar: ScalarName, exact: string, args: readonly Atom[], given: readonly Atom[]) {
    const { code, unit } = this;
    if (name === '*') {
      const product = code.constant(exact);
      const rounded = this.round(product, scalar, args);
      code.products.set(rounded, product);
      return rounded;
    }
    if (name === '/') {
      const divide = unit.import(RECIPROCAL_DIVISION[scalar === 'f16' ? 'f16' : 'f32']);
      return this.round(`${this.machineHas('reciprocal')} ? ${divide}(${args.join(', ')}) : ${exact}`, scalar, args);
    }
    if (name === 'tanh') code.line(`${code.run}.sawTanh(${args.join()}, ${scalar === 'f16'}, ${this.site()});`);
    const fusedAt = name === '+' || name === '-' ? given.findIndex((atom) => code.products.has(atom)) : -1;
    if (fusedAt < 0) return this.round(exact, scalar, args);
    const fused = args.with(fusedAt, code.products.get(given[fusedAt] ?? '') ?? '').join(` ${name} `);
    return this.round(`${this.machineHas('fused')} ? ${fused} : ${exact}`, scalar, args);
  }
}
