// Finds the operation at which a shader loses its digits. Rounding alone loses few: it takes a later cancellation, a
// jump or the end of the format to make them count.
import { LEAST_LOSS, type Loss } from '../../compare/float-runs.js';
import { mix32 } from '../../core/random.js';
import { FLOAT32, type FloatFormat } from '../../tensor/float-format.js';
import type { EntryPoint, Variable } from '../../wgsl/ir.js';
import { f32ToBits } from '../../wgsl/operations/float-bits.js';
import type { Binding } from '../bindings.js';

interface SiteLoss {
  readonly site: number;
  readonly factor: number;
  readonly how: Loss['how'];
}

/** The factor of an operation that loses every digit. */
const TOTAL = 2 ** FLOAT32.precision;

/** A set that keeps the latest value for each hash. A result is nearly always used soon. */
class RecentValues {
  private readonly slots = new Float64Array(2 ** 16).fill(NaN);

  private static slotOf = (value: number) => mix32(f32ToBits(value)) >>> 16;

  add(value: number): void {
    this.slots[RecentValues.slotOf(value)] = value;
  }

  has(value: number): boolean {
    return this.slots[RecentValues.slotOf(value)] === value;
  }
}

interface Seen {
  /** The logarithms of its magnifications. */
  logSum: number;
  count: number;
  /** How near it came to jumping, as a share of its operand. */
  gap: number;
  largest: number;
}

/**
 * How much an operation magnifies the relative error of its operands, where another formula might not. The sine of a
 * large angle has few digits however it is written.
 */
function magnification(name: string, result: number, x: number, y: number): number {
  if (name === '+' || name === '-') return Math.max(Math.abs(x), Math.abs(y)) / Math.abs(result);
  if (name === 'log' || name === 'log2') return 1 / Math.abs(result);
  return name === 'acos' || name === 'asin' ? 1 / (1 - Math.abs(x)) : 1;
}

/** The nearest value of `x` at which an operation jumps. Undefined for one that does not. */
function jumpNear(name: string, x: number, y: number): number | undefined {
  if (name === 'compare') return y;
  if (name === 'round') return Math.floor(x) + 0.5;
  return name === 'floor' || name === 'ceil' || name === 'trunc' ? Math.round(x) : undefined;
}

/** The magnitudes of the floats that a shader may have been given as uniforms or overrides. */
export function parametersOf(entry: EntryPoint, bindings: ReadonlyMap<Variable, Binding>): Set<number> {
  const given = [...bindings].flatMap(([{ space }, binding]) =>
    binding.kind === 'buffer' && space !== 'storage'
      ? [...new Float32Array(binding.memory.bytes.buffer, binding.offset, binding.size >> 2)]
      : [],
  );
  return new Set([...given, ...entry.overrides.map(({ value }) => value)].map(Math.abs));
}

export class Losses {
  /** Results that carry a rounding error. Cancellation of exact values loses nothing. */
  private readonly inexact = new RecentValues();
  /** Results of `floor` and its kin. */
  private readonly wholeParts = new RecentValues();
  /** The magnitudes of the parameters, and of what has been computed from those and constants alone. */
  private readonly derived = new RecentValues();
  private readonly constants = new Set<number>();
  private readonly sites: (Seen | undefined)[] = [];

  constructor(
    inexactConstants: Iterable<number>,
    private readonly parameters: ReadonlySet<number>,
  ) {
    for (const constant of inexactConstants) this.inexact.add(constant);
  }

  addParameter(value: number): void {
    this.derived.add(Math.abs(value));
  }

  addConstant(value: number): void {
    this.constants.add(Math.abs(value));
  }

  /** `isOfParameters` is true if no operand can be data. */
  watch(site: number, name: string, isOfParameters: boolean, result: number, exact: number, x: number, y = 0): void {
    const seen = (this.sites[site] ??= { logSum: 0, count: 0, gap: 1, largest: 0 });
    const fromInexact = this.inexact.has(x) || this.inexact.has(y);
    if ((fromInexact || result !== exact) && result !== 0) this.inexact.add(result);
    if (Number.isFinite(x + y) && Math.abs(exact) > seen.largest) seen.largest = Math.abs(exact);
    if ((this.isDerived(x) && this.isFixed(y)) || (this.isFixed(x) && this.isDerived(y))) this.addParameter(result);
    if (!fromInexact) return;

    const jump = jumpNear(name, x, y);
    if (jump !== undefined && name !== 'compare') this.wholeParts.add(Math.abs(result));
    if (jump !== undefined) seen.gap = Math.min(seen.gap, Math.abs(1 - jump / x) || 0);
    // Taking an exact input from a rounded value often just shows the function's conditioning, so it ranks second.
    const most = this.inexact.has(x) && this.inexact.has(y) ? TOTAL : Math.sqrt(TOTAL);
    const factor = Math.min(most, magnification(name, result, x, y));
    seen.count++;
    if (!(factor > 2) || this.isMeantToCancel(x) || this.isMeantToCancel(y)) return;
    if (isOfParameters || !this.takesAwayDerived(x, y)) seen.logSum += Math.log(factor);
  }

  private isDerived(value: number): boolean {
    return value !== 0 && this.derived.has(Math.abs(value));
  }

  private isConstant(value: number): boolean {
    return this.constants.has(Math.abs(value));
  }

  private isFixed(value: number): boolean {
    return value === 0 || this.isDerived(value) || this.isConstant(value);
  }

  /** What comes from parameters counts as one. A constant that it happens to equal, as in `1 - cos(x)`, does not. */
  private takesAwayDerived(x: number, y: number): boolean {
    return (this.isDerived(x) || this.isDerived(y)) && !this.isConstant(x) && !this.isConstant(y);
  }

  /** Whoever takes away a large parameter, or the whole part of a coordinate, has asked for its rounding. */
  private isMeantToCancel(value: number): boolean {
    return value !== 0 && (this.parameters.has(Math.abs(value)) || this.wholeParts.has(Math.abs(value)));
  }

  /** One overflow or one jump is enough to change a result, while a cancellation has to be the rule. */
  worst(precision: FloatFormat): SiteLoss | undefined {
    const losses = this.sites.flatMap((seen, site): SiteLoss[] => {
      if (!seen) return [];
      if (seen.largest > precision.max) return [{ site, factor: TOTAL, how: 'overflows' }];
      if (seen.gap <= 4 * precision.epsilon) return [{ site, factor: LEAST_LOSS, how: 'jumps' }];
      const factor = Math.exp(seen.logSum / Math.max(1, seen.count));
      return [{ site, factor, how: 'magnifies' }];
    });
    return losses.sort((a, b) => b.factor - a.factor)[0];
  }
}
