// The cases that an operation is audited on, and how they are handed to the runner.
import { isDiscard } from '../core/assume.js';
import { digest } from '../core/digest.js';
import { CheckError, messageOf } from '../core/errors.js';
import { Gen } from '../core/gen.js';
import { show } from '../core/options.js';
import { runProperty } from '../core/runner.js';
import { catalogueArgs, type Variety } from './catalogue/draws.js';
import type { Edition } from './known.js';
import type { AuditDType, Operation } from './operation.js';

/** The arguments of one call. */
export type Args = readonly unknown[];

/** Cases of one operation and dtype, all from one generator. */
export interface Series {
  readonly generator: Gen<Args>;
  readonly runs: number;
  readonly seed: number;
  /** Keeps its cases apart from those of other series. It depends on nothing else that is audited. */
  readonly stream: number;
}

/** One case, with what it takes to draw it again. */
export interface DrawnCase {
  readonly args: Args;
  readonly series: Series;
  readonly position: number;
}

/** The runs of a float dtype are dealt out in this order, so that even a few of them meet several varieties. */
const DEAL: readonly Variety[] = [
  'usual', 'infinite', 'usual', 'round', 'huge', 'NaN', 'usual', 'tiny', 'usual', 'infinite', 'usual', 'NaN',
]; // prettier-ignore

/** Each call to a backend has a time limit of its own, so the runner needs none. */
const NO_TIMEOUT = 2 ** 30;

export function generatorOf(row: Operation, dtype: AuditDType, variety: Variety): Gen<Args> {
  const blamingRow = <T>(make: () => T): T => {
    try {
      return make();
    } catch (cause) {
      if (isDiscard(cause)) throw cause;
      throw new CheckError(`The args of ${row.op} failed for ${dtype}: ${messageOf(cause)}`, { cause });
    }
  };
  const arbitrary = catalogueArgs(row)?.(dtype, variety) ?? blamingRow(() => row.args(dtype));
  return new Gen(row.op, (source) =>
    blamingRow(() => {
      const args = source.draw(arbitrary);
      if (Array.isArray(args)) return args as unknown[];
      throw new TypeError(`expected a list of arguments, but got ${show(args)}. Use fc.tuple().`);
    }),
  );
}

function runsByVariety(row: Operation, dtype: AuditDType, runs: number, edition: Edition): Map<Variety, number> {
  if (edition === 1) return new Map([['edition 1', runs]]);
  if (!catalogueArgs(row) || dtype === 'int32' || dtype === 'bool') return new Map([['usual', runs]]);
  // Ordinary values come first, since a fault on them stands for the same fault on others.
  const order: Variety[] = ['usual', 'round', 'huge', 'tiny', 'infinite', 'NaN'];
  const dealt = Array.from({ length: runs }, (_, run) => DEAL[run % DEAL.length]);
  return new Map(order.map((variety) => [variety, dealt.filter((each) => each === variety).length]));
}

/** The series that together make `runs` cases of one dtype. */
export function seriesOf(row: Operation, dtype: AuditDType, runs: number, seed: number, edition: Edition): Series[] {
  return [...runsByVariety(row, dtype, runs, edition)].map(([variety, share]) => {
    const name =
      variety === 'edition 1' || variety === 'usual' ? `${row.op} ${dtype}` : `${row.op} ${dtype} ${variety}`;
    return { generator: generatorOf(row, dtype, variety), runs: share, seed, stream: parseInt(digest(name), 16) };
  });
}

/** Visits each case in turn. An audit goes on after a fault, so `visit` deals with those and throws only to give up. */
export async function forEachCase(series: Series, visit: (drawn: DrawnCase) => Promise<void>): Promise<void> {
  let position = 0;
  const test = (args: Args) => visit({ args, series, position: position++ }).catch(asCheckError);
  await runProperty({ generator: series.generator, test }, { ...series, shrinkTimeMs: 0, timeoutMs: NO_TIMEOUT });
}

/** Visits values that were saved earlier, as the runner's explicit examples. */
export async function forEachExample<T>(examples: readonly T[], visit: (example: T) => Promise<void>): Promise<void> {
  const generator = new Gen<T>('saved findings', () => asCheckError('No case is drawn in a replay.'));
  const test = (example: T) => visit(example).catch(asCheckError);
  await runProperty({ generator, test }, { examples, runs: 0, seed: 0, shrinkTimeMs: 0, timeoutMs: NO_TIMEOUT });
}

/** Any other error would be taken for a fault of the case, and shrunk. */
function asCheckError(cause: unknown): never {
  throw cause instanceof CheckError ? cause : new CheckError(messageOf(cause), { cause });
}

/** The smallest arguments that the runner finds, starting from this case, for which `fails` still holds. */
export async function shrinkCase(
  { args, series, position }: DrawnCase,
  fails: (args: Args) => Promise<boolean>,
  shrinkTimeMs: number,
): Promise<Args> {
  const property = { generator: series.generator, test: async (smaller: Args) => !(await fails(smaller)) };
  // The last of as many shards as there are runs holds just the last case.
  const runs = position + 1;
  const plan = { ...series, runs, shard: { index: runs, count: runs }, shrinkTimeMs, timeoutMs: NO_TIMEOUT };
  return (await runProperty(property, plan)).failure?.value ?? args;
}
