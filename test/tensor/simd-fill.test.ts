import assert from 'node:assert/strict';
import { sample, tensors } from 'tensorcheck';
import { scalarFiller } from '../../src/tensor/recipe/plan.js';
import { forEachRun } from '../../src/tensor/recipe/program.js';
import { simdFiller } from '../../src/tensor/recipe/simd-fill.js';

const FLOATS = [
  {},
  'any',
  'finite',
  { min: 1000, max: 1000.01 },
  { minMagnitude: 0.25 },
  { min: 0, max: 1e-41, allowSubnormal: true },
];
const INTEGERS = [{}, { min: 5, max: 1000 }, { minMagnitude: 2 ** 20 }, { min: 0, max: 2 }];

describe('the SIMD fill', () => {
  for (const [dtype, choices] of Object.entries({
    float32: FLOATS,
    float16: ['any'],
    bfloat16: ['any'],
    int32: INTEGERS,
    uint32: INTEGERS,
  })) {
    it(`gives the bits of the scalar loop for ${dtype}`, () => {
      let compared = 0;
      for (const [seed, elements] of choices.entries()) {
        for (const [shape, count] of [
          [[3, 301], 150],
          [[20_001], 25],
        ]) {
          for (const tensor of sample(tensors({ dtype, shape, elements }), { count, seed })) {
            const { program } = tensor;
            const [fast, slow] = [0, 1].map(() => tensor.data.map(() => 0));
            const filler = simdFiller(program.plan, fast);
            if (!filler) continue;
            forEachRun(program, filler);
            forEachRun(program, scalarFiller(program.plan, slow));
            assert.ok(Buffer.from(fast.buffer).equals(Buffer.from(slow.buffer)), JSON.stringify(program));
            compared++;
          }
        }
      }
      assert.ok(compared > 140 * choices.length, `${compared}`);
    });
  }
});
