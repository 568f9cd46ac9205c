// Finds the operation at which a shader loses its digits. Rounding alone loses few: it takes a later cancellation, a
// jump or the end of the format to make them count.
import { FLOAT32 } from '../../tensor/float-format.js';

export interface Loss {
  readonly site: number;
  /** How many times it magnifies an error, typically. */
  readonly factor: number;
  /** Follows "which", as in "overflows". */
  readonly how: string;
}

/** All digits. */
const TOTAL = 2 ** FLOAT32.precision;

/** A Set holds about 16 million values. A shrunk case has far fewer. */
const MAX_REMEMBERED = 2 ** 20;

const ROUNDING_FUNCTIONS = ['floor', 'ceil', 'trunc', 'round'];

/** How much an operation magnifies the relative error of its operands. */
function magnification(name: string, result: number, x: number, y: number): number {
  if (name === '+' || name === '-') return Math.max(Math.abs(x), Math.abs(y)) / Math.abs(result);
  if (name === 'log' || name === 'log2') return 1 / Math.abs(result);
  if (name === 'sin' || name === 'cos') return Math.abs(x / result);
  if (name === 'acos' || name === 'asin') return 1 / (1 - Math.abs(x));
  if (!ROUNDING_FUNCTIONS.includes(name)) return 1;
  const jump = name === 'round' ? Math.floor(x) + 0.5 : Math.round(x);
  return Math.abs(x - jump) <= 4 * FLOAT32.epsilon * Math.abs(x) ? TOTAL : 1;
}

export class Losses {
  /** Results that carry a rounding error. Cancellation of exact values loses nothing. */
  private readonly inexact: Set<number>;
  private readonly sites = new Map<number, { logSum: number; count: number; how: string }>();
  private outOfRange: Loss | undefined;

  constructor(inexactConstants: Iterable<number>) {
    this.inexact = new Set(inexactConstants);
  }

  watch(site: number, name: string, result: number, exact: number, x: number, y = 0): void {
    const fromInexact = this.inexact.has(x) || this.inexact.has(y);
    if ((fromInexact || result !== exact) && result !== 0 && this.inexact.size < MAX_REMEMBERED)
      this.inexact.add(result);
    if (Number.isFinite(x + y) && !(Math.abs(exact) <= FLOAT32.max) && exact === exact)
      this.outOfRange ??= { site, factor: TOTAL, how: 'overflows' };
    if (!fromInexact) return;
    const isJump = ROUNDING_FUNCTIONS.includes(name);
    const how = isJump ? 'jumps where its operand is in doubt' : 'magnifies the rounding of its operands';
    const seen = this.sites.get(site) ?? { logSum: 0, count: 0, how };
    const loss = Math.log(Math.max(1, Math.min(TOTAL, magnification(name, result, x, y) || 1)));
    // One jump is enough to change a result, while a cancellation has to be the rule.
    if (isJump) this.sites.set(site, { logSum: Math.max(seen.logSum, loss), count: 1, how });
    else this.sites.set(site, { logSum: seen.logSum + loss, count: seen.count + 1, how });
  }

  worst(): Loss | undefined {
    const losses = [...this.sites].map(([site, { logSum, count, how }]) => ({
      site,
      factor: Math.exp(logSum / count),
      how,
    }));
    return this.outOfRange ?? losses.sort((a, b) => b.factor - a.factor)[0];
  }
}
