import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { needsGpu, NODE, scratch, scriptFile, shell } from '../support.js';

const IMPORTS = `
  import * as fc from 'fast-check';
  import { cpu, crossCheck, given, tensors } from 'tensorcheck';
  import { webgpu } from 'tensorcheck/webgpu';
  import { mapOnGpu } from '../../test/backend/shaders.js';
  const settings = { seed: 1, database: false };`;

const gpuSuite = () =>
  scriptFile(`${IMPORTS}
    const inputs = { x: tensors() };
    const run = ({ x }, { name }) => (name === 'cpu' ? x : mapOnGpu(x, 'x[i]'));
    it('on the host', given(inputs, () => true, { ...settings, on: cpu() }));
    it('on both', crossCheck({ ...settings, runs: 20, inputs, run, backends: [cpu(), webgpu()] }));`);

const NO_ADAPTER = { TENSORCHECK_ADAPTER: 'no such adapter', TENSORCHECK_REQUIRE: '' };

describe('under mocha', () => {
  it('prints a command that replays just the failing case, whatever the title holds', async () => {
    const title = JSON.stringify(`it's "odd": $HOME \`id\` $(id) a+b [0-9]* \\d ! é\n/x/`);
    const file = scriptFile(
      `${IMPORTS}
      describe('-a (group)', () => {
        it(${title}, given({ n: fc.nat(999) }, ({ n }) => (console.log('tried', n), n < 77), settings));
        it(${title} + ' too', () => console.log('another test ran'));
      });`,
      "it's a $file.ts",
    );
    const first = await shell('npx mocha "$FILE"', { FILE: file });
    const [command] = /TENSORCHECK_REPLAY=.*/.exec(first.output);
    const again = await shell(command);
    assert.equal(again.status, 1);
    assert.deepEqual(again.output.match(/^(tried|another).*/gm), ['tried 77']);
    assert.match(again.output, /The replayed case failed/);

    const elsewhere = await shell(`${command.split(' ')[0]} npx mocha "$FILE" --grep ' too$'`, { FILE: file });
    assert.notEqual(elsewhere.status, 0);
    assert.match(elsewhere.output, /TENSORCHECK_REPLAY was not replayed/);
  });

  it("is not cut off by mocha's timeout", async () => {
    const slow = '() => new Promise((resolve) => setTimeout(resolve, 3))';
    const file = scriptFile(`${IMPORTS} it('slow', given({ n: fc.nat() }, ${slow}, settings));`);
    assert.match((await shell(`npx mocha ${file} --timeout 50`)).output, /1 passing/);
  });

  it('shows GPU tests as pending with no adapter, and fails them where one is required', async () => {
    const file = gpuSuite();
    const { status, output } = await shell(`npx mocha ${file}`, NO_ADAPTER);
    assert.equal(status, 0);
    assert.match(output, /- on both \(skipped: webgpu: no WebGPU adapter.*1 passing.*1 pending.*webgpu +SKIPPED/s);
    const required = await shell(`npx mocha ${file}`, { ...NO_ADAPTER, TENSORCHECK_REQUIRE: 'webgpu' });
    assert.match(required.output, /1 passing.*1 failing.*TENSORCHECK_REQUIRE=webgpu, but webgpu is missing/s);
  });

  describe('with an adapter', () => {
    before(needsGpu);

    it('sums up parallel workers in one table, and as JSON, with no driver chatter', async () => {
      const path = join(scratch(), 'summary.json');
      const run = await shell(`npx mocha --parallel --jobs 2 ${gpuSuite()} ${gpuSuite()}`, {
        TENSORCHECK_SUMMARY: path,
      });
      assert.deepEqual([run.status, run.stderr], [0, '']);
      assert.match(run.stdout, /webgpu +(software|hardware) +2 +40 +40 +\w+/);
      const { checks, backends } = JSON.parse(readFileSync(path, 'utf8'));
      assert.deepEqual(checks, { passed: 4, failed: 0, skipped: 0 });
      assert.deepEqual(
        backends.map(({ name, cases }) => [name, cases]),
        [
          ['cpu', 240],
          ['webgpu', 40],
        ],
      );
    });

    it('doctor names each device, or the remedy and why a driver was refused', async () => {
      const doctor = async (env) => {
        const { status, stdout } = await shell(`${NODE} src/cli/main.ts doctor --json`, env);
        return { exit: status, ...Object.fromEntries(JSON.parse(stdout).backends.map((row) => [row.name, row])) };
      };
      const found = await doctor();
      assert.deepEqual([found.exit, found.webgpu.status, found['tfjs-wasm'].status], [0, 'ok', 'ok']);
      assert.equal(found['tfjs-webgpu'].device, found.webgpu.device);
      const manifest = join(scratch(), 'icd.json');
      const ICD = { library_path: join(scratch(), 'absent.so'), api_version: '1.3.0' };
      writeFileSync(manifest, JSON.stringify({ file_format_version: '1.0.0', ICD }));
      const missing = await doctor({ ...NO_ADAPTER, TENSORCHECK_REQUIRE: 'webgpu', VK_ICD_FILENAMES: manifest });
      // A system with no Vulkan loader gets no further than that.
      if (process.platform === 'linux') assert.match(missing.webgpu.problem, /was refused: .*(absent\.so|vulkan)/i);
      assert.deepEqual([missing.exit, missing.webgpu.status], [1, 'missing']);
      assert.match(missing.webgpu.problem, /Check the name/);
    });
  });
});
