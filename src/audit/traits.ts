// What is unusual about a case. Two faults of one operation that need different things are different findings, so
// that the first does not hide the second.
import { isPlainObject } from '../core/options.js';
import { Source } from '../core/source.js';
import { isHostTensor } from '../tensor/host-tensor.js';
import { tensorsIn } from '../tensor/traverse.js';
import { type Args, generatorOf } from './cases.js';
import { catalogueArgs } from './catalogue/draws.js';
import type { Inputs } from './finding.js';
import type { Edition } from './known.js';
import type { AuditDType, ExpectedTensor, Operation } from './operation.js';

/** Up to here float32 holds every whole number. */
const LARGE = 2 ** 24;
/** Below this a value is lost when it is added to 1. */
const TINY = 2 ** -24;
/** GPU backends index up to four axes with a vector, and more with code of another kind. */
const USUAL_RANK = 4;

type Values = Pick<ExpectedTensor, 'data'>;

export const entriesIn = (tensors: readonly Values[]): number[] => tensors.flatMap(({ data }) => Array.from(data));

export const inputTensors = (args: Args) => tensorsIn(args) as unknown as ExpectedTensor[];

/** The most unusual thing about the values of a case, and of its right results. */
export function classify(args: Args, targets: readonly Values[]): Inputs {
  const tensors = [...inputTensors(args), ...targets];
  if (tensors.some(({ data }) => data.length === 0)) return 'empty';
  const magnitudes = tensors.map((tensor) => entriesIn([tensor]).reduce((sum, value) => sum + Math.abs(value), 0));
  if (magnitudes.some((sum) => !Number.isFinite(sum))) return 'non-finite';
  if (magnitudes.some((sum) => sum > LARGE)) return 'large';
  return entriesIn(inputTensors(args)).some((value) => value !== 0 && Math.abs(value) < TINY) ? 'tiny' : 'ordinary';
}

/** An attribute's value if it is one of a few, and else its form. Undefined for one that is absent or off. */
function formOf(value: unknown): string | undefined {
  // Of the three values of dimRoundingMode, two do the same thing, and the third does what the default does.
  if (value === 'ceil' || value === 'round') return 'rounding up';
  if (value === 'floor') return undefined;
  // An equation, as einsum takes, is more like a shape than like a choice among a few.
  if (typeof value === 'string' && value.includes('->')) return undefined;
  if (typeof value === 'string') return `'${value}'`;
  if (typeof value === 'number') return value < 0 ? 'a negative number' : 'a number';
  if (Array.isArray(value)) return 'a list';
  if (isHostTensor(value)) return 'a tensor';
  return value === true ? 'true' : undefined;
}

function allTraits(args: Args): string[] {
  const named = args.flatMap((arg, i): [string, unknown][] =>
    isPlainObject(arg) && !isHostTensor(arg) ? Object.entries(arg) : [[`argument ${i + 1}`, arg]],
  );
  const tensors = inputTensors(args);
  const entries = entriesIn(tensors);
  return [
    ...named.map(([name, value]) => formOf(value) && `${formOf(value)} as ${name}`),
    tensors.some(({ shape }) => shape.length > USUAL_RANK) && `a rank above ${USUAL_RANK}`,
    entries.some(Number.isNaN) && 'NaN',
    entries.some((value) => Math.abs(value) === Infinity) && 'an infinity',
  ].filter((trait) => typeof trait === 'string');
}

/**
 * Gives the traits of a case that the row's simplest case lacks, such as `'same' as argument 4`. Edition 1 knew none,
 * and a user's row has none, since nothing says that its attributes take only a few values.
 */
export function traitReader(row: Operation, dtype: AuditDType, edition: Edition): (args: Args) => string[] {
  if (edition === 1 || !catalogueArgs(row)) return () => [];
  const usual = allTraits(Source.replay(generatorOf(row, dtype, 'usual'), []).value);
  return (args) => allTraits(args).filter((trait) => !usual.includes(trait));
}
