// Installs the package in empty folders, as its users would, and there compiles and runs the manual's examples.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { docExamples } from './doc-examples.js';
import { entryPoints, manifest, ROOT } from './project.js';

const work = mkdtempSync(join(tmpdir(), 'tensorcheck-package-'));
process.on('exit', (status) => (status === 0 ? rmSync(work, { recursive: true }) : console.error(`See ${work}`)));

/** A folder, and the Node that commands in it use. */
class Place {
  readonly folder: string;
  private readonly path: string;

  constructor(name: string, nodeFolder?: string) {
    this.folder = name === ROOT ? ROOT : join(work, name);
    this.path = [nodeFolder, join(this.folder, 'node_modules/.bin'), process.env.PATH].filter(Boolean).join(delimiter);
    mkdirSync(this.folder, { recursive: true });
  }

  /** Gives all that the command printed, and throws unless it ends as `succeeds` says. */
  run(command: readonly string[], { succeeds = true, env = {} } = {}): string {
    const options = {
      cwd: this.folder,
      encoding: 'utf8',
      env: { ...process.env, PATH: this.path, NO_COLOR: '1', ...env },
    } as const;
    const { status, stdout, stderr } = spawnSync(command[0]!, command.slice(1), { ...options, timeout: 600_000 });
    assert.equal(
      status === 0,
      succeeds,
      `${command.join(' ')} ended with ${status} in ${this.folder}\n${stdout}${stderr}`,
    );
    return stdout + stderr;
  }

  write(file: string, content: string | object): void {
    mkdirSync(join(this.folder, file, '..'), { recursive: true });
    writeFileSync(join(this.folder, file), typeof content === 'string' ? content : JSON.stringify(content));
  }

  install(...packages: string[]): void {
    if (!existsSync(join(this.folder, 'package.json'))) this.write('package.json', { private: true, type: 'module' });
    this.run(['npm', 'install', '--prefer-offline', ...packages]);
  }
}

function step<T>(title: string, body: () => T): T {
  const start = performance.now();
  const result = body();
  console.log(`ok  ${title} (${Math.round((performance.now() - start) / 1000)} s)`);
  return result;
}

const TOOLS = Object.entries(manifest.devDependencies)
  .filter(([name]) => /^(@tensorflow|@sparticuz|@types\/|mocha|typescript$)/.test(name))
  .map(([name, range]) => `${name}@${range}`);

const examples = docExamples();
const built = (mark: string) => examples.filter((example) => example.mark === mark).map(({ name }) => `out/${name}.js`);

function checkConsumer(place: Place): void {
  for (const { name, code } of examples) place.write(`examples/${name}.ts`, code);
  const strict = {
    strict: true,
    noUncheckedIndexedAccess: true,
    skipLibCheck: true,
    target: 'es2022',
    types: ['node', 'mocha'],
  };
  place.write('tsconfig.json', {
    compilerOptions: { ...strict, module: 'nodenext', outDir: 'out' },
    include: ['examples'],
  });
  place.run(['tsc']);
  place.run(['tsc', '--noEmit', '--module', 'esnext', '--moduleResolution', 'bundler']);

  const mocha = ['mocha', '--require', 'tensorcheck/mocha'];
  const output = place.run([...mocha, '--parallel', '--jobs', '2', ...built('')], {
    env: { TENSORCHECK_REQUIRE: 'webgpu' },
  });
  assert.match(output, /^ +webgpu +(software|hardware)/m);
  for (const file of built('fails')) assert.match(place.run([...mocha, file], { succeeds: false }), /Falsified: /);
  assert.match(place.run(['node', '--test', '--test-reporter=tap', ...built('node:test')]), /# pass [1-9]/);
  place.write('vitest.config.js', `export default { test: { include: ${JSON.stringify(built('vitest'))} } };`);
  assert.match(place.run(['vitest', 'run']), /Tests +\d+ passed/);

  place.run(['node', '--input-type=commonjs', '-e', entryPoints.map(({ name }) => `require('${name}');`).join('')]);
  assert.match(place.run(['tensorcheck', 'doctor']), /^webgpu +ok/m);
  assert.match(
    place.run(['tensorcheck', 'audit', '--backends', 'tfjs-cpu,tfjs-wasm', '--ops', 'cast'], { succeeds: false }),
    /cast/,
  );
}

/** With no optional peer there is no driver either, unless the machine has one. */
function checkBare(place: Place): void {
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
  assert.equal(place.run(['node', 'bare.js']), '100\n');
  assert.match(
    place.run(['tensorcheck', 'doctor'], { env: { TENSORCHECK_REQUIRE: '' } }),
    /tfjs-cpu +missing .*npm install/,
  );
}

const root = new Place(ROOT);
const tarball = step('npm pack, publint and arethetypeswrong', () => {
  root.run(['npm', 'pack', '--pack-destination', work]);
  const file = join(work, `${manifest.name}-${manifest.version}.tgz`);
  root.run(['publint', '--strict', file]);
  root.run(['attw', '--profile', 'esm-only', file]);
  return file;
});

step(`from the tarball, on Node ${process.versions.node} with fast-check 4 and graphql 16`, () => {
  const place = new Place('tarball');
  place.install(tarball, 'fast-check@4');
  checkBare(place);
  place.install('graphql@16', 'vitest@3', ...TOOLS);
  checkConsumer(place);
});

const node24 = step('fetch Node 24', () => {
  const place = new Place('node24');
  const name = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform}-${process.arch}`;
  place.install(`${name}@24`);
  return join(place.folder, 'node_modules', name, 'bin');
});
const LATEST = ['fast-check@5', 'graphql@17'];

step('from a git URL, on Node 24 with fast-check 5 and graphql 17', () => {
  const place = new Place('git', node24);
  assert.match(place.run(['node', '--version']), /^v24/);
  place.install(`git+${pathToFileURL(ROOT).href}`, ...LATEST, 'vitest@3', ...TOOLS);
  checkConsumer(place);
});

step("the generators' and checks' own tests, on the same", () => {
  const place = new Place('latest/checkout', node24);
  for (const file of root.run(['git', 'ls-files', '-z']).split('\0').filter(Boolean))
    cpSync(join(ROOT, file), join(place.folder, file));
  if (existsSync(join(ROOT, '../shared'))) symlinkSync(join(ROOT, '../shared'), join(place.folder, '../shared'));
  place.install('--ignore-scripts', '--legacy-peer-deps', '--save-dev', ...LATEST);
  place.run([
    'mocha',
    '--parallel',
    '--jobs',
    '2',
    'test/{core,tensor,graphql,regex,backend}/**/*.test.ts',
    'test/check/given.test.ts',
  ]);
});
