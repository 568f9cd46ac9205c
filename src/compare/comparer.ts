// Compares the cells of a check's results, under any tolerance. With 'auto', most cells pass at a glance. Those in doubt go to the simulator where the code is WGSL
// (shader/), and otherwise to probes of the reference (black-box/). docs/tolerances.md has the method and its limits.
import { isDeepStrictEqual } from 'node:util';
import { CheckError } from '../core/errors.js';
import type { Buildable } from '../core/source.js';
import { DTYPES, type Entries } from '../tensor/dtype.js';
import { FLOAT64 } from '../tensor/float-format.js';
import { mapTensors } from '../tensor/traverse.js';
import { BASE_ULPS, Estimate } from './black-box/estimate.js';
import { Probe } from './black-box/probe.js';
import { Reference } from './black-box/reference.js';
import type { Disagreement } from './disagreement.js';
import { distance, type Doubt, doubtsIn } from './doubt.js';
import type { Loss } from './float-runs.js';
import { inconclusiveError, showsTooLittle } from './inconclusive.js';
import type { Pair } from './pair.js';
import { FloatInputs, largest } from './perturb.js';
import { type Provenance, ruleOn } from './rulings.js';
import { screen } from './screen/screen.js';
import { FORMULA_ULPS } from './shader/judge.js';
import { Runs } from './shader/runs.js';
import type { Surroundings } from './surroundings.js';
import { type Allowance, allowanceOf, EXCUSED, type Tolerance } from './tolerance.js';
import { type Evaluate, hiddenMagnitude, learnTypical, type Typical } from './typical.js';
import { findDifference } from './values.js';

/** The constants that a formula adds to its inputs are taken to be no larger than this. */
const LARGEST_UNIT = 16;

/** A cell that is off by this share of itself has no relative accuracy. */
const NO_RELATIVE_ACCURACY = 1 / 16;

const NOTABLE_SHARE = 1 / 10;

const percent = (share: number) => (share < 1e-4 ? 'Under 0.01%' : `${Number((100 * share).toPrecision(2))}%`);

function compareWithin(tolerance: Tolerance, { actual, expected }: Pair, step: Allowance | undefined) {
  const allowance = allowanceOf(tolerance, actual.dtype);
  const withStep: Allowance = (value, position) => allowance(value, position) + (step?.(value, position) ?? 0);
  const difference = findDifference(actual, expected, step ? withStep : allowance);
  return difference && { difference };
}

/** `doubts` are those of the pair, with their rulings. */
function disagreementOf({ actual, expected }: Pair, doubts: readonly Doubt[], loss: Loss | undefined) {
  const first = doubts.find(({ ruling }) => ruling?.passes === false);
  const hasBigInts = typeof actual.data[0] === 'bigint' || typeof expected.data[0] === 'bigint';
  if (!first && !hasBigInts) return undefined;
  const allowed = new Float64Array(actual.data.length).fill(hasBigInts ? 0 : EXCUSED);
  for (const doubt of doubts) {
    const { ruling } = doubt;
    if (ruling?.passes !== false) continue;
    // A driver's loose built-in may hide some of a wrong formula's error, and the element must still show as wrong.
    const error = distance(doubt.actual, doubt.expected);
    allowed[doubt.position] = error > ruling.allowed ? ruling.allowed : error / 2;
  }
  const difference = findDifference(actual, expected, (_, position) => allowed[position] ?? 0);
  return difference && { difference, cause: first?.ruling?.cause, loss };
}

/** A probe that fails has taught nothing. Only a lost device ends the check. */
function probing<T>(expect: (values: T) => readonly Entries[] | Promise<readonly Entries[]>): Evaluate<T> {
  return async (values) => {
    try {
      return await expect(values);
    } catch (error) {
      if (error instanceof CheckError && error.fatal) throw error;
      return undefined;
    }
  };
}

/** For one run of a check. */
export class Comparer<T> {
  private typical: Promise<Typical> | undefined;
  private comparisons = 0;
  /** Sums, over the comparisons, of the shares of their cells. */
  private readonly shares = { inconclusive: 0, absoluteOnly: 0 };
  private readonly evaluate: Evaluate<T>;
  /** A failing case is tried several times, to see whether the test's own code varies. Equal results are measured once. */
  private lastFailure: { readonly compared: unknown; readonly found: (Disagreement | undefined)[] } | undefined;

  /** `expect` gives the expected results as flat data. It may throw on moved inputs, which then teach nothing. */
  constructor(
    private readonly tolerance: Tolerance,
    private readonly generator: Buildable<T>,
    expect: (values: T) => readonly Entries[] | Promise<readonly Entries[]>,
  ) {
    this.evaluate = probing(expect);
  }

  /** Compares the pairs of one case. Gives an entry for each, which is undefined if it agrees. */
  async compare(values: T, pairs: readonly Pair[], provenance: Provenance = {}): Promise<(Disagreement | undefined)[]> {
    const { tolerance } = this;
    if (tolerance !== 'auto') return pairs.map((pair, i) => compareWithin(tolerance, pair, provenance.steps?.[i]));
    const contents = () =>
      mapTensors([values, pairs, provenance.ranOn], ({ dtype, shape, data }) => [dtype, shape, data]);
    if (this.lastFailure && isDeepStrictEqual(this.lastFailure.compared, contents())) return this.lastFailure.found;
    const found = await this.measure(values, pairs, provenance);
    if (found.some(Boolean)) this.lastFailure = { compared: contents(), found };
    return found;
  }

