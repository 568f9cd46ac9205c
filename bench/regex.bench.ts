// How fast fromRegex writes, and how many patterns it handles, beside fast-check's stringMatching and randexp.
// `npm run bench -- regex [patterns.jsonl]`, where each line of the file is `{ "source": …, "flags": … }`.
import { existsSync, readFileSync } from 'node:fs';
import * as fc from 'fast-check';
import RandExp from 'randexp';
import { fromRegex } from 'tensorcheck/regex';
import { median, race, report } from './measure.js';

const EMAILS = {
  'short e-mail': /^[a-z0-9._%+-]+@[a-z0-9.-]+\.[a-z]{2,}$/,
  "HTML's e-mail":
    /^[a-zA-Z0-9.!#$%&'*+/=?^_`{|}~-]+@[a-zA-Z0-9](?:[a-zA-Z0-9-]{0,61}[a-zA-Z0-9])?(?:\.[a-zA-Z0-9](?:[a-zA-Z0-9-]{0,61}[a-zA-Z0-9])?)*$/,
};

const SAMPLES = 100;

function readPatterns(path: string | URL): RegExp[] {
  const lines = readFileSync(path, 'utf8').split('\n');
  const rows = lines
    .filter((line) => line.trim())
    .map((line) => JSON.parse(line) as { source: string; flags?: string });
  return rows.map(({ source, flags }) => new RegExp(source, flags));
}

/** Both are drawn through fast-check, so that both pay for its seeding. */
async function draw(arbitrary: fc.Arbitrary<string>, numRuns: number): Promise<string[]> {
  return fc.sample(arbitrary, { numRuns, seed: 1 });
}

/** Characters a second: ours, then fast-check's. */
async function speeds(regexp: RegExp, count: number, rounds: number): Promise<[number, number]> {
  const [ours, theirs] = [fromRegex(regexp), fc.stringMatching(regexp)];
  const times = await race({ ours: () => draw(ours, count), theirs: () => draw(theirs, count) }, { rounds, warmUp: 1 });
  const speed = async (arbitrary: fc.Arbitrary<string>, time: number) =>
    ((await draw(arbitrary, count)).join('').length / time) * 1000;
  return [await speed(ours, times.ours), await speed(theirs, times.theirs)];
}

const TOOLS: Record<string, (regexp: RegExp) => string[] | Promise<string[]>> = {
  fromRegex: (regexp) => draw(fromRegex(regexp), SAMPLES),
  'fc.stringMatching': (regexp) => draw(fc.stringMatching(regexp), SAMPLES),
  randexp: (regexp) => {
    const generator = new RandExp(regexp);
    // With its default of 100, nested repeats make strings that take half a minute to write and check.
    generator.max = 10;
    return Array.from({ length: SAMPLES }, () => generator.gen());
  },
};

async function outcome(tool: string, regexp: RegExp): Promise<'right' | 'wrong' | 'throws'> {
  try {
    return (await TOOLS[tool]!(regexp)).every((text) => regexp.test(text)) ? 'right' : 'wrong';
  } catch {
    return 'throws';
  }
}

async function compareOn(patterns: readonly RegExp[]): Promise<void> {
  const rows = [];
  const shared = new Set(patterns);
  for (const tool of Object.keys(TOOLS)) {
    const counts = { right: 0, wrong: 0, throws: 0 };
    let slowest = 0;
    for (const regexp of patterns) {
      const start = process.cpuUsage();
      const result = await outcome(tool, regexp);
      slowest = Math.max(slowest, process.cpuUsage(start).user / 1000);
      counts[result]++;
      if (result !== 'right' && tool !== 'randexp') shared.delete(regexp);
    }
    rows.push([tool, counts.right, counts.wrong, counts.throws, (100 * counts.right) / patterns.length, slowest]);
  }
  report(`${patterns.length} patterns, ${SAMPLES} samples of each`, [
    ['tool', 'all match', 'some do not', 'throws', '% handled', 'slowest pattern (CPU ms)'],
    ...rows,
  ]);

  const ratios = [];
  for (const regexp of shared) {
    const [ours, theirs] = await speeds(regexp, 300, 3);
    if (theirs > 0) ratios.push(ours / theirs);
  }
  const sorted = ratios.sort((a, b) => a - b);
  const decile = (n: number) => sorted[Math.floor((n * sorted.length) / 10)]!;
  report('Characters a second, fromRegex over fc.stringMatching, on the patterns that both handle', [
    ['patterns', '10th percentile', 'median', '90th percentile'],
    [sorted.length, decile(1), median(sorted), decile(9)],
  ]);
}

const rows = [];
for (const [name, regexp] of Object.entries(EMAILS)) {
  const [ours, theirs] = await speeds(regexp, 3000, 15);
  rows.push([name, ours / 1e6, theirs / 1e6, ours / theirs]);
}
report('Millions of characters a second', [['pattern', 'fromRegex', 'fc.stringMatching', 'ratio'], ...rows]);

const corpus = process.argv[2] ?? new URL('../../shared/data/regex/patterns.jsonl', import.meta.url);
if (process.argv[2] || existsSync(corpus)) await compareOn(readPatterns(corpus));
else console.log('\nFor coverage and median speed, name a file of patterns: npm run bench -- regex patterns.jsonl');
