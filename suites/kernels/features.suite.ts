import { kernelCheck } from 'tensorcheck/webgpu';
import * as features from '../../kernels/wgsl/features.js';

describe('hand-written WGSL with optional features', () => {
  it('normalises rows with subgroups of any size', kernelCheck(features.rmsNorm));
  it('multiplies an f16 matrix and vector', kernelCheck(features.halfMatvec));
  it('blurs a texture', kernelCheck(features.textureBlur));
  it('scans in one dispatch, with atomics across workgroups', kernelCheck(features.lookBackScan));
});