  private async measure(values: T, pairs: readonly Pair[], provenance: Provenance) {
    if (provenance.ranOn !== 'checked driver') this.comparisons++;
    let inputs: FloatInputs<T> | undefined;
    const inputsOf = () => (inputs ??= new FloatInputs(values));
    // Plain numbers are float64 whatever computed them, so there the inputs tell the precision.
    const narrowest = () =>
      inputsOf().all.reduce((a, { format }) => (format.epsilon > a.epsilon ? format : a), FLOAT64);
    const formats = pairs
      .map(({ actual }) => DTYPES[actual.dtype].format)
      .map((own) => (own === FLOAT64 ? narrowest() : own));
    const ulps = provenance.rerun ? FORMULA_ULPS : BASE_ULPS;
    const doubts = pairs.map((pair, result) => doubtsIn(pair, result, formats[result], ulps));
    const all = doubts.flat();
    const loss = all.length > 0 ? await this.rule(inputsOf(), pairs, all, provenance) : undefined;
    this.count(all, pairs, provenance);
    return pairs.map((pair, result) => disagreementOf(pair, doubts[result] ?? [], loss));
  }

  private async rule(inputs: FloatInputs<T>, pairs: readonly Pair[], doubts: readonly Doubt[], provenance: Provenance) {
    const { inputMagnitude, results } = await (this.typical ??= learnTypical(this.generator, this.evaluate));
    const typicalOf = (result: number) => results[result] ?? results[0] ?? { magnitude: 0, degree: undefined };
    const largestInput = inputs.all.length > 0 ? largest(inputs.all.map(({ data }) => largest(data))) : undefined;
    const hidden = pairs.map((_, result) => hiddenMagnitude(typicalOf(result), largestInput));
    const usual = pairs.map(({ expected }, result) => Math.max(typicalOf(result).magnitude, largest(expected.data)));
    const lengths = pairs.map(({ expected }) => expected.data.length);
    const { expectedFrom = 'reference', steps, measuresAll, checkTime } = provenance;
    const evaluate: Evaluate<T> = (values) => {
      checkTime?.();
      return this.evaluate(values);
    };
    const unmoved = pairs.map(({ expected }) => expected.data);
    const reference = new Reference(inputs, evaluate, unmoved, Math.min(inputMagnitude, LARGEST_UNIT));
    const around: Surroundings = {
      expectedFrom: typeof expectedFrom === 'string' ? expectedFrom : new Runs(expectedFrom, lengths),
      lengths,
      hiddenMagnitude: ({ result }) => hidden[result] ?? 0,
      usualMagnitude: ({ result }) => typicalOf(result).magnitude,
      mayBeApproximated: ({ result }) => !typicalOf(result).degree,
      step: ({ result, position, expected }) => steps?.[result]?.(expected, position) ?? 0,
      isVague: (doubt, error) =>
        error > inconclusiveError(doubt.format) * (usual[doubt.result] ?? 0) + around.step(doubt),
      estimate: (doubt, actual) => {
        const magnitude = Math.max(Math.abs(doubt.expected), around.hiddenMagnitude(doubt));
        return new Estimate(actual === doubt.actual ? doubt : { ...doubt, actual }, magnitude, around.step(doubt));
      },
      study: (estimates) => new Probe(reference, estimates).study(),
      screen: async (open, charge) => (measuresAll ? undefined : screen(open, charge, reference)),
    };
    return ruleOn(doubts, provenance, around);
  }

  /** Counts the elements that passed and showed little. */
  private count(doubts: readonly Doubt[], pairs: readonly Pair[], { ranOn, rerun }: Provenance): void {
    if (ranOn === 'checked driver') return;
    const share = 1 / pairs.reduce((sum, { expected }) => sum + expected.data.length, 0);
    for (const { ruling, actual, expected } of doubts) {
      if (ruling?.passes === false) continue;
      if (ruling?.isInconclusive) this.shares.inconclusive += share;
      else if (rerun && expected !== 0 && distance(actual, expected) > NO_RELATIVE_ACCURACY * Math.abs(expected))
        this.shares.absoluteOnly += share;
    }
  }

  /** For when every case has passed. Refuses a pass that shows too little, and gives remarks on any other. */
  finish(): string[] {
    const inconclusive = this.shares.inconclusive / this.comparisons;
    const absoluteOnly = this.shares.absoluteOnly / this.comparisons;
    const unjudged = `${percent(inconclusive)} of the cells could not be judged: they lie where rounding alone changes the result greatly`;
    if (showsTooLittle(inconclusive, 'measured')) {
      throw new CheckError(
        `${unjudged}. So this pass would show too little. Narrow elements to where the function is well conditioned, or set a tolerance.`,
      );
    }
    const inexact = `${percent(absoluteOnly)} of the cells have no relative accuracy: they are right only next to the size of the usual result`;
    return [...(inconclusive > 0 ? [unjudged] : []), ...(absoluteOnly > NOTABLE_SHARE ? [inexact] : [])];
  }
}
