// The target for TensorFlow.js.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { Session } from '../../../backend/backend.js';
import type { Data } from '../../ir/dtypes.js';
import { itemAt } from '../../../core/present.js';
import { nodesOf, statementsOf } from '../../ir/walk.js';
import type { Target } from '../target.js';
import { Execution } from './execution.js';

/** TensorFlow.js operations, on whichever of its backends the session holds. */
export const tensorOps: Target = {
  dtypes: ['bool', 'int32', 'float32'],
  concurrency: 1,
  serves: ({ name }) => name.split('-')[0] === 'tfjs',
  obstacle: (program) =>
    statementsOf(program).some((statement) => statement.kind === 'assign' && statement.target.level)
      ? 'TensorFlow.js operations cannot write at a variable K offset'
      : undefined,
  knownFault: (program, backend) =>
    /webgpu|webgl/.test(backend) && nodesOf(program).some(({ kind, dtype }) => kind === 'apply' && dtype === 'int32')
      ? `${backend} computes int32 in floats. If an integer here goes past 2^24, the fault is that backend's, and not the stencil's.`
      : undefined,
  async load(program, session) {
    const tf = (await import('../../../backend/tfjs/load.js')).loadCore();
    return (call) =>
      (session as Session<Tensor>).run(async (place) => {
        const execution = new Execution(tf, program, call, call.tensors.map(place));
        for (const sweep of program.sweeps) await execution.sweep(sweep);
        return Promise.all(
          call.tensors.map(async (_, field) => (await itemAt(execution.fields, field).data()).slice() as Data),
        );
      });
  },
};
