// How far and how fast failures shrink, beside fast-check alone. `npm run bench -- shrinking 20` takes 20 seeds.
import * as fc from 'fast-check';
import { composite, type Falsified, given } from 'tensorcheck';
import { median, report } from './measure.js';
import { CHALLENGE, type Problem, problem } from './shrinking-challenge.js';
import { OTHERS } from './shrinking-others.js';

const SEEDS = Number(process.argv[2] ?? 100);
const RUNS = 3000;

// Mapping each failure's stack back to TypeScript would take longer than all the work that is measured.
process.setSourceMapsEnabled(false);

interface Shrunk {
  readonly value: unknown;
  /** Every run of the test after the first that failed. */
  readonly calls: number;
  /** Processor time since that first failure. */
  readonly ms: number;
}

type Holds = (value: unknown) => boolean | Promise<boolean>;

/** Runs a test, and gives the value that it shrank a failure to, if it found one. */
type Library = (
  arbitrary: fc.Arbitrary<unknown>,
  holds: Holds,
  seed: number,
) => Promise<{ value: unknown } | undefined>;

const tensorcheck: Library = (arbitrary, holds, seed) =>
  given({ value: arbitrary }, ({ value }) => holds(value), { seed, runs: RUNS, database: false })().then(
    () => undefined,
    (error: Falsified<{ value: unknown }>) => error.counterexample,
  );

const fastCheck: Library = async (arbitrary, holds, seed) => {
  const property = fc.asyncProperty(arbitrary, async (value) => holds(value));
  const { counterexample } = await fc.check(property, { seed, numRuns: RUNS, interruptAfterTimeLimit: 2000 });
  return counterexample ? { value: counterexample[0] } : undefined;
};

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

async function shrink(library: Library, task: Problem, seed: number): Promise<Shrunk | undefined> {
  let calls = 0;
  let start: number | undefined;
  const note = (failed: boolean) => {
    if (start !== undefined) calls++;
    else if (failed) start = cpuMs();
    return !failed;
  };
  const holds = (value: unknown) => {
    const failed = task.fails(value);
    return failed instanceof Promise ? failed.then(note) : note(failed);
  };
  const found = await library(task.arbitrary, holds, seed);
  return found && { value: found.value, calls, ms: cpuMs() - (start ?? NaN) };
}

/** The results of the first `count` seeds that find a failure, of at most five times as many. */
async function overSeeds(library: Library, task: Problem, count: number): Promise<Shrunk[]> {
  const results: Shrunk[] = [];
  for (let seed = 0; results.length < count && seed < 5 * count; seed++) {
    const result = await shrink(library, task, seed);
    if (result) results.push(result);
  }
  return results;
}

async function compare(title: string, tasks: readonly Problem[], count: number): Promise<void> {
  const rows: (string | number)[][] = [
    ['problem', 'least', 'mean calls', 'fast-check: least', 'calls', 'Hypothesis: calls'],
  ];
  for (const task of tasks) {
    const row: (string | number)[] = [task.name];
    for (const library of [tensorcheck, fastCheck]) {
      const results = await overSeeds(library, task, count);
      const calls = results.reduce((sum, result) => sum + result.calls, 0) / results.length;
      row.push(`${results.filter(({ value }) => task.isLeast(value)).length} of ${results.length}`, Math.round(calls));
    }
    rows.push([...row, task.hypothesis ?? '']);
  }
  report(title, rows);
}

/** Half of the list must stay large, so nothing can be removed. */
const longList = (length: number) =>
  problem(
    `a list of ${length}`,
    fc.array(fc.nat(), { minLength: length, maxLength: length }),
    (list) => list.filter((value) => value >= 1000).length >= length / 2,
    (list: number[]) => list.reduce((sum, value) => sum + value) === 500 * length,
  );

const nested = (depth: number): fc.Arbitrary<number> =>
  depth === 0 ? fc.nat() : composite((draw) => draw(fc.nat(9)) + draw(nested(depth - 1)));

async function speed(): Promise<void> {
  const rows: (string | number)[][] = [['problem', 'least', 'ms', 'calls', 'µs a call', 'fast-check, ms', 'ratio']];
  const deep = problem('a composite 100 deep', nested(100), (total) => total >= 1000, 1000);
  for (const [task, count] of [
    [longList(100), 15],
    [longList(1000), 3],
    [deep, 3],
  ] as const) {
    const ours = await overSeeds(tensorcheck, task, count);
    const ms = median(ours.map((result) => result.ms));
    const calls = median(ours.map((result) => result.calls));
    const least = `${ours.filter(({ value }) => task.isLeast(value)).length} of ${ours.length}`;
    // Only the first is a fair race: fast-check is stopped on the longer list, and has no composite.
    const theirs = rows.length === 1 && median((await overSeeds(fastCheck, task, count)).map((result) => result.ms));
    rows.push([task.name, least, ms, calls, (1000 * ms) / calls, ...(theirs ? [theirs, ms / theirs] : ['', ''])]);
  }
  report('Large cases (targets: a ratio of at most 10, and at most 15× the time a call for 10× the length)', rows);
}

await speed();
if (SEEDS > 0) {
  await compare('The Shrinking Challenge (target: 95 in 100, in no more calls than Hypothesis)', CHALLENGE, SEEDS);
  await compare('Other problems', OTHERS, Math.ceil(SEEDS / 10));
}
