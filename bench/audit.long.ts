// The whole audit as a user runs it, and then each finding's script on its own.
// `npm run bench -- audit [--seed N ...]`: words after the name go to `tensorcheck audit`.
import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { report } from './measure.js';

interface Finding {
  readonly op: string;
  readonly backend: string;
  readonly script: string;
}

interface Output {
  readonly seed: number;
  readonly backends: { name: string; cases: number; tensorsLeft: number }[];
  readonly findings: Finding[];
  readonly causes: { findings: number[] }[];
}

const root = fileURLToPath(new URL('..', import.meta.url));
// Inside the checkout, so that the scripts find the packages.
mkdirSync(join(root, '.tensorcheck'), { recursive: true });
const folder = mkdtempSync(join(root, '.tensorcheck', 'audit-'));
// Scripts import their packages, and an import takes no notice of NODE_PATH.
if (process.env.NODE_PATH) symlinkSync(process.env.NODE_PATH, join(folder, 'node_modules'));

/** A script that fails before it gets to the operation has shown nothing. */
function reproduces({ script }: Finding, index: number): Promise<boolean> {
  const path = join(folder, `${index}.${index % 2 ? 'cjs' : 'mjs'}`);
  writeFileSync(path, script);
  return new Promise((resolve) =>
    execFile(process.execPath, [path], (error, stdout) => resolve(error !== null && stdout.startsWith('expected'))),
  );
}

try {
  const json = join(folder, 'audit.json');
  const command = [...process.execArgv, join(root, 'src/cli/main.ts'), 'audit', '--json', json];
  const start = performance.now();
  spawnSync(process.execPath, [...command, ...process.argv.slice(2)], { stdio: ['ignore', 'ignore', 'inherit'] });
  const seconds = Math.round((performance.now() - start) / 1000);
  const { seed, backends, findings, causes } = JSON.parse(readFileSync(json, 'utf8')) as Output;

  const queue = [...findings.entries()];
  const failed: Finding[] = [];
  const work = async () => {
    for (let next = queue.shift(); next; next = queue.shift()) {
      if (!(await reproduces(next[1], next[0]))) failed.push(next[1]);
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));

  report(`The audit with seed ${seed} took ${seconds} s, and found ${causes.length} likely causes`, [
    ['backend', 'cases', 'findings', 'likely causes', 'faulty operations', 'scripts that reproduce', 'tensors left'],
    ...backends.map(({ name, cases, tensorsLeft }) => {
      const own = findings.filter(({ backend }) => backend === name);
      const reproduced = own.filter((finding) => !failed.includes(finding)).length;
      const ownCauses = causes.filter((cause) => cause.findings.some((i) => findings[i]?.backend === name));
      return [
        name,
        cases,
        own.length,
        ownCauses.length,
        new Set(own.map(({ op }) => op)).size,
        reproduced,
        tensorsLeft,
      ];
    }),
  ]);
  for (const { script } of failed) console.log(`\nDid not reproduce:\n${script}`);
  if (failed.length > 0) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
