// Each planted hazard and each right kernel on 10 seeds, or as many as the first argument says, with the default number
// of cases. A second argument keeps to those whose names match it. The simulator runs alone.
import { simulator } from 'tensorcheck/webgpu';
import { report } from './measure.js';
import { SUBJECTS } from './simulator-hazards/index.js';
import { tryMistake, tryRight } from './simulator-hazards/trials.js';

const seeds = Number(process.argv[2] ?? 10);
const wanted = new RegExp(process.argv[3] ?? '');
const on = simulator();

/** Whether a trial goes well on every seed. */
async function holds(name: string, trial: (seed: number) => Promise<string | undefined>): Promise<boolean> {
  for (let seed = 1; seed <= seeds; seed++) {
    const problem = await trial(seed);
    if (problem === undefined) continue;
    console.error(`\n${name}, seed ${seed}: ${problem}`);
    process.exitCode = 1;
    return false;
  }
  return true;
}

const rows = [];
for (const [group, subjects] of Object.entries(SUBJECTS)) {
  const passed: boolean[] = [];
  const caught: boolean[] = [];
  for (const subject of subjects.filter(({ name }) => wanted.test(`${group} ${name}`))) {
    passed.push(await holds(subject.name, (seed) => tryRight(subject, { seed, on })));
    for (const mistake of subject.mistakes)
      caught.push(await holds(mistake.name, (seed) => tryMistake(subject, mistake, { seed, on })));
  }
  rows.push([group, ...[caught, passed].flatMap((all) => [all.length, all.filter(Boolean).length])]);
}
report(`Planted hazards, on each of ${seeds} seeds`, [
  ['kind', 'planted', 'caught', 'right kernels', 'passed'],
  ...rows,
]);
