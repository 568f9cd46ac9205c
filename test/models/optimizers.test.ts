import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import * as fc from 'fast-check';
import { given, sample, tensors } from 'tensorcheck';
import { buildOptimizer, optimizers, optimizerTypes } from 'tensorcheck/models';
import { tfjs } from 'tensorcheck/tfjs';
import { rejection, SEEDED, shrunk } from '../support.js';

const settings = { ...SEEDED, on: tfjs('cpu') };

/** Three steps on the sum of squares leave every weight finite. */
const staysFinite = (optimizer) =>
  given(
    { optimizer, start: tensors() },
    ({ optimizer, start }) => {
      const [weights, built] = [tf.variable(start), buildOptimizer(optimizer)];
      for (let step = 0; step < 3; step++) built.minimize(() => tf.sum(tf.square(weights)), false, [weights]);
      return weights.dataSync().every(Number.isFinite);
    },
    settings,
  );

describe('optimizers', () => {
  it('has a type for each optimizer of TensorFlow.js', () => {
    const offered = Object.getOwnPropertyNames(tf.train).filter((name) => typeof tf.train[name] === 'function');
    assert.deepEqual([...new Set(sample(optimizerTypes(), { count: 100, seed: 1 }))].sort(), offered.sort());
  });

  it('passes each hyperparameter to the right argument', () =>
    given(
      { optimizer: optimizers({ centered: fc.boolean() }) },
      ({ optimizer }) => {
        const built = buildOptimizer(optimizer);
        assert.deepEqual({ type: built.getClassName().toLowerCase(), ...built.getConfig() }, optimizer);
      },
      settings,
    )());

  it('draws hyperparameters that keep the weights finite', () => staysFinite(optimizers())());

  it('finds that centered rmsprop in TensorFlow.js 4.22 turns a gradient of 0 into NaN', async () => {
    const { counterexample } = await rejection(staysFinite(optimizers({ centered: fc.boolean() })));
    assert.deepEqual([counterexample.optimizer.centered, String(counterexample.start)], [true, 'float32[] 0']);
  });

  it('applies what is given to each type that has it', () => {
    const type = optimizerTypes({ types: ['sgd', 'momentum'] });
    const drawn = sample(optimizers({ type, learningRate: 2, momentum: 0.5, useNesterov: true }), { seed: 1 });
    assert.deepEqual([...new Set(drawn.map((config) => Object.values(config).join()))].sort(), [
      'momentum,2,0.5,true',
      'sgd,2',
    ]);
  });

  it('shrinks to plain gradient descent', async () => {
    assert.deepEqual((await shrunk(optimizers(), () => true)).value, { type: 'sgd', learningRate: 0.1 });
  });

  it('refuses what is not valid', () => {
    assert.throws(() => optimizers({ type: 'adamw' }), /Did you mean 'adam'/);
    assert.throws(() => optimizers({ type: 'sgd', momentum: 0.5 }), /sgd: unknown option 'momentum'/);
    assert.throws(() => optimizers({ beta1: 1 }), /beta1 must be a number from 0 up to, but not, 1, but got 1/);
    assert.throws(() => buildOptimizer({ type: 'adam', learningRate: 0.1 }), /beta1 must be a number/);
    assert.throws(() => buildOptimizer('adam'), /expected a value of optimizers\(\)/);
  });
});
