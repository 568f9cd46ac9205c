import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { assertClose, cpu, crossCheck, Falsified, given, sample, tensors } from 'tensorcheck';
import { webgpu } from 'tensorcheck/webgpu';
import { toHost } from '../../src/backend/read.js';
import { requestDevice } from '../../src/backend/webgpu/dawn.js';
import { needsGpu, NODE, rejection, scratch, scriptFile, SEEDED, shell, shrunk, withEnv } from '../support.js';
import { mapOnGpu } from './shaders.js';

const x = tensors({ shape: [70] });
const on = (backend = webgpu()) => ({ ...SEEDED, runs: 5, on: backend });
const bytesOf = ({ data }) => Buffer.from(data.buffer, data.byteOffset, data.byteLength);

describe('the WebGPU backend', () => {
  before(needsGpu);

  it('fills tensors bit for bit as the host does, shrunk ones too, without uploading them', async () => {
    const shape = fc.array(fc.nat(9), { maxLength: 4 });
    const floats = [{}, 'any', 'finite', { min: 1000, max: 1000.01 }, { minMagnitude: 0.25 }, { max: -1e-3 }];
    const tiny = [1e-36, 1e-41].map((max) => ({ min: -max, max, allowSubnormal: true }));
    const integers = [{}, { min: 5, max: 1000 }, { minMagnitude: 2 ** 20 }, { min: 0, max: 2 }];
    const generators = [
      ...[...floats, ...tiny].map((elements) => tensors({ shape, elements })),
      ...integers.flatMap((elements) => ['int32', 'uint32'].map((dtype) => tensors({ shape, dtype, elements }))),
      tensors({ shape, dtype: 'bool' }),
      tensors({ shape, fill: NaN }),
    ];
    const cases = generators.flatMap((generator, seed) => sample(generator, { count: 120, seed }));
    const twoCells = (tensor) => {
      const { data } = tensor.copy();
      return data.length > 40 && data[3] !== data[data.length - 5] && data[3] !== data[20];
    };
    for (const generator of generators) await shrunk(generator, twoCells, { seen: (tensor) => cases.push(tensor) });
    const programs = cases.map(({ program }) => program);
    assert.ok(programs.every(Boolean));
    assert.ok(programs.some(({ boxes }) => boxes.length > 1) && programs.some(({ cells }) => cells.length > 1));

    const session = await webgpu().open({ timeoutMs: 60_000 });
    const filled = await session.run((place) => toHost(cases.map(place)));
    cases.forEach((host, i) => assert.ok(bytesOf(filled[i]).equals(bytesOf(host)), JSON.stringify(programs[i])));
    assert.equal(session.usage.dispatches, 0);
  });

  it('uploads under 4 KB for a million elements', async () => {
    const body = ({ big }) => void mapOnGpu(big, 'x[i]', { workgroups: 1 });
    const { backends } = await given({ big: tensors({ shape: [1000, 1000] }) }, body, { ...on(), runs: 1 })();
    assert.equal(backends[0].dispatches, 1);
    assert.ok(backends[0].bytesUploaded > 0 && backends[0].bytesUploaded < 4096);
  });

  it('uploads a tensor that was written to on the host', async () => {
    const marked = x.map((tensor) => (tensor.data.fill(7), tensor));
    await given({ marked }, ({ marked }) => assertClose(mapOnGpu(marked, 'x[i]'), Array(70).fill(7)), on())();
  });

  it('passes right code against cpu, and shrinks wrong code', async () => {
    const check = (expression) =>
      crossCheck({
        ...SEEDED,
        runs: 20,
        inputs: { x },
        backends: [cpu(), webgpu()],
        run: ({ x }, { name }) => (name === 'cpu' ? x.data.map(Math.abs) : mapOnGpu(x, expression)),
      });
    assert.equal((await check('abs(x[i])')()).backends[1].dispatches, 20);
    const error = await rejection(check('select(abs(x[i]), x[i], i == 64u)'));
    assert.match(
      error.message,
      /webgpu differs from cpu: 1 of 70 cells differs. The worst is at \[64\]: got -1, expected 1/,
    );
    assert.match(error.message, /x: float32\[70\] all 0 but \[64\] = -1/);
    assert.match(error.message, /webgpu on .+ \((software|hardware)\)/);
  });

  it('does not pass if nothing was dispatched', async () => {
    await assert.rejects(given({ x }, () => true, on())(), /dispatched none of the code under test/);
    await assert.rejects(given({ x }, ({ x }) => assertClose(x, x), on())(), /dispatched none/);
  });

  it("fails with the compiler's message, and blames no input", async () => {
    const error = await rejection(given({ x }, ({ x }) => assertClose(mapOnGpu(x, 'nope'), x), on()));
    assert.ok(!(error instanceof Falsified));
    assert.match(error.message, /unresolved value 'nope'/);
  });

  it('refuses a dtype that it lacks, and a tensor past the limit of the device', async () => {
    await assert.rejects(given({ x: tensors({ dtype: 'float64' }) }, () => true, on())(), /webgpu has no float64/);
    const { device } = await requestDevice();
    Object.defineProperty(device, 'limits', { value: { maxBufferSize: 256, maxStorageBufferBindingSize: 256 } });
    await assert.rejects(given({ x }, () => true, on(webgpu({ device })))(), /needs 280 bytes, past the limit of 256/);
  });

  it('fails with the cause when its device is destroyed, and gives the next test a new one', async () => {
    let calls = 0;
    const body = async ({ x }) => {
      if (++calls === 3) x.device.destroy();
      await assertClose(mapOnGpu(x, 'x[i]'), x);
    };
    const error = await rejection(given({ x }, body, on()));
    assert.equal(error.name, 'DeviceError');
    assert.match(error.message, /device was lost \(destroyed\)/);
    assert.equal((await given({ x }, body, on())()).runs, 5);
  });

  it('never reports a software adapter as hardware', async () => {
    const check = given({ x }, ({ x }) => void mapOnGpu(x, 'x[i]'), on(webgpu({ adapter: 'SwiftShader' })));
    assert.equal((await withEnv({ TENSORCHECK_REQUIRE: undefined }, check)).backends[0].kind, 'software');
    await assert.rejects(withEnv({ TENSORCHECK_REQUIRE: 'hardware' }, check), /there is only webgpu.* \(software\)/);
  });

  it('fails a shader that never ends, and the process still exits', async () => {
    const script = scriptFile(`
      import { assertClose, given, tensors } from 'tensorcheck';
      import { webgpu } from 'tensorcheck/webgpu';
      import { mapOnGpu } from '../../test/backend/shaders.js';
      const body = ({ x }) => assertClose(mapOnGpu(x, 'x[i]', { prelude: 'while (x[0] < 99.0) { out[0] += 1.0; }' }), x);
      const settings = { on: webgpu({ adapter: 'SwiftShader' }), timeoutMs: 500, database: false };
      await given({ x: tensors({ shape: [1] }) }, body, settings)().catch((error) => console.log(error.message));
      process.exitCode = 7;`);
    const { status, output } = await shell(`${NODE} ${script}`);
    assert.match(output, /did not finish within 500 ms/);
    assert.equal(status, 7);
  });

  it('unpacks SwiftShader once when processes race', async () => {
    const cache = scratch();
    const script = scriptFile(`
      import { packagedSwiftShader } from '../../src/backend/webgpu/swiftshader.js';
      console.log(packagedSwiftShader());`);
    const runs = await Promise.all([1, 2, 3].map(() => shell(`${NODE} ${script}`, { XDG_CACHE_HOME: cache })));
    const [folder, ...others] = readdirSync(join(cache, 'tensorcheck')).map((name) => join(cache, 'tensorcheck', name));
    assert.deepEqual(others, []);
    assert.deepEqual(
      runs.map(({ stdout }) => stdout.trim()),
      [folder, folder, folder],
    );
    assert.ok(readdirSync(folder).includes('libvk_swiftshader.so'));
  });
});
