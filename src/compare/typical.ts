import { firstValid } from '../core/gen.js';
import { Random } from '../core/random.js';
import type { Buildable } from '../core/source.js';
import type { Entries } from '../tensor/dtype.js';
import { copyTensors } from '../tensor/traverse.js';
import { FloatInputs, largest, scale } from './perturb.js';

/** The expected results for some inputs, each as flat data, or undefined if there are none for those inputs. */
export type Evaluate<T> = (values: T) => Promise<readonly Entries[] | undefined>;

/** What one result is like on ordinary inputs. */
export interface TypicalResult {
  readonly magnitude: number;
  /** Present if doubling the inputs always multiplies it by just 2^degree, as in a formula that adds no constant. */
  readonly degree: number | undefined;
}

/** What a check's ordinary cases are like. One case cannot tell: all its values may be tiny. */
export interface Typical {
  readonly inputMagnitude: number;
  readonly results: readonly TypicalResult[];
}

/** A formula's own constants, as in `1 - exp(x)`, are taken to be no larger than this, nor than its usual results. */
const LARGEST_CONSTANT = 4;

/**
 * The size of what may cancel unseen, as `b` does in `(a + b) - b` and 1 in `1 - exp(x)`. Integers cannot be moved
 * to see what cancels, so with no floats among the inputs it is the usual size of the result.
 */
export function hiddenMagnitude({ magnitude, degree }: TypicalResult, largestInput: number | undefined): number {
  if (largestInput === undefined) return magnitude;
  return Math.min(magnitude, degree === undefined ? Math.max(largestInput, LARGEST_CONSTANT) : largestInput ** degree);
}

interface Seen {
  readonly magnitudes: number[];
  readonly ratios: Set<number>;
}

const SAMPLES = 8;

/** Adds the ratio of each cell after to before, stopping once there are two. */
function addRatios(ratios: Set<number>, before: Entries, after: Entries | undefined): void {
  if (after?.length !== before.length) return void ratios.add(NaN);
  for (let i = 0; i < before.length && ratios.size < 2; i++) {
    const from = Number(before[i]);
    const to = Number(after[i]);
    if (Number.isFinite(from + to) && (from !== 0 || to !== 0)) ratios.add(to / from);
  }
}

function summarize({ magnitudes, ratios }: Seen): TypicalResult {
  // The second largest, since one sample may lie next to a pole.
  const [first = 0, second] = magnitudes.sort((a, b) => b - a);
  const magnitude = second || first;
  const [ratio = NaN] = ratios;
  const degree = ratios.size === 1 ? Math.log2(ratio) : NaN;
  return { magnitude, degree: Number.isInteger(degree) ? degree : undefined };
}

/** The samples have a seed of their own, so that a case gets the same verdict in any run, shard or replay. */
export async function learnTypical<T>(generator: Buildable<T>, evaluate: Evaluate<T>): Promise<Typical> {
  let inputMagnitude = 0;
  const seen: Seen[] = [];
  for (let sample = 0; sample < SAMPLES; sample++) {
    const { value } = firstValid(generator, (attempt) => new Random(0x7e57, sample, attempt));
    const inputs = new FloatInputs(value);
    inputMagnitude = Math.max(inputMagnitude, ...inputs.all.map(({ data }) => largest(data)));
    const results = (await evaluate(copyTensors(value))) ?? [];
    const worthDoubling = inputs.all.length > 0 && (seen.length === 0 || seen.some(({ ratios }) => ratios.size < 2));
    const twice = worthDoubling ? (inputs.moved(scale(2)) ?? copyTensors(value)) : undefined;
    const doubled = twice === undefined ? undefined : await evaluate(twice);
    for (const [i, data] of results.entries()) {
      const result = (seen[i] ??= { magnitudes: [], ratios: new Set() });
      result.magnitudes.push(largest(data));
      addRatios(result.ratios, data, doubled?.[i]);
    }
  }
  return { inputMagnitude, results: seen.map(summarize) };
}
