// Finds the operation at which a shader loses its digits. Rounding alone loses few: it takes a later cancellation, a
// jump or the end of the format to make them count.
import { FLOAT32, type FloatFormat } from '../../tensor/float-format.js';
import type { EntryPoint, Variable } from '../../wgsl/ir.js';
import type { Binding } from '../bindings.js';

interface SiteLoss {
  readonly site: number;
  readonly factor: number;
  readonly how: string;
}

/** The factor of an operation that loses every digit. */
const TOTAL = 2 ** FLOAT32.precision;

/** A shrunk case has far fewer values. */
const MAX_REMEMBERED = 2 ** 20;

/** How much an operation magnifies the relative error of its operands. */
function magnification(name: string, result: number, x: number, y: number): number {
  if (name === '+' || name === '-') return Math.max(Math.abs(x), Math.abs(y)) / Math.abs(result);
  if (name === 'log' || name === 'log2') return 1 / Math.abs(result);
  if (name === 'sin' || name === 'cos') return Math.abs(x / result);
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
  private readonly inexact: Set<number>;
  /** For each site, the logarithms of its magnifications. */
  private readonly logs = new Map<number, { sum: number; count: number }>();
  /** For each site that jumps, how near it came to doing so, as a share of its operand. */
  private readonly gaps = new Map<number, number>();
  private readonly largest = new Map<number, number>();

  constructor(
    inexactConstants: Iterable<number>,
    private readonly parameters: ReadonlySet<number>,
  ) {
    this.inexact = new Set(inexactConstants);
  }

  watch(site: number, name: string, result: number, exact: number, x: number, y = 0): void {
    const fromInexact = this.inexact.has(x) || this.inexact.has(y);
    if ((fromInexact || result !== exact) && result !== 0 && this.inexact.size < MAX_REMEMBERED)
      this.inexact.add(result);
    if (Number.isFinite(x + y) && Math.abs(exact) > (this.largest.get(site) ?? 0))
      this.largest.set(site, Math.abs(exact));
    if (!fromInexact) return;

    const jump = jumpNear(name, x, y);
    if (jump !== undefined)
      return void this.gaps.set(site, Math.min(this.gaps.get(site) ?? 1, Math.abs(1 - jump / x) || 0));
    // Whoever passes a large parameter, and takes it away again, has asked for its rounding.
    const isParameter = (value: number) => value !== 0 && this.parameters.has(Math.abs(value));
    if ((name === '+' || name === '-') && (isParameter(x) || isParameter(y))) return;
    const { sum, count } = this.logs.get(site) ?? { sum: 0, count: 0 };
    const factor = Math.max(1, Math.min(TOTAL, magnification(name, result, x, y) || 1));
    this.logs.set(site, { sum: sum + Math.log(factor), count: count + 1 });
  }

  /** One overflow or one jump is enough to change a result, while a cancellation has to be the rule. */
  worst(precision: FloatFormat): SiteLoss | undefined {
    const overflows = [...this.largest].filter(([, size]) => size > precision.max);
    const jumps = [...this.gaps].filter(([, gap]) => gap <= 4 * precision.epsilon);
    const losses = [
      ...overflows.map(([site]) => ({ site, factor: TOTAL, how: 'overflows' })),
      ...[...this.logs].map(([site, { sum, count }]) => ({
        site,
        factor: Math.exp(sum / count),
        how: 'magnifies the rounding of its operands',
      })),
      ...jumps.map(([site]) => ({ site, factor: Math.sqrt(TOTAL), how: 'can go either way with rounding' })),
    ];
    return losses.sort((a, b) => b.factor - a.factor)[0];
  }
}
