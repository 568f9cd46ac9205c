// A short pass of the audit. `tensorcheck audit` is the whole one, and takes minutes.
import { auditSuite } from 'tensorcheck/tfjs';

// TensorFlow.js has many faults that show on few inputs, so another seed could meet one that is not in the file.
const settings = { known: new URL('audit.known.json', import.meta.url), seed: 1, runs: 4 };

auditSuite('TensorFlow.js, every operation', { ...settings, backends: ['tfjs-cpu'] });

auditSuite('TensorFlow.js, a few operations of each family', {
  ...settings,
  backends: ['tfjs-wasm', 'tfjs-webgpu', 'tfjs-tensorflow'],
  ops: 'add,pow,cast,exp,sigmoid,argMax,softmax,conv3d,dilation2d,gatherND,pad,image.resizeBilinear'.split(','),
});

auditSuite('TensorFlow.js, in a browser', { ...settings, backends: ['tfjs-webgl'], ops: ['div', 'square'] });
