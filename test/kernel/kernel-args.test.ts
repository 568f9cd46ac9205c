import assert from 'node:assert/strict';
import { crossCheck, given, gufuncArgs, sample, toHost } from 'tensorcheck';
import { kernelArgs, simulator } from 'tensorcheck/webgpu';
import { rejection, SEEDED } from '../support.js';
import { bind, main } from './shaders.js';

const RIGHT = 'if (i < arrayLength(&y)) { y[i] = 2 * x[i]; }';

/** A library's function, which does its own dispatch. */
function double(device, from, to, workgroups, body = RIGHT) {
  const code = bind('in x: array<f32>', 'out y: array<f32>') + main(body);
  const pipeline = device.createComputePipeline({
    layout: 'auto',
    compute: { module: device.createShaderModule({ code }) },
  });
  const entries = [from, to].map((buffer, binding) => ({ binding, resource: { buffer } }));
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(workgroups);
  pass.end();
  device.queue.submit([encoder.finish()]);
}

const check = (workgroupsFor, body) =>
  crossCheck({
    ...SEEDED,
    runs: 20,
    inputs: { call: kernelArgs('(n)->(n)') },
    backends: [simulator()],
    run({ call: { dims, args, outputs } }) {
      double(args[0].device, args[0].buffer, outputs[0].buffer, workgroupsFor(dims.n), body);
      return outputs[0];
    },
    reference: ({ call }) => call.args[0].data.map((value) => 2 * value),
  });

describe('kernelArgs', () => {
  const enough = (n) => Math.ceil(n / 64);

  it('passes right code', () => check(enough)());

  it('fails code that dispatches one workgroup, at the first side past it', async () => {
    assert.deepEqual((await rejection(check(() => 1))).counterexample.call.dims, { n: 65 });
  });

  it('fails code that counts on a cleared output, though it drops a NaN', async () => {
    const { message } = await rejection(
      check(enough, RIGHT.replace('2 * x[i]', '2 * x[i] + select(0, y[i], y[i] > 0)')),
    );
    assert.match(message, /reads y\[0\], which nothing had written[^]*float32\[1\] poisoned/);
  });

  it('draws sides around the usual workgroups, with elements and sides that follow from them', () => {
    const options = {
      dtype: ['float32', 'uint32'],
      outputDtype: 'int32',
      elements: ({ m }) => [{}, { max: m - 1 }],
      derived: { blocks: ({ n }) => Math.ceil(n / 64) },
    };
    const cases = sample(kernelArgs('(m),(n)->(blocks)', options), { count: 300, seed: 1 });
    for (const { dims, args, outputs } of cases) {
      assert.ok(dims.n >= 1 && args[1].data.every((index) => index < dims.m));
      assert.deepEqual([outputs[0].dtype, outputs[0].shape], ['int32', [Math.ceil(dims.n / 64)]]);
    }
    const sides = cases.flatMap(({ dims }) => [dims.m, dims.n]);
    for (const side of [1, 63, 64, 65, 257, 1025]) assert.ok(sides.includes(side), `no side ${side}`);
    assert.throws(() => kernelArgs('(n)->(n)', { maxside: 3 }), /Did you mean 'maxSide'/);
  });

  it('has toHost read a tensor back inside a body', () =>
    given(
      { call: kernelArgs('(n)->(n)') },
      async ({ call: { dims, args, outputs } }) => {
        double(args[0].device, args[0].buffer, outputs[0].buffer, enough(dims.n));
        const [x, y] = await toHost([args[0], outputs[0]]);
        assert.deepEqual(
          y.data,
          x.data.map((value) => 2 * value),
        );
      },
      { ...SEEDED, runs: 5, on: simulator() },
    )());

  it('says that a tensor is empty when the device refuses its buffer', async () => {
    const body = ({ args: [x] }) =>
      double(x.device, x.buffer, x.device.createBuffer({ size: 4 * x.shape[0], usage: 128 }), 1);
    const { message } = await rejection(
      given({ args: gufuncArgs('(n)->(n)', { maxSide: 0 }) }, body, { ...SEEDED, on: simulator() }),
    );
    assert.match(message, /One of the tensors is empty.*minSide: 1/);
  });
});
