import assert from 'node:assert/strict';
import { command } from './support.js';

/** A function that runs one statement in four invocations on a `GPU`, and prints the first word. */
const COMPUTE = `
  async function compute(gpu, statement) {
    const device = await (await gpu.requestAdapter()).requestDevice({ requiredFeatures: ['subgroups'] });
    const code = \`enable subgroups; @group(0) @binding(0) var<storage, read_write> y: array<u32>;
      @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32, @builtin(subgroup_size) n: u32) {
        \${statement}
      }\`;
    const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module: device.createShaderModule({ code, label: 'mine' }) } });
    const buffer = device.createBuffer({ size: 16, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
    const staging = device.createBuffer({ size: 16, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries: [{ binding: 0, resource: { buffer } }] }));
    pass.dispatchWorkgroups(1);
    pass.end();
    encoder.copyBufferToBuffer(buffer, 0, staging, 0, 16);
    device.queue.submit([encoder.finish()]);
    await staging.mapAsync(GPUMapMode.READ);
    console.log('got ' + new Uint32Array(staging.getMappedRange())[0]);
    device.destroy();
  }`;
const RIGHT = JSON.stringify('y[i] = n;');
const RACE = JSON.stringify('y[0] = i;');
const STRAY = JSON.stringify('y[i + 1] = i;');

describe('tensorcheck run', () => {
  const { build, run, write } = command();
  const program = (name: string, source: string) => write(name, `${COMPUTE}\n${source}`);

  before(build);

  it('gives a module navigator.gpu, passes its arguments on, and exits as it does', async () => {
    const name = program(
      'right.mjs',
      `await compute(navigator.gpu, ${RIGHT}); console.log(process.argv[2]); process.exit(7);`,
    );
    const { status, stdout, stderr } = await run(`--subgroup-size 64 node ${name} --help`);
    assert.deepEqual([status, stdout, stderr], [7, 'got 64\n--help\n', 'tensorcheck: no hazard in 1 dispatch.\n']);
  });

  it('is behind the webgpu package, prints a hazard once with its label and line, and lets the program go on', async () => {
    const name = program(
      'race.mjs',
      `import { create, globals } from 'webgpu';
      Object.assign(globalThis, globals);
      globalThis.navigator = { gpu: create(['adapter=none such']) };
      for (const statement of [${RACE}, ${RACE}, ${RIGHT}]) await compute(navigator.gpu, statement);`,
    );
    const { status, stdout, stderr } = await run(`-- node ${name}`);
    assert.equal(status, 1);
    assert.match(stdout, /got 32\n$/);
    assert.match(stderr, /line 3 of "mine":\n +3 \| y\[0\] = i;[^]*1 hazard in 3 dispatches/);
    assert.equal(stderr.match(/hazard:/g)?.length, 1);
    assert.equal((await run(`--allow race -- node ${name}`)).status, 0);
  });

  it('follows a CommonJS program into its child processes and workers', async () => {
    const child = program('child.cjs', `compute(require('webgpu').create([]), ${RACE});`);
    const worker = program('worker.cjs', `compute(navigator.gpu, ${STRAY});`);
    const name = program(
      'parent.cjs',
      `require('node:child_process').execSync('node ${child} && node ${child}');
      new (require('node:worker_threads').Worker)("require('./${worker}')", { eval: true });`,
    );
    const { status, stderr } = await run(`-- node ${name}`);
    assert.equal(status, 1, stderr);
    assert.match(stderr, /y\[0\] = i;[^]*y\[i \+ 1\] = i;[^]*2 hazards in 3 dispatches/);
  });

  it('exits with 2 if nothing is dispatched, some work is not simulated, or there is no such command', async () => {
    const idle = await run('-- node -e 0');
    assert.match(`${idle.status} ${idle.stderr}`, /^2 .*nothing was dispatched/);
    const name = program(
      'render.mjs',
      `await compute(navigator.gpu, ${RIGHT});
      const device = await (await navigator.gpu.requestAdapter()).requestDevice();
      try { device.createCommandEncoder().beginRenderPass({ colorAttachments: [] }); } catch {}`,
    );
    const render = await run(`-- node ${name}`);
    assert.match(`${render.status} ${render.stderr}`, /^2 .*render pass/);
    const missing = await run('-- no-such-command');
    assert.match(`${missing.status} ${missing.stderr}`, /^2 .*could not start 'no-such-command'/);
    assert.match((await run('--subgroup-size 5 -- node')).stderr, /must be one of/);
    assert.match((await run('')).stderr, /give the command/);
  });
});
