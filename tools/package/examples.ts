// Compiles and runs the manual's examples, in a folder where the package is installed.
//
// Each js or ts block is a whole ES module, and is run by mocha. Words after the fence's language change that:
//   fails            it must fail as a check does
//   no-run           it is a fragment, and is left out
//   vitest, node:test  that runner runs it
//   file=NAME        it is saved under that name, for the page's other blocks to read or import. It may be in any language.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Block, blocksOf, commentExamples } from './doc-examples.js';
import type { Place } from './place.js';

const RUNNERS = ['vitest', 'node:test'];
const MARKS = ['fails', 'no-run', ...RUNNERS];

const isCode = ({ language, marks }: Block) => ['js', 'ts'].includes(language) && !marks.includes('no-run');

const nameOf = ({ page, line, language, file }: Block) =>
  file ?? `${page.replace(/\.\w+$/, '').replaceAll('/', '-')}-${line}.${language}`;

/** tsc puts its output beside the source. */
const runnable = (block: Block) => nameOf(block).replace(/\.(m|c)?ts$/, '.$1js');

function save(place: Place, blocks: readonly Block[]): void {
  const saved = new Map<string, string>();
  for (const block of blocks) {
    const at = `${block.page}:${block.line}`;
    const unknown = block.marks.find((mark) => !MARKS.includes(mark) && !mark.startsWith('file='));
    assert.equal(unknown, undefined, `${at} has an unknown mark.`);
    // All pages share one folder, so that one process can run them.
    assert.equal(saved.get(nameOf(block)) ?? block.code, block.code, `${at} reuses a file's name for other text.`);
    saved.set(nameOf(block), block.code);
    place.write(nameOf(block), block.code);
  }
}

async function compile(place: Place, blocks: readonly Block[], flags: readonly string[]): Promise<void> {
  const files = blocks.filter(({ language }) => language === 'ts').map(nameOf);
  const strict = { strict: true, noUncheckedIndexedAccess: true, skipLibCheck: true, types: ['node', 'mocha'] };
  const compilerOptions = { ...strict, target: 'es2023', module: 'nodenext', moduleDetection: 'force' };
  place.write('tsconfig.json', { compilerOptions, files });
  if (files.length > 0) await place.run(['tsc', ...flags]);
}

interface MochaReport {
  failures: { file?: string; fullTitle: string; err: { stack?: string } }[];
  pending: { fullTitle: string }[];
}

async function runUnderMocha(place: Place, blocks: readonly Block[]): Promise<void> {
  const mocha = ['mocha', '--require', 'tensorcheck/mocha', '--reporter', 'json', '-O', 'output=report.json'];
  const failing = blocks.filter(({ marks }) => marks.includes('fails'));
  const env = { TENSORCHECK_REQUIRE: 'webgpu' };
  const output = await place.run(['sh', '-c', '"$@" || true', 'sh', ...mocha, ...blocks.map(runnable)], { env });
  const path = join(place.folder, 'report.json');
  assert.ok(existsSync(path), `mocha did not finish in ${place.folder}\n${output}`);
  const { failures } = JSON.parse(readFileSync(path, 'utf8')) as MochaReport;
  const blockOf = (file = '') => failing.find((block) => file.endsWith(`/${runnable(block)}`));
  const unexpected = failures.filter(
    ({ file, err }) => !blockOf(file) || !/^(Falsified|\w*(Check|Device)Error)/.test(err.stack ?? ''),
  );
  const problems = [
    ...unexpected.map(({ file, fullTitle, err }) => `${file}: ${fullTitle}\n${err.stack}`),
    ...failing
      .filter((block) => !failures.some(({ file }) => blockOf(file) === block))
      .map(({ page, line }) => `${page}:${line} is marked "fails", but passed.`),
  ];
  assert.ok(problems.length === 0, problems.join('\n\n'));
}

/** Runs every example of these pages. Those in doc comments are only compiled. */
export async function checkExamples(place: Place, pages: readonly string[], tscFlags: readonly string[] = []) {
  const blocks = pages.flatMap((page) => blocksOf(page)).filter((block) => isCode(block) || block.file);
  const comments = commentExamples().filter(isCode);
  save(place, [...blocks, ...comments]);
  await compile(place, [...blocks, ...comments], tscFlags);

  const programs = blocks.filter(isCode);
  const forMocha = programs.filter(({ marks }) => !marks.some((mark) => RUNNERS.includes(mark)));
  if (forMocha.length > 0) await runUnderMocha(place, forMocha);
  for (const block of programs.filter((each) => !forMocha.includes(each))) {
    place.write('vitest.config.js', `export default { test: { include: ['${runnable(block)}'] } };`);
    const command = block.marks.includes('vitest') ? ['vitest', 'run'] : ['node', '--test', runnable(block)];
    await place.run(command, { succeeds: !block.marks.includes('fails') });
  }
  return `${programs.length} examples run, and ${comments.length} from doc comments compiled`;
}
