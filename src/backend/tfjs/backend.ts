import type { Tensor } from '@tensorflow/tfjs-core';
import { checkOneOf } from '../../core/options.js';
import { type Backend, type OpenRequest, type Requirement, type Session, Unavailable } from '../backend.js';
import { installedNativePackage, TFJS_NAMES, type TfjsName } from './engines.js';
import { openTfjs } from './session.js';

const DTYPES = ['bool', 'int32', 'float32'] as const;

const REQUIRED_BY: Record<TfjsName, Requirement[]> = {
  cpu: [],
  wasm: [],
  webgpu: ['webgpu', 'hardware'],
  tensorflow: ['hardware'],
};

const warned = new Set<string>();

/** Someone who installed tfjs-node-gpu expects CUDA, and should hear why they did not get it. */
function warnOnce(message: string): void {
  if (!warned.has(message)) process.emitWarning(message, 'tensorcheck');
  warned.add(message);
}

async function openBest(request: OpenRequest): Promise<Session<Tensor>> {
  const reasons = new Set<string>();
  for (const name of ['tensorflow', 'webgpu', 'cpu', 'wasm'] as const) {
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
 * With no name it takes the best present: CUDA through tfjs-node-gpu, then WebGPU, then the CPU.
 */
export function tfjs(name?: 'cpu' | 'wasm' | 'webgpu' | 'tensorflow'): Backend<Tensor> {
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
