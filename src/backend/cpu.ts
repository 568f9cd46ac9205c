import { DTYPE_NAMES } from '../tensor/dtype.js';
import type { HostTensor } from '../tensor/host-tensor.js';
import { copyTensors } from '../tensor/traverse.js';
import type { Backend, Session } from './backend.js';

export const HOST_DEVICE = `Node ${process.version} on ${process.arch}`;

/**
 * Plain JavaScript on the host. Its tensors are `HostTensor`s.
 *
 * @example
 * ```ts
 * import { cpu, crossCheck, tensors } from 'tensorcheck';
 *
 * it('doubles', crossCheck({
 *   inputs: { x: tensors() },
 *   backends: [cpu()],
 *   run: ({ x }) => x.data.map((value) => value + value),
 *   reference: ({ x }) => x.data.map((value) => 2 * value),
 * }));
 * ```
 */
export function cpu(): Backend<HostTensor> {
  const backend: Backend<HostTensor> = {
    name: 'cpu',
    dtypes: DTYPE_NAMES,
    requiredBy: [],
    async open(): Promise<Session<HostTensor>> {
      const usage = { dispatches: 0, bytesUploaded: 0 };
      return {
        backend,
        device: HOST_DEVICE,
        kind: 'cpu',
        usage,
        async run(body) {
          usage.dispatches++;
          return body((tensor) => copyTensors(tensor) as HostTensor);
        },
        async close() {},
      };
    },
  };
  return backend;
}
