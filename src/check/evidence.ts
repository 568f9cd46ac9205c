// Two results agree when both are NaN all over, or both empty, and that shows nothing about the code. So every kind of
// check tells an `Evidence` what it compared in each case, and `defineCheck` refuses a pass in which some output never
// had a cell that could have shown a fault.
import type { Allowance } from '../compare/tolerance.js';
import { CheckError } from '../core/errors.js';
import { isPlainObject } from '../core/options.js';
import type { RunSummary } from '../report/summary.js';
import { isHostTensor } from '../tensor/host-tensor.js';
import { PoisonedTensor } from '../tensor/poisoned.js';

/** What one case showed of one output. */
export interface Output {
  /** The same in every case, and fit to start a clause, such as `the result at .mean` or `the output dst`. */
  readonly name: string;
  /**
   * `'values'` if at least one cell was finite and was compared. `'zeros'` and `'negligible'` mean the same, but that
   * each such cell was zero, or within the tolerance of zero. `'itself'` is for one array that was compared with
   * itself. The rest say why no cell was compared.
   */
  readonly held: 'values' | 'zeros' | 'negligible' | 'itself' | 'not finite' | 'inconclusive' | 'empty' | 'undefined';
  /** True if NaN or emptiness here is the answer of a library or is asked for by name, and so is no slip in the test. */
  readonly intended?: boolean;
  /** True if zeros all over are a usual thing to expect of it, and deserve no note. */
  readonly mayBeZeros?: boolean;
  /** What to do if it never holds values. Default: advice on the usual slips. */
  readonly remedy?: string;
}

export type Cells = ArrayLike<number | bigint | boolean>;

export const isCompared = ({ held }: Output) => held === 'values' || isFaint(held);

/**
 * What an output holds, for `Output.held`. It stops at the first telling cell, so it costs next to nothing.
 *
 * @param largest The most that the output's dtype holds, if `cells` are of a wider one.
 * @param allowance The error that was allowed in each cell, if the user or a default fixed it.
 */
export function heldIn(cells: Cells, largest = Number.MAX_VALUE, allowance?: Allowance): Output['held'] {
  let most = -1;
  for (let i = 0; i < cells.length; i++) {
    const size = Math.abs(Number(cells[i]));
    if (!(size <= largest)) continue;
    if (size > (allowance?.(size, i) ?? 0)) return 'values';
    most = Math.max(most, size);
  }
  if (most < 0) return cells.length === 0 ? 'empty' : 'not finite';
  return most > 0 ? 'negligible' : 'zeros';
}

/** Whether some input is empty or has a value that is not finite, which explains a result of the same sort. */
function isDegenerate(value: unknown, seen = new Set<unknown>()): boolean {
  if (typeof value !== 'object' || value === null)
    return value === '' || (typeof value === 'number' && !Number.isFinite(value));
  if (seen.has(value) || value instanceof PoisonedTensor) return false;
  seen.add(value);
  // A copy is read, so that a GPU can still make the tensor itself.
  if (isHostTensor(value)) return isDegenerate(value.copy().data);
  if (isPlainObject(value)) return Object.values(value).some((item) => isDegenerate(item, seen));
  if (!Array.isArray(value) && !ArrayBuffer.isView(value)) return false;
  const items = value as unknown[];
  return items.length === 0 || items.some((item) => isDegenerate(item, seen));
}

/** An output that only some cases have, or a part of a run, may hold nothing by chance in fewer cases than this. */
const TELLING_CASES = 10;

const FINDINGS = {
  'not finite': {
    finding: 'was NaN or infinite in every cell of every case',
    remedy:
      "Look for a slip such as x[i] for x.data[i], or narrow the inputs' elements to where the function has values.",
  },
  inconclusive: {
    finding: 'was inconclusive in every cell of every case',
    remedy: 'Narrow the inputs to where the function is well conditioned.',
  },
  empty: {
    finding: 'was empty in every case',
    remedy: 'Look for a slip such as x.length for x.data.length, or leave it out.',
  },
  undefined: {
    finding: 'was undefined in every case',
    remedy: 'Look for a misspelt name or a missing return, or leave it out.',
  },
};

