import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import { gufuncArgs, tensors } from 'tensorcheck';
import { activations, buildActivation } from 'tensorcheck/models';
import { gradCheck, tfjs } from 'tensorcheck/tfjs';
import { runs } from './tfjs-support.js';

describe('gradients in TensorFlow.js', () => {
  it(
    'are right for a layer with kinks, on every backend',
    gradCheck({
      inputs: { args: gufuncArgs('(m,n),(n,p),(p)->(m)', { minSide: 3, maxSide: 3 }) },
      run: ({ args: [x, w, b] }) => tf.max(tf.relu(tf.add(tf.matMul(x, w), b)), 1),
      backends: [tfjs('cpu'), tfjs('wasm'), tfjs('webgpu'), tfjs('webgl'), tfjs('tensorflow')],
      runs: runs(5),
    }),
  );

  it(
    'are right for activations',
    gradCheck({
      inputs: { activation: activations(), x: tensors({ shape: [2, 3] }) },
      run: ({ activation, x }) => buildActivation(activation).apply(x),
      backends: [tfjs('cpu'), tfjs('wasm'), tfjs('tensorflow')],
      runs: runs(25),
    }),
  );

  it("are wrong for avgPool with 'same' padding, and gradCheck finds it", async function () {
    const check = gradCheck({
      inputs: { x: tensors({ shape: [2, 2, 1] }) },
      run: ({ x }) => tf.avgPool(x as tf.Tensor3D, 2, 1, 'same'),
      backends: [tfjs('cpu')],
      database: false,
    });
    await assert.rejects(check(), /The gradient for x on tfjs-cpu differs from central differences/);
  });
});
