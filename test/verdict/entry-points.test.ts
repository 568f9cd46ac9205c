// Sends each planted fault, and its correct form, through every entry point. All must give one verdict and one line.
import assert from 'node:assert/strict';
import { assertClose, crossCheck, Falsified, given, toHost } from 'tensorcheck';
import { field } from 'tensorcheck/stencil';
import { kernelArgs, kernelCheck, simulator, webgpu } from 'tensorcheck/webgpu';
import { innermost } from '../../src/verdict/diagnostic.js';
import { command } from '../cli/support.js';
import { suite } from '../stencil/support.js';
import { needsGpu, rejection, SEEDED } from '../support.js';
import { KERNELS, planted, SIZE } from './faults.js';
import { launchOn } from './support.js';

const MAX_SIDE = 40;
const RANGE = { min: -10, max: 10 };
const SETTINGS = { ...SEEDED, runs: 24, shrinkTimeMs: 0 };

const groupsFor = (n) => Math.ceil(n / SIZE);
const doubled = ({ data }) => data.map((value) => 2 * value);
const inputsOf = (dtype) => ({ call: kernelArgs('(n)->(n)', { dtype, elements: RANGE, maxSide: MAX_SIDE }) });
const runOwn = (wgsl, call) => launchOn(wgsl, call, groupsFor(call.dims.n))[0];

const kernelOptions = (wgsl) => ({
  ...SETTINGS,
  signature: '(ni)->(ni)',
  wgsl,
  workgroups: ({ ni }) => groupsFor(ni),
  elements: RANGE,
  maxSide: MAX_SIDE,
});

/** `cannot` tells the faults that an entry point has no way to express. */
const ENTRY_POINTS = {
  'kernelCheck with a reference': {
    check: (wgsl) => kernelCheck({ ...kernelOptions(wgsl), reference: ([x]) => doubled(x) }),
  },
  'kernelCheck with verify': {
    check: (wgsl) =>
      kernelCheck({ ...kernelOptions(wgsl), on: simulator(), verify: ([y], [x]) => assertClose(y, doubled(x)) }),
    // It is for appends, so it is given what was not written, and rejects that as a wrong value.
    cannot: ({ code }) => code === 'never-written',
  },
  'a stencil shader': {
    check: (wgsl, dtype) =>
      suite({
        ...SETTINGS,
        dtypes: [dtype],
        domainRange: [[1, MAX_SIDE]],
        symbols: { x: field({ inRange: [RANGE.min, RANGE.max] }), y: field() },
        definition: ({ x, y }, s) => s.parallel(() => y.set(x.mul(2))),
        backends: [simulator()],
        implementations: { mine: { wgsl, workgroups: ({ ni }) => [groupsFor(ni)] } },
      }).find(({ title }) => /^mine .* implementation/.test(title)).run,
    // Every field starts with values.
    cannot: ({ code, needsPoison }) => code === 'never-written' || needsPoison,
  },
  'crossCheck with a reference': {
    check: (wgsl, dtype) =>
      crossCheck({
        ...SETTINGS,
        inputs: inputsOf(dtype),
        backends: [simulator()],
        run: ({ call }) => runOwn(wgsl, call),
        reference: ({ call }) => doubled(call.args[0]),
      }),
  },
  'crossCheck of a driver with the simulator': {
    check: (wgsl, dtype) =>
      crossCheck({
        ...SETTINGS,
        inputs: inputsOf(dtype),
        backends: [webgpu(), simulator()],
        run: ({ call }) => runOwn(wgsl, call),
      }),
    // With no reference, a value that is wrong on both is not known to be wrong.
    cannot: ({ code, says }) => code === 'wrong-value' && !/only (when|with)/.test(String(says)),
    // The sizes that fail are those whose results differ from the driver's, and the driver's own size may be a wrong one.
    saysInstead: ({ says }) => /only with/.test(String(says)) && /only with subgroups of/,
    needsDriver: true,
  },
  given: {
    check: (wgsl, dtype) =>
      given(
        inputsOf(dtype),
        async ({ call }) => {
          const [x, y] = await toHost([call.args[0], runOwn(wgsl, call)]);
          await assertClose(y, doubled(x));
        },
        { ...SETTINGS, on: simulator() },
      ),
  },
};

const FAULTS = Object.values(KERNELS).flatMap((kernel) => kernel.faults.map((fault) => ({ kernel, fault })));

const sorted = (lines) => [...new Set(lines)].sort((a, b) => a - b);

