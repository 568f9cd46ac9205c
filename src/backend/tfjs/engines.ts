// Loads and starts each of TensorFlow.js's own backends.
import type { WebGPUBackend } from '@tensorflow/tfjs-backend-webgpu';
import type { KernelBackend } from '@tensorflow/tfjs-core';
import { type DeviceKind, Unavailable } from '../backend.js';
import { HOST_DEVICE } from '../cpu.js';
import { defaultGpu } from '../webgpu/backend.js';
import { Gpu } from '../webgpu/gpu.js';
import { isLoaded, loadPeer, type Tf } from './load.js';
import { installedNativePackage, NATIVE_PACKAGES, prepareForCuda, restoreLegacyUtil, setTooLate } from './native.js';
import type { RemoteContext } from './webgl/context.js';

export const TFJS_NAMES = ['cpu', 'wasm', 'webgpu', 'tensorflow', 'webgl'] as const;
export type TfjsName = (typeof TFJS_NAMES)[number];

/** One of TensorFlow.js's own backends, loaded and started. */
export interface Engine {
  readonly device: string;
  readonly kind: DeviceKind;
  /** Set on WebGPU. */
  readonly gpu?: Gpu;
  /** Set on WebGL. */
  readonly context?: RemoteContext;
}

/** Flags that hold during a check. Without them, a GPU backend hands small tensors to the CPU. */
export const ON_DEVICE_FLAGS: Partial<Record<TfjsName, Readonly<Record<string, boolean | number>>>> = {
  webgpu: { WEBGPU_CPU_FORWARD: false },
  webgl: { WEBGL_CPU_FORWARD: false, TOPK_LAST_DIM_CPU_HANDOFF_SIZE_THRESHOLD: 0 },
};

export async function activate(tf: Tf, name: string): Promise<void> {
  if (tf.getBackend() === name && tf.engine().registry[name]) return;
  if (!(await tf.setBackend(name))) throw new Unavailable(`TensorFlow.js could not start its ${name} backend.`);
}

/** The WebGPU backend is given its device, but refuses to start unless `navigator.gpu` is there too. */
function asInBrowser<T>(body: () => T): T {
  const before = Object.getOwnPropertyDescriptor(globalThis, 'navigator');
  Object.defineProperty(globalThis, 'navigator', { value: { gpu: {} }, configurable: true });
  try {
    return body();
  } finally {
    if (before) Object.defineProperty(globalThis, 'navigator', before);
    else Reflect.deleteProperty(globalThis, 'navigator');
  }
}

/** What tfjs-node adds to a backend. */
interface NativeBackend extends KernelBackend {
  readonly isUsingGpuDevice?: boolean;
  readonly binding?: { readonly TF_Version: string };
}

/** The backends that tensorcheck registered itself, and so may replace when their device is lost. */
const registered = new WeakSet<object>();

/** Each loads and registers one backend, and leaves it active. */
export const ENGINES: Record<TfjsName, (tf: Tf) => Promise<Engine>> = {
  async cpu(tf) {
    loadPeer('@tensorflow/tfjs-backend-cpu');
    await activate(tf, 'cpu');
    // Otherwise it prints an advertisement for tfjs-node on first use.
    Reflect.set(tf.backend(), 'firstUse', false);
    return { device: HOST_DEVICE, kind: 'cpu' };
  },

  async wasm(tf) {
    loadPeer('@tensorflow/tfjs-backend-wasm');
    await activate(tf, 'wasm');
    const simd = await tf.env().getAsync('WASM_HAS_SIMD_SUPPORT');
    return { device: `WebAssembly${simd ? ' SIMD' : ''} in ${HOST_DEVICE}`, kind: 'cpu' };
  },

  async webgpu(tf) {
    const current = tf.engine().registry.webgpu as WebGPUBackend | undefined;
    if (current && registered.has(current) && Gpu.of(current.device) !== (await defaultGpu()))
      tf.removeBackend('webgpu');
    // If the user's own set-up registered the backend, it keeps its device.
    if (!tf.findBackendFactory('webgpu')) {
      const { device } = await defaultGpu();
      const module = loadPeer<{ WebGPUBackend: typeof WebGPUBackend }>('@tensorflow/tfjs-backend-webgpu');
      if (tf.findBackendFactory('webgpu')) tf.removeBackend('webgpu');
      const backend = asInBrowser(() => new module.WebGPUBackend(device, device.adapterInfo));
      registered.add(backend);
      tf.registerBackend('webgpu', () => backend, 0);
    }
    await activate(tf, 'webgpu');
    const gpu = Gpu.of((tf.backend() as WebGPUBackend).device);
    return { device: gpu.description, kind: gpu.kind, gpu };
  },

  async tensorflow(tf) {
    restoreLegacyUtil();
    prepareForCuda();
    // Both packages register under one name, so one that the user imported must not be joined by the other.
    const imported = NATIVE_PACKAGES.find(isLoaded);
    const name = imported ?? installedNativePackage() ?? NATIVE_PACKAGES[0];
    if (imported || !tf.findBackendFactory('tensorflow')) loadPeer(name, '@tensorflow/tfjs');
    await activate(tf, 'tensorflow');
    // The GPU package falls back to the CPU, without a word, when CUDA is missing.
    const { isUsingGpuDevice, binding } = tf.backend() as NativeBackend;
    const version = binding ? ` (TensorFlow ${binding.TF_Version})` : '';
    if (!isUsingGpuDevice) return { device: `libtensorflow on the CPU${version}`, kind: 'cpu' };
    if (setTooLate.length > 0) {
      const late = setTooLate.splice(0).join(' and ');
      const remedy = 'Import tensorcheck/tfjs first, or run mocha with --require tensorcheck/mocha.';
      process.emitWarning(`${name} was loaded before ${late} could be set. ${remedy}`, 'tensorcheck');
    }
    return { device: `libtensorflow on CUDA${version}`, kind: 'hardware' };
  },

  async webgl(tf) {
    const context = await (await import('./webgl/engine.js')).registerWebGl(tf);
    await activate(tf, 'webgl');
    return { device: context.browser.description, kind: context.browser.kind, context };
  },
};
