// Installs the package in empty folders, as its users would, and there follows the manual.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { manualPages } from './package/doc-examples.js';
import { checkExamples } from './package/examples.js';
import { Place } from './package/place.js';
import { checkNodeTestQuirks, checkRunnerQuirks } from './package/runner-quirks.js';
import { checkSetup, SETUP_PACKAGES, SETUP_PAGE, SETUPS } from './package/setups.js';
import { entryPoints, manifest, ROOT } from './project.js';

const work = mkdtempSync(join(tmpdir(), 'tensorcheck-package-'));
process.on('exit', (status) => (status === 0 ? rmSync(work, { recursive: true }) : console.error(`See ${work}`)));

async function step(title: string, body: () => Promise<string | void>): Promise<void> {
  const start = performance.now();
  const remark = await body();
  console.log(`ok  ${title}${remark ? `: ${remark}` : ''} (${Math.round((performance.now() - start) / 1000)} s)`);
}

/** The optional peers that the examples use, and what compiles and runs them. */
const TOOLS = Object.entries(manifest.devDependencies)
  .filter(([name]) => /^(@tensorflow\/|@sparticuz\/|@types\/|(mocha|typescript|playwright-core)$)/.test(name))
  .map(([name, range]) => `${name}@${range}`);

const root = new Place(ROOT);
const pages = manualPages().filter((page) => page !== SETUP_PAGE);

/** With no optional peer there is no driver either, unless the machine has one. */
async function checkBare(place: Place): Promise<void> {
  place.write(
    'bare.js',
    `
    import { cpu, given, tensors } from 'tensorcheck';
    import 'tensorcheck/labeled';
    import 'tensorcheck/regex';
    import 'tensorcheck/stencil';
    import 'tensorcheck/webgpu';
    console.log((await given({ x: tensors() }, () => true, { on: cpu() })()).runs);`,
  );
  assert.equal(await place.run(['node', 'bare.js']), '100\n');
  const doctor = await place.run(['tensorcheck', 'doctor'], { env: { TENSORCHECK_REQUIRE: '' } });
  assert.match(doctor, /tfjs-cpu +missing .*npm install/);
  const graphql = ['node', '--input-type=module', '-e', "import { queries } from 'tensorcheck/graphql'; queries('');"];
  assert.match(await place.run(graphql, { succeeds: false }), /npm install --save-dev graphql/);
}

async function checkCommands(place: Place): Promise<void> {
  const requireAll = entryPoints.map(({ name }) => `require('${name}');`).join('');
  await place.run(['node', '--input-type=commonjs', '-e', requireAll]);
  assert.match(await place.run(['tensorcheck', 'doctor']), /^webgpu +ok/m);
  const audit = ['tensorcheck', 'audit', '--backends', 'tfjs-cpu,tfjs-wasm', '--ops', 'cast'];
  assert.match(await place.run(audit, { succeeds: false }), /cast/);
}

/** The oldest versions that the package supports. */
async function fromTarball(): Promise<void> {
  const tarball = join(work, `${manifest.name}-${manifest.version}.tgz`);
  const place = new Place(join(work, 'tarball'));
  await step('npm pack, publint and arethetypeswrong', async () => {
    await root.run(['npm', 'pack', '--pack-destination', work]);
    await root.run(['publint', '--strict', tarball]);
    await root.run(['attw', '--profile', 'esm-only', tarball]);
  });
  await step(`from the tarball, on Node ${process.versions.node} with fast-check 4 and graphql 16`, async () => {
    await place.install(tarball, 'fast-check@4');
    await checkBare(place);
    // Of two ranges for one package, npm takes the later.
    await place.install('graphql@16', ...SETUP_PACKAGES, ...TOOLS);
    await checkCommands(place);
  });
  await step('the manual', () => checkExamples(place.inner('examples'), pages));
  for (const title of SETUPS) await step(`red and green under ${title}`, () => checkSetup(place, title));
  await step('slips and skips under vitest, jest and node:test', () => checkRunnerQuirks(place));
}

/** The newest. */
async function fromGit(): Promise<void> {
  const latest = ['fast-check@5', 'graphql@17'];
  const system = process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform;
  const node = `node-${system}-${process.arch}`;
  const bins = [join(work, 'node24/node_modules', node, 'bin')];
  const place = new Place(join(work, 'git'), bins);
  await step('from a git URL, on Node 24 with fast-check 5 and graphql 17', async () => {
    await new Place(join(work, 'node24')).install(`${node}@24`);
    assert.match(await place.run(['node', '--version']), /^v24/);
    await place.install(`git+${pathToFileURL(ROOT).href}`, ...latest, 'vitest@3', ...TOOLS);
    await checkCommands(place);
  });
  const bundler = ['--module', 'esnext', '--moduleResolution', 'bundler'];
  await step('the manual, on the same', () => checkExamples(place.inner('examples'), pages, bundler));
  await step('red and green under node:test, on the same', () => checkSetup(place, 'node:test'));
  await step('slips and skips under node:test, on the same', () => checkNodeTestQuirks(place));
}

// Each keeps about one core busy. Both are seen to their end, so that a failure leaves no command running.
for (const outcome of await Promise.allSettled([fromTarball(), fromGit()])) {
  if (outcome.status === 'fulfilled') continue;
  console.error(outcome.reason instanceof Error ? outcome.reason.message : outcome.reason);
  process.exitCode = 1;
}