/** The sentences that give a cause for a wrong value. */
const DIAGNOSIS =
  /^(The formula is|Rounding is not|It is unstable|It happens only|It depends on|The driver's result).*/gm;

describe('one fault, one verdict', () => {
  it('has at least 40 faults', () => assert.ok(FAULTS.length >= 40, String(FAULTS.length)));

  for (const [entry, { check, cannot, saysInstead, needsDriver }] of Object.entries(ENTRY_POINTS)) {
    describe(entry, () => {
      if (needsDriver) before(needsGpu);

      for (const [name, { wgsl, dtype }] of Object.entries(KERNELS))
        it(`passes ${name}`, async () => assert.equal((await check(wgsl, dtype)()).runs, SETTINGS.runs));

      for (const { kernel, fault } of FAULTS.filter(({ fault }) => !cannot?.(fault))) {
        it(`gives ${fault.code} for ${fault.name}`, async () => {
          const { code, lines } = planted(kernel, fault);
          const error = await rejection(check(code, kernel.dtype));
          assert.ok(error instanceof Falsified, error.stack);
          const verdict = innermost(error.cause.diagnostic);
          const named = verdict.spans.map(({ source, span }) => source.lineOf(span));
          assert.deepEqual([verdict.code, sorted(named)], [fault.code, sorted(lines)], error.message);
          if (fault.says) assert.match(error.message, saysInstead?.(fault) || fault.says);
          assert.equal(error.message.match(DIAGNOSIS)?.length ?? 0, fault.says ? 1 : 0, error.message);
        });
      }
    });
  }

  describe('tensorcheck run', () => {
    const OPENINGS = {
      race: /^Data race/,
      'write-out-of-bounds': /^Write out of bounds/,
      'read-out-of-bounds': /^An undefined value .*: a read out of bounds/,
      'domain-error': /^An undefined value .*\n.* computes /,
      'inactive-lane': /^An undefined value .* of a lane that gives no value/,
      'no-end': /^No end/,
    };
    // A program has no reference, and its buffers start as zeros.
    const hazards = FAULTS.filter(({ fault }) => fault.code in OPENINGS);
    const { build, run, write } = command();

    /** Runs each shader once, on a device of its own, and reads its output back. */
    const program = (shaders) => `
      for (const { label, code, dtype } of ${JSON.stringify(shaders)}) {
        const device = await (await navigator.gpu.requestAdapter()).requestDevice({ requiredFeatures: ['subgroups'] });
        const { STORAGE, UNIFORM, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
        const x = (dtype === 'float32' ? Float32Array : Int32Array).from({ length: 37 }, (_, i) => ((7 * i) % 19) - 8);
        const buffers = [x, x.map(() => 0), Uint32Array.of(x.length)].map((data) => {
          const buffer = device.createBuffer({ size: data.byteLength, usage: STORAGE | UNIFORM | COPY_SRC | COPY_DST });
          device.queue.writeBuffer(buffer, 0, data);
          return buffer;
        });
        const staging = device.createBuffer({ size: x.byteLength, usage: MAP_READ | COPY_DST });
        const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module: device.createShaderModule({ code, label }) } });
        const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
        const encoder = device.createCommandEncoder();
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
        pass.dispatchWorkgroups(${groupsFor(37)});
        pass.end();
        encoder.copyBufferToBuffer(buffers[1], 0, staging, 0, x.byteLength);
        device.queue.submit([encoder.finish()]);
        await staging.mapAsync(GPUMapMode.READ);
        staging.getMappedRange();
        device.destroy();
      }`;

    let reports;
    before(async () => {
      await build();
      const shaders = hazards.map(({ kernel, fault }) => ({ ...kernel, ...planted(kernel, fault), label: fault.name }));
      const { status, stderr } = await run(`-- node ${write('faults.mjs', program(shaders))}`);
      assert.equal(status, 1, stderr);
      reports = stderr.split('tensorcheck: ').flatMap((text) => /^hazard: ([^]*)/.exec(text)?.[1] ?? []);
    });

    it('passes every correct kernel', async () => {
      const shaders = Object.entries(KERNELS).map(([label, { wgsl, dtype }]) => ({ label, code: wgsl, dtype }));
      const { status, stderr } = await run(`-- node ${write('correct.mjs', program(shaders))}`);
      assert.deepEqual([status, stderr], [0, `tensorcheck: no hazard in ${shaders.length} dispatches.\n`]);
    });

    for (const { kernel, fault } of hazards) {
      it(`gives ${fault.code} for ${fault.name}`, () => {
        const report = reports.find((text) => text.includes(JSON.stringify(fault.name))) ?? '';
        assert.match(report, OPENINGS[fault.code]);
        const named = [...report.split('With another value')[0].matchAll(/at line (\d+)/g)].map(([, line]) =>
          Number(line),
        );
        assert.deepEqual(sorted(named), sorted(planted(kernel, fault).lines), report);
      });
    }
  });
});
