import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hostTensor } from 'tensorcheck';
import { encodeNpy } from '../../src/report/npy.js';
import { DTYPE_NAMES } from '../../src/tensor/dtype.js';
import { scratch, shell } from '../support.js';

describe('.npy files', () => {
  it('have a header of whole blocks, and then the data', () => {
    const bytes = Buffer.from(encodeNpy(hostTensor([1, -2], [2], 'int16')));
    const fields = "{'descr': '<i2', 'fortran_order': False, 'shape': (2,), }";
    assert.equal(bytes.toString('latin1'), `\x93NUMPY\x01\x00\x76\x00${fields.padEnd(117)}\n\x01\x00\xfe\xff`);
  });

  it('are opened by NumPy, in every dtype', async function () {
    if ((await shell('python3 -c "import numpy"')).status !== 0) this.skip();
    const folder = scratch();
    const complex = (dtype) => dtype.startsWith('complex');
    const all = [
      ...DTYPE_NAMES.map((dtype) => hostTensor(complex(dtype) ? [1, 0, 0, 0] : [1, 0], [2, 1], dtype)),
      hostTensor([-2.5], [], 'float16'),
      hostTensor([], [0, 3]),
    ];
    all.forEach((tensor, i) => writeFileSync(join(folder, `${i}.npy`), encodeNpy(tensor)));
    const script = `import numpy
for i in range(${all.length}):
    a = numpy.load(f'{i}.npy')
    print(a.dtype, a.shape, a.real.astype(float).tolist())`;
    writeFileSync(join(folder, 'load.py'), script);
    assert.deepEqual((await shell(`cd ${folder} && python3 load.py`)).output.trim().split('\n'), [
      ...DTYPE_NAMES.map((dtype) => `${dtype === 'bfloat16' ? 'float32' : dtype} (2, 1) [[1.0], [0.0]]`),
      'float16 () -2.5',
      'float32 (0, 3) []',
    ]);
  });
});
