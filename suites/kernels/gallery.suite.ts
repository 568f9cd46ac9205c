import { kernelCheck } from 'tensorcheck/webgpu';
import * as gallery from '../../kernels/wgsl/gallery.js';

describe('hand-written WGSL', () => {
  it('multiplies matrices by tiles', kernelCheck(gallery.matmul));
  it('reduces to the greatest value and its first place', kernelCheck(gallery.argmax));
  it('sums prefixes in three passes', kernelCheck(gallery.prefixSum));
  it('transposes by tiles', kernelCheck(gallery.transpose));
  it('takes the softmax of rows', kernelCheck(gallery.softmax));
  it('normalises layers', kernelCheck(gallery.layerNorm));
  it('convolves an image', kernelCheck(gallery.convolution));
  it('counts a histogram with atomics', kernelCheck(gallery.histogram));
});
