import { CheckError } from '../core/errors.js';
import type { Buildable } from '../core/source.js';
import { DTYPES, type Entries } from '../tensor/dtype.js';
import { FLOAT64, type FloatFormat } from '../tensor/float-format.js';
import { sizeOf } from '../tensor/shape.js';
import { Conditioning, type Rerun } from './conditioning.js';
import type { Pair } from './pair.js';
import { FloatInputs, largest } from './perturb.js';
import { BASE_ROUNDINGS } from './roundings.js';
import { flushError, relativeError, Suspect } from './suspect.js';
import type { Allowance } from './tolerance.js';
import { type Evaluate, learnTypical, type Typical, type TypicalResult } from './typical.js';

/** Which of WGSL's least accurate functions the code under test calls. */
export interface LooseFunctions {
  /** `sin`, `cos` and their kin, which may be off by 2^-11. */
  readonly trigonometry: boolean;
  /** `pow`, whose error grows with the logarithm of its result. */
  readonly power: boolean;
}

/** What can be learnt from code whose source is known. */
export interface Insight {
  readonly rerun: Rerun;
  /** How often its longest loop may run, of those that are not over a tensor. */
  steps(): number;
}

export const TRIGONOMETRY_ERROR = 2 ** -11;

/** A formula's own constants, as in `1 - exp(x)`, are taken to be no larger than this, nor than its usual results. */
const LARGEST_CONSTANT = 4;

/** The same for constants that are added to inputs, or that multiply a sine. */
const LARGEST_UNIT = 16;

/** An error of this share of a result's usual size may be allowed, but then the cell has shown nothing. */
const vagueShare = (format: FloatFormat | undefined) => Math.max(1 / 128, format ? relativeError(format) : 0);

/** An error of more than this share of it is not put down to the code's own floats, whatever they would explain. */
const MAX_OWN_SHARE = 1 / 16;

/** More would allow an error as large as that of half precision. */
const MAX_STEPS = 2048;

const MAX_UNDECIDED = 1 / 4;

const EXACT: Allowance = () => 0;

/** The cells of a pair that are more than a few ULPs off. A wrong NaN, infinity or 64-bit integer has no excuse. */
function suspectsIn({ actual, expected }: Pair, result: number, format: FloatFormat | undefined): Suspect[] {
  const [got, wanted] = [actual.data as Entries, expected.data as Entries];
  const [relative, absolute] = format ? [relativeError(format), flushError(format)] : [0, 0];
  const suspects: Suspect[] = [];
  for (let i = 0; i < got.length; i++) {
    const a = got[i];
    const e = wanted[i];
    if (a === e || typeof a !== 'number' || typeof e !== 'number') continue;
    const error = Math.abs(a - e);
    if (error > relative * Math.abs(e) + absolute && error < Infinity)
      suspects.push(new Suspect(result, i, a, e, format));
  }
  return suspects;
}

/**
 * The size of what may cancel unseen, as `b` does in `(a + b) - b` and 1 in `1 - exp(x)`. Integers cannot be moved
 * to see what cancels, so with no floats among the inputs it is the usual size of the result.
 */
function hiddenMagnitude({ magnitude, degree }: TypicalResult, largestInput: number | undefined): number {
  if (largestInput === undefined) return magnitude;
  return Math.min(magnitude, degree === undefined ? Math.max(largestInput, LARGEST_CONSTANT) : largestInput ** degree);
}

/** `amplitude` is what a sine in the formula may be multiplied by. */
function grantLoose(suspect: Suspect, amplitude: number, loose: LooseFunctions): void {
  const size = Math.abs(suspect.expected);
  if (loose.power && size > 0) suspect.roundings += BASE_ROUNDINGS + 4 * Math.abs(Math.log2(size));
  if (loose.trigonometry) suspect.granted = 2 * TRIGONOMETRY_ERROR * Math.max(size, amplitude);
}

/** A probe that fails has taught nothing. Only a lost device ends the check. */
function probing<A extends unknown[], R>(probe: (...args: A) => R | Promise<R>) {
  return async (...args: A): Promise<R | undefined> => {
    try {
      return await probe(...args);
    } catch (error) {
      if (error instanceof CheckError && error.fatal) throw error;
      return undefined;
    }
  };
}

/** The tolerance `'auto'`, for one run of a check. docs/tolerances.md gives the method and its limits. */
export class AutoTolerance<T> {
  private typical: Promise<Typical> | undefined;
  private cases = 0;
  /** The sum over the cases of the share of their cells that passed without showing anything. */
  private undecided = 0;
  private readonly evaluate: Evaluate<T>;

