import assert from 'node:assert/strict';
import { needsGpu, scriptFile, shell } from '../support.js';

const PLANTED = `
import { stencilSuite } from 'tensorcheck/stencil';
import { horizontalDiffusion } from '../../kernels/stencils/horizontal-diffusion.js';

stencilSuite('Planted', {
  ...horizontalDiffusion,
  dtypes: ['float32'],
  domainRange: [[1, 20], [1, 20], [1, 4]],
  backends: [],
  database: false,
  // The outermost row of the halo is taken from one row further in.
  implementations: { planted: { generated: 'wgsl', edit: (wgsl) => wgsl.replace('at_u + 2 * si_u]', 'at_u + si_u]') } },
});`;

describe('a halo that is off by one in the generated WGSL', () => {
  before(needsGpu);

  it('is caught, shrunk, and reproduced by the printed command', async () => {
    const file = scriptFile(PLANTED, 'planted.suite.ts');
    const first = await shell(`npx mocha ${file} --grep 'false. implementation'`, { TENSORCHECK_SEED: '1' });
    assert.equal(first.status, 1, first.output);
    assert.match(first.output, /planted on webgpu differs from the reference in 'out'/);
    assert.match(first.output, /domain: \[ 1, 1, 1 \]/);
    assert.match(first.output, /u: float32\[5,5,1\] all 0 but \[[34],2,0\] = 1\b/);

    const [command] = /TENSORCHECK_REPLAY=.*/.exec(first.output);
    const second = await shell(command);
    assert.equal(second.status, 1, second.output);
    assert.match(second.output, /The replayed case failed/);
    const finding = (output) => /planted on webgpu differs[^]*?Backends:/.exec(output)[0];
    assert.equal(finding(second.output), finding(first.output));
  });
});
