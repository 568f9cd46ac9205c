// Faults planted in each gallery kernel's generated code, and the gallery's share of inconclusive cells.
// `npm run bench -- stencil-faults [pattern]` takes only the kernels whose names match.
import { cpu } from '../src/index.js';
import type { StencilSuiteOptions } from '../src/stencil/index.js';
import { testsOf } from '../src/stencil/suite/suite.js';
import { LANGUAGES } from '../src/stencil/targets/index.js';
import { listenToLedger } from '../src/report/ledger.js';
import { report } from './measure.js';
import { GALLERY } from './stencil-gallery.js';
import { MutationTrial } from './stencil-mutants.js';

const chosen = <T>(kernels: Record<string, T>) =>
  Object.entries(kernels).filter(([name]) => new RegExp(process.argv[2] ?? '').test(name));
// With nobody listening, each check would print its notes.
listenToLedger(() => {});

async function inconclusiveIn(options: StencilSuiteOptions): Promise<string> {
  const tests = testsOf('Gallery', { ...options, backends: [cpu()], runs: 1000, seed: 1, database: false });
  const summary = await tests.find((test) => test.kind === 'implementation')?.run?.();
  return `${Number((100 * (summary?.inconclusive ?? NaN)).toPrecision(2))}%`;
}

const deep: StencilSuiteOptions = {
  ...GALLERY.Thomas,
  domainRange: [
    [1, 3],
    [1, 3],
    [80, 80],
  ],
};
const shares = [];
for (const [name, options] of chosen({ ...GALLERY, 'Thomas, 80 levels': deep }))
  shares.push([name, await inconclusiveIn(options)]);
report('Inconclusive cells in 1,000 cases', [['kernel', 'share'], ...shares]);

const rows = [];
const survivors: string[] = [];
let seed = 0;
let total = 0;
for (const [name, options] of chosen(GALLERY)) {
  for (const language of LANGUAGES) {
    const trial = new MutationTrial(options, language);
    let caught = 0;
    let harmless = 0;
    for (const mutant of trial.mutants) {
      if (await trial.catches(mutant, ++seed)) caught++;
      else if (await trial.changesResult(mutant))
        survivors.push(`${name}, ${language}, ${mutant.kind}: ${mutant.line}`);
      else harmless++;
    }
    total += caught;
    console.log(`${name}, ${language}: ${caught} caught and ${harmless} harmless, of ${trial.mutants.length}.`);
    rows.push([name, language, trial.mutants.length, harmless, caught, trial.mutants.length - harmless - caught]);
  }
}
report('Planted faults', [['kernel', 'code', 'planted', 'no change', 'caught', 'survived'], ...rows]);
const share = total / (total + survivors.length);
console.log(
  `\nCaught ${total} of the ${total + survivors.length} that change the result: ${(100 * share).toFixed(2)}%.`,
);
if (survivors.length > 0) console.log(`Survivors:\n${survivors.join('\n')}`);
if (share < 0.98) process.exitCode = 1;
