import assert from 'node:assert/strict';
import { composite, tensors } from '../../src/index.js';
import { NODE, scriptFile, shell, withEnv } from '../support.js';
import { audited } from './support.js';

describe('the audit on the simulator', () => {
  it('reports a hazard beside a wrong value, with a script that shows it', async () => {
    // TensorFlow.js's matMul reads past the end of its second operand. This row also expects the wrong result.
    const row = {
      op: 'product',
      run: (x) => tf.matMul(x, x),
      args: (dtype) => composite((draw) => [draw(tensors({ dtype, shape: [13, 13], elements: { min: 2, max: 3 } }))]),
      reference: (x) => x,
    };
    const options = { backends: ['tfjs-webgpu'], rows: [row], ops: ['product'], runs: 1 };
    const variables = { TENSORCHECK_ADAPTER: 'simulator', TENSORCHECK_REQUIRE: undefined };
    const { findings } = await withEnv(variables, () => audited(options));
    assert.deepEqual(findings.map(({ kind }) => kind).sort(), ['hazard', 'value']);

    const { message, script } = findings.find(({ kind }) => kind === 'hazard');
    assert.match(message, /read out of bounds, at line \d+ of "MatMul/);
    const { status, output } = await shell(`${NODE} ${scriptFile(script, 'finding.mjs')}`);
    assert.match(`${status} ${output}`, /^1 [^]*but B has 169 elements/);
  });
});
