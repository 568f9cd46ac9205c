// Keeps tensors that were made outside a check usable after a GPU backend has taken them.
import type { WebGPUBackend } from '@tensorflow/tfjs-backend-webgpu';
import type { KernelBackend } from '@tensorflow/tfjs-core';
import type { Tf } from './load.js';

/**
 * Looks after data that outlives a case on a GPU, such as the weights of a model that was built outside the check.
 * TensorFlow.js moves data between backends with a synchronous read, which its WebGPU backend cannot do in Node
 * unless the values are on the host already. On WebGL, values that only the browser held would be lost with it.
 */
export class Survivors {
  private readonly arrived = new Set<object>();

  constructor(
    private readonly tf: Tf,
    private readonly backend: KernelBackend,
  ) {}

  /** Runs one case, noting what is moved onto the device meanwhile. */
  async watch<R>(body: () => Promise<R>): Promise<R> {
    const { backend } = this;
    const { move } = backend;
    backend.move = (...args) => {
      this.arrived.add(args[0]);
      move.apply(backend, args);
    };
    try {
      return await body();
    } finally {
      backend.move = move;
    }
  }

  /** Gives the host a copy of each, so that any backend can take it next. */
  async fetch(): Promise<void> {
    const { tf, backend, arrived } = this;
    const engine = tf.engine();
    for (const { dataId } of Object.values(engine.registeredVariables)) arrived.add(dataId);
    for (const dataId of arrived) {
      if (engine.state.tensorInfo.get(dataId)?.backend !== backend) {
        arrived.delete(dataId);
        continue;
      }
      await backend.read(dataId);
      // A variable that was assigned one of the case's inputs must let go of its buffer, which ends with the case.
      if ((backend as Partial<WebGPUBackend>).tensorMap?.get(dataId).external) engine.moveData(backend, dataId);
    }
  }
}
