// Loads Dawn, the WebGPU implementation in the `webgpu` package, and asks it for a device.
import { messageOf } from '../../core/errors.js';
import { show } from '../../core/options.js';
import type { DeviceRun } from '../../simulator/device/device-run.js';
import { createSimulatedGpu, type Dawn, settingsFor } from '../../simulator/device/simulated-gpu.js';
import { Unavailable } from '../backend.js';
import { type Driver, refusals, searchDrivers } from './drivers.js';
import { explainLoadFailure } from './load-problem.js';
import { withNativeEnv } from './native-env.js';

/** Dawn's instance must outlive its devices, and nothing else refers to it. */
const instances = new WeakMap<GPUDevice, GPU>();

/** Hears of the work that a simulated device of ours is given outside any case, as by a test's hook. */
export const strayWork: { listener?: (run: DeviceRun) => void } = {};

export async function loadDawn() {
  try {
    const dawn = await import('webgpu');
    // Code under test, and TensorFlow.js, use GPUBufferUsage and its kin as a browser gives them. There they are not
    // enumerable, and so `mocha --check-leaks` does not take them for leaks.
    for (const [name, value] of Object.entries(dawn.globals)) {
      if (!(name in globalThis)) Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
    }
    return dawn;
  } catch (cause) {
    throw new Unavailable(explainLoadFailure(messageOf(cause)));
  }
}

const LIMITS = [
  'maxBufferSize',
  'maxStorageBufferBindingSize',
  'maxStorageBuffersPerShaderStage',
  'maxStorageTexturesPerShaderStage',
  'maxSampledTexturesPerShaderStage',
  'maxComputeWorkgroupStorageSize',
  'maxComputeInvocationsPerWorkgroup',
  'maxComputeWorkgroupSizeX',
  'maxComputeWorkgroupSizeY',
  'maxComputeWorkgroupSizeZ',
  'maxComputeWorkgroupsPerDimension',
] as const;
const FEATURES = ['shader-f16', 'subgroups'] as const;

/** Dawn's switches for every adapter. Those that are for another kind of driver do nothing. */
const TOGGLES = [
  // Where a Vulkan driver offers to, Dawn leaves an index past the end to it, and it reads zero and drops the write.
  // That hides the fault. With this off, Dawn clamps the index on every driver, and the guard cells see it.
  'disable-dawn-features=vulkan_use_buffer_robust_access_2',
  // Without this, Dawn withholds f16 from NVIDIA's Vulkan driver.
  'enable-dawn-features=vulkan_enable_f16_on_nvidia',
];

async function deviceOf(dawn: Dawn, driver: Driver): Promise<GPUDevice | undefined> {
  driver.prepare?.();
  // Dawn reads the environment before it returns its promise.
  const [instance, request] = await withNativeEnv(driver.env ?? {}, () => {
    const gpu = driver.isSimulator
      ? createSimulatedGpu(
          dawn,
          settingsFor({}, (run) => strayWork.listener?.(run)),
        )
      : dawn.create([...driver.flags, ...TOGGLES]);
    return [gpu, gpu.requestAdapter(driver.request ?? {})] as const;
  });
  const adapter = await request;
  const device = await adapter?.requestDevice({
    requiredFeatures: driver.isSimulator
      ? ([...adapter.features] as GPUFeatureName[])
      : FEATURES.filter((feature) => adapter.features.has(feature)),
    requiredLimits: Object.fromEntries(LIMITS.map((limit) => [limit, adapter.limits[limit]])),
  });
  if (device) instances.set(device, instance);
  return device;
}

const REMEDY =
  process.platform === 'linux'
    ? 'Install a GPU driver, or for a software one: npm install --save-dev @sparticuz/chromium'
    : 'Install or update the GPU driver';

/** A new device with the adapter's full limits, on the best adapter or on the one whose name contains `wanted`. */
export async function requestDevice(wanted?: string): Promise<{ device: GPUDevice; origin: string }> {
  const dawn = await loadDawn();
  const looked: string[] = [];
  try {
    for (const { place, driver } of searchDrivers(wanted)) {
      let problem = '';
      const device = await (driver && deviceOf(dawn, driver).catch((error) => void (problem = messageOf(error))));
      if (driver && device) return { device, origin: driver.origin };
      looked.push(driver ? `${place} (there, but ${problem || 'it gave no adapter'})` : place);
    }
  } catch (error) {
    looked.push(`stopped by: ${messageOf(error)}`);
  }
  const missing = wanted ? `no WebGPU adapter is named ${show(wanted)}` : 'no WebGPU adapter was found';
  const refused = refusals().length > 0 ? ` A driver of the system was refused: ${refusals().join('; ')}.` : '';
  throw new Unavailable(
    `${missing}; looked for ${looked.join(', ')}.${refused} ${wanted ? 'Check the name' : REMEDY}.`,
  );
}
