import * as tf from '@tensorflow/tfjs-core';
import { assertClose, crossCheck, given, gufuncArgs, type HostTensor } from 'tensorcheck';
import { tfjs } from 'tensorcheck/tfjs';
import { runs } from './tfjs-support.js';

function product(a: HostTensor, b: HostTensor): Float64Array {
  const [m, n, p] = [a.shape[0]!, a.shape[1]!, b.shape[1]!];
  const out = new Float64Array(m * p);
  for (let i = 0; i < m; i++)
    for (let k = 0; k < n; k++) for (let j = 0; j < p; j++) out[i * p + j]! += a.get(i, k) * b.get(k, j);
  return out;
}

describe('matrix products in TensorFlow.js', () => {
  const args = gufuncArgs('(m,n),(n,p)->(m,p)', { minSide: 1, maxSide: 20 });

  for (const name of ['cpu', 'wasm', 'webgpu', 'webgl', 'tensorflow'] as const) {
    it(
      `match a float64 reference on tfjs-${name}`,
      crossCheck({
        inputs: { args },
        backends: [tfjs(name)],
        run: ({ args: [a, b] }) => tf.matMul(a, b),
        reference: ({ args: [a, b] }) => product(a, b),
        // WebGL compiles three shaders for each new shape.
        runs: name === 'webgl' ? runs(10) : undefined,
      }),
    );
  }

  it(
    'transpose as they should, on the best backend present',
    given(
      { args: gufuncArgs('(m,n),(n,p)->(m,p)', { minSide: 1 }) },
      async ({ args: [a, b] }) => {
        await assertClose(tf.matMul(a, b), tf.transpose(tf.matMul(b, a, true, true)), { atol: 1e-3 });
      },
      { on: tfjs() },
    ),
  );
});
