// Makes WebGL quick enough to audit. By default TensorFlow.js writes each shape into its shaders, so a case with a new
// shape compiles three or more, at tens of milliseconds each on a software driver. It can pass shapes as uniforms
// instead. That is not what most users run, so a finding is always confirmed without it.
import type { MathBackendWebGL } from '@tensorflow/tfjs-backend-webgl';
import type { Tf } from '../backend/tfjs/load.js';
import type { Haste } from './protocol.js';

const FLAG = 'WEBGL_USE_SHAPES_UNIFORMS';

/** The backend's methods that carry values to and from textures, and between their two layouts. */
const TRANSFERS = ['uploadToGPU', 'decode', 'packTensor', 'unpackTensor'];

/** Runs `body` with shapes as uniforms in the shaders that `haste` names. The WebGL backend must be active. */
export async function withHaste<R>(tf: Tf, haste: Haste, body: () => Promise<R>): Promise<R> {
  const backend = tf.backend();
  const before = tf.env().getBool(FLAG);
  for (const name of haste === 'transfers' ? TRANSFERS : []) {
    const method = Reflect.get(backend, name) as (...args: unknown[]) => unknown;
    Reflect.set(backend, name, (...args: unknown[]) => {
      const outer = tf.env().getBool(FLAG);
      tf.env().set(FLAG, true);
      try {
        return method.apply(backend, args);
      } finally {
        tf.env().set(FLAG, outer);
      }
    });
  }
  tf.env().set(FLAG, before || haste === 'all');
  try {
    return await body();
  } finally {
    tf.env().set(FLAG, before);
    for (const name of TRANSFERS) Reflect.deleteProperty(backend, name);
  }
}

type Programs = Record<string, { readonly program: { readonly enableShapeUniforms?: boolean } }>;

interface HastyPrograms {
  readonly gpgpu: MathBackendWebGL['gpgpu'];
  readonly programs: Programs;
}

const cacheOf = (tf: Tf) => Reflect.get(tf.backend(), 'binaryCache') as Programs;

/** Takes the programs that only haste uses out of a backend that is about to be renewed, and would delete them. */
export function takeHastyPrograms(tf: Tf): HastyPrograms {
  const cache = cacheOf(tf);
  const hasty = Object.entries(cache).filter(([, { program }]) => program.enableShapeUniforms);
  for (const [key] of hasty) delete cache[key];
  return { gpgpu: (tf.backend() as MathBackendWebGL).gpgpu, programs: Object.fromEntries(hasty) };
}

/** Hands them to the new backend, unless it has a new browser too. */
export function giveHastyPrograms(tf: Tf, { gpgpu, programs }: HastyPrograms): void {
  if ((tf.backend() as MathBackendWebGL).gpgpu === gpgpu) Object.assign(cacheOf(tf), programs);
}