/** Code that does nothing would have passed. That may be right, as for a residual, so it only gets a note. */
const FAINT = {
  itself: 'was the very array that it was compared with, in every case. Copy an input before changing it in place.',
  zeros: 'was zero in every cell of every case. Unless that is meant, look for a loop that never runs.',
  negligible:
    'was within the tolerance of zero in every cell of every case, so zeros would pass too. Tighten the tolerance.',
};

const isFaint = (held: string): held is keyof typeof FAINT => Object.hasOwn(FAINT, held);

/** An output that has not held values so far. */
interface Blank {
  cases: number;
  held: keyof typeof FINDINGS;
  remedy?: string;
  /** True while each of its cases had a reason to hold nothing. */
  explained: boolean;
}

/** What one run of a check has compared, output by output. */
export class Evidence {
  private cases = 0;
  /** The most that each output which was ever compared has held. */
  private readonly shown = new Map<string, 'values' | 'expected zeros' | keyof typeof FAINT>();
  private readonly blanks = new Map<string, Blank>();

  /** Call it once for each case that was compared, with the case's inputs. Outputs may share a name. */
  add(inputs: unknown, outputs: Iterable<Output>): void {
    this.cases++;
    const counted = new Set<string>();
    let degenerate: boolean | undefined;
    for (const { name, held, intended = false, mayBeZeros, remedy } of outputs) {
      const before = this.shown.get(name);
      if (held === 'values' || isFaint(held)) {
        if (before !== 'values' && (held !== 'zeros' || !before))
          this.shown.set(name, held === 'zeros' && mayBeZeros ? 'expected zeros' : held);
        continue;
      }
      if (before) continue;
      const blank = this.blanks.get(name) ?? { cases: 0, held, remedy, explained: true };
      this.blanks.set(name, blank);
      if (!counted.has(name)) blank.cases++;
      counted.add(name);
      if (held === 'not finite') blank.held = held;
      blank.explained &&= intended || (held !== 'undefined' && (degenerate ??= isDegenerate(inputs)));
    }
  }

  /**
   * For when every case has passed. Throws a `CheckError` if an output never held values and nothing explains that.
   * Otherwise it gives a note on each such output.
   *
   * @param run `partial` is true for a shard or a replay, whose few cases need not be typical.
   */
  conclude(where: string, run: { readonly cases: number; readonly partial: boolean }): string[] {
    const notes: string[] = [];
    for (const [name, { cases, held, remedy, explained }] of this.blanks) {
      if (this.shown.has(name)) continue;
      const always = cases === this.cases || this.shown.size === 0;
      if (!always && cases < TELLING_CASES) continue;
      const finding = `${name} ${FINDINGS[held].finding}, so no value of it was compared`;
      if (explained || (run.partial && run.cases < TELLING_CASES)) notes.push(`${finding}.`);
      else throw new CheckError(`${where}: ${finding}. ${remedy ?? FINDINGS[held].remedy}`);
    }
    for (const [name, held] of run.cases < TELLING_CASES ? [] : this.shown)
      if (isFaint(held)) notes.push(`${name} ${FAINT[held]}`);
    return notes;
  }
}

/** A run that discards more than so many cases for each that it keeps has seen only a corner of its inputs. */
const MANY_DISCARDS = 9;

/** A backend that ran code in fewer than this share of the cases took little part. `devices()` gives each a sixth or so. */
const FEW_DISPATCHES = 1 / 25;

/** Notes on a run that passed, but that checked less than its count of cases suggests. */
export function notesOnThinRun({ runs, discarded, backends }: RunSummary): string[] {
  const notes = backends
    .filter(({ dispatches }) => dispatches < FEW_DISPATCHES * runs)
    .map(({ name, dispatches }) => `the count of kernels that ran on ${name} was ${dispatches}, in ${runs} cases.`);
  if (runs >= TELLING_CASES && discarded > MANY_DISCARDS * runs)
    notes.push(`${discarded} of ${discarded + runs} cases were discarded. Generate the inputs that you want directly.`);
  return notes;
}