  /** `expect` gives the expected results as flat data. It may throw on moved inputs, which then teach nothing. */
  constructor(
    private readonly generator: Buildable<T>,
    expect: (values: T) => readonly Entries[] | Promise<readonly Entries[]>,
  ) {
    this.evaluate = probing(expect);
  }

  /** The allowance for each pair of one case, or just enough of it to pass the cells that are right. */
  async allowances(values: T, pairs: readonly Pair[], loose: LooseFunctions, insight?: Insight): Promise<Allowance[]> {
    this.cases++;
    let inputs: FloatInputs<T> | undefined;
    const inputsOf = () => (inputs ??= new FloatInputs(values));
    // Plain numbers are float64 whatever computed them, so there the inputs tell the precision.
    const narrowest = () =>
      inputsOf().all.reduce((a, { format }) => (format.epsilon > a.epsilon ? format : a), FLOAT64);
    const formats = pairs
      .map(({ actual }) => DTYPES[actual.dtype].format)
      .map((own) => (own === FLOAT64 ? narrowest() : own));
    const suspects = pairs.flatMap((pair, result) => suspectsIn(pair, result, formats[result]));
    if (suspects.length > 0) await this.study(inputsOf(), pairs, suspects, loose, insight);

    const learnt = pairs.map(() => new Map<number, number>());
    for (const { result, position, besideJump, error, allowed } of suspects)
      learnt[result]!.set(position, besideJump ? error : allowed);
    return formats.map((format, result) => {
      if (!format) return suspects.length > 0 ? (_, position) => learnt[result]!.get(position) ?? 0 : EXACT;
      const [relative, absolute] = [relativeError(format), flushError(format)];
      return (expected, position) => learnt[result]!.get(position) ?? relative * Math.abs(expected) + absolute;
    });
  }

  private async study(
    inputs: FloatInputs<T>,
    pairs: readonly Pair[],
    suspects: Suspect[],
    loose: LooseFunctions,
    insight?: Insight,
  ) {
    const { inputMagnitude, results } = await (this.typical ??= learnTypical(this.generator, this.evaluate));
    const typicalOf = (result: number) => results[result] ?? results[0] ?? { magnitude: 0, degree: undefined };
    const largestInput = inputs.all.length > 0 ? largest(inputs.all.map(({ data }) => largest(data))) : undefined;
    const hidden = pairs.map((_, result) => hiddenMagnitude(typicalOf(result), largestInput));
    const tops = pairs.map(({ expected }) => largest(expected.data));
    const lengths = pairs.map(({ expected }) => expected.data.length);
    // Each sine in a sum brings its own error, however small the sum is.
    const terms = lengths.map((length) => largest(inputs.shapes.map(sizeOf)) / length);
    const amplitudes = tops.map((top, i) => Math.min(typicalOf(i).magnitude, Math.max(top, LARGEST_UNIT, terms[i]!)));
    const steps = Math.min(insight?.steps() ?? 0, MAX_STEPS);
    for (const suspect of suspects) {
      // Equal steps round the same way each time, so their errors add up.
      suspect.roundings += steps / 2;
      suspect.raiseMagnitude(hidden[suspect.result]!);
      grantLoose(suspect, amplitudes[suspect.result]!, loose);
    }
    const usual = tops.map((top, result) => Math.max(typicalOf(result).magnitude, top));
    const slight = suspects.every(({ error, result }) => error <= MAX_OWN_SHARE * usual[result]!);
    await new Conditioning(inputs, this.evaluate, lengths, suspects).study(
      Math.min(inputMagnitude, LARGEST_UNIT),
      insight && slight ? probing(insight.rerun) : undefined,
    );

    const vague = suspects.filter(
      ({ besideJump, error, result, format }) => besideJump || error > vagueShare(format) * usual[result]!,
    );
    this.undecided += vague.length / lengths.reduce((sum, length) => sum + length);
  }

  /** For when every case has passed. Refuses a pass that shows too little, and gives remarks on any other. */
  finish(): string[] {
    const share = this.undecided / this.cases;
    if (!(share > 0)) return [];
    const percent = share < 1e-4 ? 'Under 0.01' : String(Number((100 * share).toPrecision(2)));
    const remark = `${percent}% of the cells could not be judged: they lie where rounding alone changes the result greatly`;
    if (share <= MAX_UNDECIDED) return [remark];
    throw new CheckError(
      `${remark}. So this pass would show too little. Narrow elements to where the function is well conditioned, or set a tolerance.`,
    );
  }
}
