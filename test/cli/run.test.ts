import assert from 'node:assert/strict';
import { command } from './support.js';

/** A function that runs one statement in four invocations on a `GPU`, and prints the first word. */
const COMPUTE = `
  async function compute(gpu, statement) {
    const device = await (await gpu.requestAdapter()).requestDevice({ requiredFeatures: ['subgroups'] });
    const code = \`enable subgroups; @group(0) @binding(0) var<storage, read_write> y: array<u32>; var<workgroup> part: array<u32, 4>;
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
/** A function that submits one dispatch, and does not wait for it. */
const SUBMIT = `
  async function submit(device, { statement = 'y[i] = z[i];', isAliased, workgroups = 1, ballast = 0 }) {
    const code = \`@group(0) @binding(0) var<storage, read_write> y: array<u32>;
      @group(0) @binding(1) var<storage, read_write> z: array<u32>;
      @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) { _ = &z; \${statement} }\`;
    const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module: device.createShaderModule({ code }) } });
    const bufferOf = (size) => device.createBuffer({ size, usage: GPUBufferUsage.STORAGE });
    globalThis.kept = Array.from({ length: ballast }, () => bufferOf(2 ** 28 - 2 ** 20));
    const y = bufferOf(ballast ? 2 ** 24 : 16);
    const entries = [y, isAliased ? y : bufferOf(16)].map((buffer, binding) => ({ binding, resource: { buffer } }));
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(workgroups);
    pass.end();
    device.queue.submit([encoder.finish()]);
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

  describe('accounts for work that WebGPU refuses:', () => {
    const REFUSED = {
      'a shader that does not compile': [{ statement: 'y[i] = nonsense;' }, /unresolved value 'nonsense'/],
      'an aliased binding': [{ isAliased: true }, /aliasing/i],
      'too many workgroups': [{ workgroups: 70_000 }, /70000/],
      'a buffer past the memory cap': [{ ballast: 2 }, /out of memory/i],
    };
    const submitting = (options) => `await submit(device, ${JSON.stringify(options)});`;
    const withDevice = (name, source) =>
      write(
        name,
        `${SUBMIT}\nconst device = await (await navigator.gpu.requestAdapter()).requestDevice();\n${submitting({})}\n${source}`,
      );

    for (const [name, [options, cause]] of Object.entries(REFUSED)) {
      it(`${name} is status 2, with its cause`, async () => {
        const { status, stderr } = await run(`-- node ${withDevice('refused.mjs', submitting(options))}`);
        assert.equal(status, 2, stderr);
        assert.match(stderr.split('WebGPU refused some work:')[1], cause);
        assert.match(stderr, /not all was checked: WebGPU refused 1 dispatch. 1 dispatch ran on the simulator.\n$/);
        assert.doesNotMatch(stderr, /no hazard/);
      });
    }

    it('unless the program reads the error from a scope', async () => {
      const scoped = (pop) =>
        withDevice('scoped.mjs', `device.pushErrorScope('validation'); ${submitting({ workgroups: 70_000 })} ${pop}`);
      const read = await run(`-- node ${scoped('console.log((await device.popErrorScope()).message);')}`);
      assert.match(
        `${read.status} ${read.stdout} ${read.stderr}`,
        /^0 .*70000[^]*no hazard in 1 dispatch. WebGPU refused 1 dispatch, and/,
      );
      for (const pop of ['', 'device.popErrorScope();']) assert.equal((await run(`-- node ${scoped(pop)}`)).status, 2);
    });

    it('and for work on a device that is gone', async () => {
      const { status, stderr } = await run(`-- node ${withDevice('gone.mjs', `device.destroy(); ${submitting({})}`)}`);
      assert.match(`${status} ${stderr}`, /^2 .*1 dispatch was abandoned/);
    });

    it('and checks what was submitted just before the end', async () => {
      for (const ending of ['process.exit(0);', 'throw new Error();', 'process.kill(process.pid, "SIGKILL");']) {
        const last = (statement) =>
          withDevice('last.mjs', `void submit(device, { statement: ${statement} }); ${ending}`);
        const { status, stderr } = await run(`-- node ${last(RACE)}`);
        assert.match(`${status} ${stderr}`, /^1 [^]*Data race[^]*1 hazard in 2 dispatches/);
        assert.match((await run(`-- node ${last('undefined')}`)).stderr, /no hazard in 2 dispatches/);
      }
    });
  });

  it('finds a race whose store leaves the value as it was, unless each reader has stored that value too', async () => {
    const statusOf = async (statement) => {
      const name = program('same.mjs', `await compute(navigator.gpu, ${JSON.stringify(statement)});`);
      const { status, stderr } = await run(`-- node ${name}`);
      return `${status} ${stderr}`;
    };
    const sum = (barrier) =>
      `part[i] = select(0, 5u, i < 1); ${barrier} if (i == 0) { y[0] = part[0] + part[1] + part[2] + part[3]; }`;
    assert.match(await statusOf(sum('')), /^1 .*Data race on part\[1\]/);
    assert.match(await statusOf(sum('').replace('i == 0', 'i == 3').replace('5u', '0u')), /^1 .*Data race on part/);
    assert.match(await statusOf(sum('workgroupBarrier();')), /^0 tensorcheck: no hazard/);
    assert.match(
      await statusOf('part[i] = 0; y[i] = select(part[3 - i], 1, n > 0);'),
      /^0 .*racy value .* is discarded/,
    );
    for (const value of [0, 7])
      assert.match(
        await statusOf(`part[0] = ${value}; y[i] = part[0]; part[0] = ${value};`),
        /^0 .*but write one value/,
      );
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
