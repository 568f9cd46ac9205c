// Host memory and live device buffers over 100,000 cases of one kernelCheck, at its own choice of sizes.
import { kernelCheck } from 'tensorcheck/webgpu';
import { defaultGpu } from '../src/backend/webgpu/backend.js';
import { Workshop } from '../src/backend/webgpu/batch.js';
import { elementwise } from './kernel-elementwise.js';
import { report } from './measure.js';

const RUNS = 100_000;
const shop = await Workshop.of(await defaultGpu());
const megabytes = (bytes: number) => Math.round(bytes / 2 ** 20);
const rows: number[][] = [];
let cases = 0;

await kernelCheck({
  ...elementwise,
  runs: RUNS,
  seed: 1,
  database: false,
  reference(args, values) {
    if (++cases % (RUNS / 10) === 0) {
      gc?.();
      const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
      rows.push([
        cases,
        megabytes(heapUsed + arrayBuffers),
        megabytes(rss),
        shop.storage.live + shop.constants.live + shop.staging.live,
      ]);
    }
    return elementwise.reference?.(args, values);
  },
})();
report(`Memory over ${RUNS} cases on ${shop.gpu.description}`, [
  ['calls of the reference', 'heap and arrays, MiB', 'resident, MiB', 'live buffers'],
  ...rows,
]);
