// tfjs(): TensorFlow.js's backends as tensorcheck's.
import type { Tensor } from '@tensorflow/tfjs-core';
import { checkOneOf } from '../../core/options.js';
import { type Backend, type OpenRequest, type Requirement, type Session, Unavailable } from '../backend.js';
import { TFJS_NAMES, type TfjsName } from './engines.js';
import { installedNativePackage } from './native.js';
import { openTfjs } from './session.js';

const DTYPES = ['bool', 'int32', 'float32'] as const;

const REQUIRED_BY: Record<TfjsName, Requirement[]> = {
  cpu: [],
  wasm: [],
  webgpu: ['webgpu', 'hardware'],
  tensorflow: ['hardware'],
  webgl: ['hardware'],
};

const warned = new Set<string>();

/** Someone who installed tfjs-node-gpu expects CUDA, and should hear why they did not get it. */
function warnOnce(message: string): void {
  if (!warned.has(message)) process.emitWarning(message, 'tensorcheck');
  warned.add(message);
}

async function openBest(request: OpenRequest): Promise<Session<Tensor>> {
  const reasons = new Set<string>();
  // WebGL needs tfjs-backend-cpu, so its turn comes only when TENSORCHECK_BACKENDS has left out all the others.
  for (const name of ['tensorflow', 'webgpu', 'cpu', 'wasm', 'webgl'] as const) {
    if (!request.allowed(`tfjs-${name}`)) continue;
    try {
      const session = await tfjs(name).open(request);
      if (name !== 'tensorflow' || session.kind === 'hardware' || !request.allowed('tfjs-cpu')) return session;
      await session.close();
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      if (name !== 'tensorflow') reasons.add(error.message);
      else if (installedNativePackage()) warnOnce(`tfjs() passed over tfjs-tensorflow: ${error.message}`);
    }
  }
  throw new Unavailable(
    [...reasons].join('; ') || 'TENSORCHECK_BACKENDS names no TensorFlow.js backend that is present.',
  );
}

/**
 * A TensorFlow.js backend, active for the length of a check. Every tensor made in a case is disposed after it,
 * variables and kept tensors too.
 *
 * @param name `'tensorflow'` is tfjs-node-gpu or tfjs-node, and `'webgl'` draws in a headless browser. Default: the
 *   best present of CUDA through tfjs-node-gpu, WebGPU and the CPU.
 * @example
 * ```ts
 * import * as tf from '@tensorflow/tfjs-core';
 * import { crossCheck, tensors } from 'tensorcheck';
 * import { tfjs } from 'tensorcheck/tfjs';
 *
 * const backends = [tfjs('cpu'), tfjs('wasm'), tfjs('webgl')];
 * it('softmax agrees', crossCheck({ inputs: { x: tensors({ shape: [3, 5] }) }, run: ({ x }) => tf.softmax(x), backends }));
 * ```
 */
export function tfjs(name?: 'cpu' | 'wasm' | 'webgpu' | 'tensorflow' | 'webgl'): Backend<Tensor> {
  if (name === undefined) return { name: 'tfjs', dtypes: DTYPES, requiredBy: REQUIRED_BY.webgpu, open: openBest };
  checkOneOf('tfjs', 'backend', name, TFJS_NAMES);
  const backend: Backend<Tensor> = {
    name: `tfjs-${name}`,
    dtypes: name === 'wasm' ? DTYPES : [...DTYPES, 'complex64'],
    requiredBy: REQUIRED_BY[name],
    open: (request) => openTfjs(backend, name, request),
  };
  return backend;
}
