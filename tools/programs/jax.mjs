// Runs some of jax-js on WebGPU, and holds each result to its CPU device.
import { defaultDevice, grad, init, jit, lax, nn, numpy as np, random } from '@jax-js/jax';
import { assertClose, runChecks, values } from './support.mjs';

await init('webgpu', 'cpu');

const array = (shape, seed) =>
  np.array(
    values(
      shape.reduce((a, b) => a * b),
      -2,
      2,
      seed,
    ),
    { shape },
  );

const FUNCTIONS = {
  elementwise: () => np.tanh(array([7, 19], 1)).mul(np.exp(array([19], 2))),
  sum: () => array([5, 700], 1).sum(1),
  matmul: () => np.matmul(array([33, 40], 1), array([40, 17], 2)),
  softmax: () => nn.softmax(array([4, 50], 1)),
  argmax: () => np.argmax(array([6, 31], 1), 1),
  cumsum: () => np.cumsum(array([100], 1)),
  sort: () => np.sort(array([3, 150], 1)),
  convolution: () => lax.conv(array([1, 2, 8, 9], 1), array([3, 2, 3, 3], 2), [1, 1], 'SAME'),
  random: () => random.uniform(random.key(3), [40]).add(array([40], 1)),
  gradient: () => jit(grad((w, x) => nn.gelu(np.matmul(x, w)).sum()))(array([6, 4], 1), array([5, 6], 2)),
};

async function check(name) {
  const runOn = (device) => {
    defaultDevice(device);
    return FUNCTIONS[name]().data();
  };
  assertClose(name, await runOn('webgpu'), await runOn('cpu'));
}

await runChecks('jax-js', Object.fromEntries(Object.keys(FUNCTIONS).map((name) => [name, check])));
process.exit();
