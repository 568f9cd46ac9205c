// The tolerance 'auto' on the kernels of tolerance-kernels.ts.
//   npm run bench -- tolerance faults         the share of planted errors that are caught
//   npm run bench -- tolerance alarms [runs]  false alarms; TENSORCHECK_ADAPTER picks the driver
//   npm run bench -- tolerance loose [runs]   the same, for a driver that is as wrong as WGSL allows
//   npm run bench -- tolerance screen [runs]  cases that the screen fails and the full measurement does not
//   npm run bench -- tolerance cost           the runs and the calls of the reference that a failure takes
import { Falsified, sample } from 'tensorcheck';
import { simulator } from 'tensorcheck/webgpu';
import { PATTERNS } from '../src/compare/float-runs.js';
import { checkOneOf } from '../src/core/options.js';
import { listenToLedger } from '../src/report/ledger.js';
import { report } from './measure.js';
import { AWKWARD_KERNELS, FAILING_KERNELS } from './tolerance-awkward.js';
import { FLOAT_KERNELS, type FloatKernel } from './tolerance-kernels.js';
import {
  type Args,
  argsFor,
  checkOf,
  countingJudge,
  evenArgs,
  judgeOfDriver,
  simulated,
  withPlantedErrors,
} from './tolerance-trials.js';

const ROUNDING = 2 ** -24;
const runs = Number(process.argv[3] ?? 2000);
const kernels = Object.entries(FLOAT_KERNELS);
listenToLedger(() => {});

/** The most that a planted error moves a result, in roundings of that result and of the largest result. */
function effectOf(right: FloatKernel, wrong: FloatKernel, cases: readonly Args[]) {
  const runners = [right, wrong].map(simulated);
  const effect = { own: 0, absolute: 0, largest: 0 };
  for (const args of cases) {
    const [before = [], after = []] = runners.map((run) => [...run(args, { kind: 'wide' }).results[0]]);
    before.forEach((value, i) => {
      const change = Math.abs(value - (after[i] ?? value));
      if (change > 0) effect.own = Math.max(effect.own, change / Math.abs(value));
      effect.absolute = Math.max(effect.absolute, change);
      effect.largest = Math.max(effect.largest, Math.abs(value));
    });
  }
  return { ofItself: effect.own / ROUNDING, ofLargest: effect.absolute / effect.largest / ROUNDING };
}

async function isCaught(kernel: FloatKernel, onCase: (args: Args) => void): Promise<boolean> {
  const reference = (args: Args) => (onCase(args), kernel.reference(args));
  try {
    await checkOf({ ...kernel, reference }, { on: simulator(), shrinkTimeMs: 0 })();
    return false;
  } catch (error) {
    if (error instanceof Falsified) return true;
    throw error;
  }
}

async function faults(): Promise<void> {
  const rows = [];
  const missed = [];
  for (const error of [1e-3, 1e-4, 1e-5]) {
    const count = { planted: 0, caught: 0, ofItself: 0, ofLargest: 0 };
    for (const [name, right] of kernels) {
      const cases: Args[] = [];
      await isCaught(right, (args) => cases.length < 100 && cases.push(args));
      for (const { literal, kernel } of withPlantedErrors(right, error)) {
        count.planted++;
        if (await isCaught(kernel, () => {})) {
          count.caught++;
          continue;
        }
        const { ofItself, ofLargest } = effectOf(right, kernel, cases);
        count.ofItself += Number(ofItself > 32);
        count.ofLargest += Number(ofLargest > 32);
        if (ofItself > 32) missed.push([error.toExponential(), name, literal, ofItself, ofLargest]);
      }
    }
    rows.push([error.toExponential(), count.planted, count.caught, count.ofItself, count.ofLargest]);
  }
  const heading = ['error', 'planted', 'caught', 'missed, over 32 roundings of a result', 'of the largest result'];
  report(`Errors in the literals of ${kernels.length} kernels`, [heading, ...rows]);
  report('Missed', [['error', 'kernel', 'literal', 'roundings of a result', 'of the largest'], ...missed]);
}

/** Gives why a right kernel failed, or undefined. */
type Trial = (kernel: FloatKernel) => Promise<string | undefined>;

const onDriver: Trial = (kernel) => checkOf(kernel, { runs, shrinkTimeMs: 2000 })().then(() => undefined, String);

/** Half of the cases lean all one way. The rest have random patterns that the judge does not use. */
const onLooseDriver: Trial = async (kernel) => {
  const judge = judgeOfDriver(kernel);
  for (const [i, args] of sample(argsFor(kernel), { count: runs, seed: 1 }).entries()) {
    const pattern = i % 8 < PATTERNS.firstRandom ? i % 8 : 1000 + i;
    const disagreement = await judge(args, (run) => run({ kind: 'shaken', pattern, loose: true }));
    if (disagreement) return `case ${i}: ${disagreement.cause} ${JSON.stringify(disagreement.difference.worst)}`;
  }
  return undefined;
};

async function alarms(trial: Trial): Promise<void> {
  let count = 0;
  for (const [name, kernel] of kernels) {
    const alarm = await trial(kernel);
    if (alarm === undefined) continue;
    console.error(`${name}: ${alarm}`);
    count++;
    process.exitCode = 1;
  }
  console.log(`${count} of ${kernels.length} kernels raised a false alarm in ${runs} cases each.`);
}

/** Many short rows, and then single long ones, whose elements all depend on one sum. */
const SCREENED_SIDES = [
  { maxSide: { m: 6, n: 40 }, count: runs },
  { maxSide: { m: 1, n: 400 }, count: Math.ceil(runs / 5) },
];

async function screen(): Promise<void> {
  const count = { cases: 0, failed: 0, wrongly: 0 };
  for (const [name, kernel] of Object.entries(AWKWARD_KERNELS))
    for (const { maxSide, count: cases } of SCREENED_SIDES) {
      const judge = countingJudge(kernel, maxSide);
      for (const [i, args] of sample(argsFor(kernel, maxSide), { count: cases, seed: 1 }).entries())
        for (const seen of [{}, { rerun: undefined }]) {
          count.cases++;
          if (!(await judge(args, seen)).disagreement) continue;
          count.failed++;
          if ((await judge(args, { ...seen, measuresAll: true })).disagreement) continue;
          console.error(`${name}: case ${i} with sizes up to ${JSON.stringify(maxSide)}`);
          count.wrongly++;
          process.exitCode = 1;
        }
    }
  console.log(
    `${count.failed} of ${count.cases} comparisons failed. The full measurement passes ${count.wrongly} of those.`,
  );
}

async function cost(): Promise<void> {
  const rows = [];
  for (const [name, kernel] of Object.entries(FAILING_KERNELS)) {
    const judge = countingJudge(kernel);
    const args = evenArgs(kernel, 1024, 16);
    const both = [await judge(args), await judge(args, { measuresAll: true })];
    rows.push([
      name,
      ...both.flatMap(({ runs, calls, disagreement }) => [runs, calls, disagreement?.difference.count ?? 0]),
    ]);
  }
  const heading = ['fault', 'runs', 'calls', 'wrong', 'runs in full', 'calls in full', 'wrong in full'];
  report('One failing comparison of 16,384 elements', [heading, ...rows]);
}

const MODES = { faults, alarms: () => alarms(onDriver), loose: () => alarms(onLooseDriver), screen, cost };
const names = Object.keys(MODES) as (keyof typeof MODES)[];
await MODES[checkOneOf('tolerance', 'mode', process.argv[2] ?? 'faults', names)]();
