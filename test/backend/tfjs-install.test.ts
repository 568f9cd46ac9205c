// What is said of a tfjs-node-gpu that is missing or badly installed.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tfjs } from 'tensorcheck/tfjs';
import { installedNativePackage } from '../../src/backend/tfjs/native.js';
import { ROOT, scratch } from '../support.js';

const CORE = '@tensorflow/tfjs-core';

function install(folder, name, source = '', version = '4.22.0') {
  const home = join(folder, 'node_modules', name);
  mkdirSync(home, { recursive: true });
  writeFileSync(join(home, 'package.json'), JSON.stringify({ name, version }));
  writeFileSync(join(home, 'index.js'), source);
  return home;
}

/** Moves into a project whose tfjs-node-gpu lacks its addon. Gives the folder of the package that links it to the core. */
function enterBrokenProject() {
  const folder = scratch();
  install(folder, '@tensorflow/tfjs-node-gpu', 'throw new Error("tfjs_binding.node can not be found. \\nPlease run")');
  symlinkSync(join(ROOT, 'node_modules', CORE), join(folder, 'node_modules', CORE), 'junction');
  process.chdir(folder);
  return install(folder, '@tensorflow/tfjs');
}

async function nameOfOpened(backend) {
  const session = await backend.open({ allowed: (name) => name !== 'tfjs-webgpu', timeoutMs: 10_000 });
  await session.close();
  return session.backend.name;
}

describe('an installation of tfjs-node-gpu', () => {
  const start = process.cwd();
  before(function () {
    if (installedNativePackage()) this.skip();
  });
  afterEach(() => process.chdir(start));

  it('that is missing says what to install', async () => {
    await assert.rejects(nameOfOpened(tfjs('tensorflow')), /not installed. Run: npm install --save-dev \S+node-gpu$/);
  });

  it('that lacks its addon says how to mend it, even where tfjs() goes on to another backend', async () => {
    enterBrokenProject();
    const remedy = /did not load \(tfjs_binding.node can not be found. \). Run: npm rebuild \S+tfjs-node-gpu$/;
    await assert.rejects(nameOfOpened(tfjs('tensorflow')), remedy);
    const warning = once(process, 'warning');
    assert.equal(await nameOfOpened(tfjs()), 'tfjs-cpu');
    assert.match((await warning)[0].message, remedy);
  });

  it('that has a second copy of tfjs-core is refused', async () => {
    install(enterBrokenProject(), CORE, '', '4.10.0');
    await assert.rejects(
      nameOfOpened(tfjs('tensorflow')),
      /two copies .* 4\.\d+\.\d+ in .* 4\.10\.0 in .* Run: npm install --save-dev \S+tfjs-node-gpu@4\.\d+\.\d+ && npm dedupe/,
    );
  });
});
