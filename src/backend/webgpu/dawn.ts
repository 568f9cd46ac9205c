import { messageOf } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { Unavailable } from '../backend.js';
import { type Driver, searchDrivers } from './drivers.js';

/** Dawn's instance must outlive its devices, and nothing else refers to it. */
const instances = new WeakMap<GPUDevice, GPU>();

async function loadDawn() {
  try {
    const dawn = await import('webgpu');
    // Code under test, and TensorFlow.js, use GPUBufferUsage and its kin as a browser gives them.
    for (const [name, value] of Object.entries(dawn.globals)) {
      if (!(name in globalThis)) Reflect.set(globalThis, name, value);
    }
    return dawn;
  } catch (cause) {
    throw new Unavailable(`the webgpu package did not load (${messageOf(cause)}). Reinstall it for this platform.`);
  }
}

/** Dawn reads the environment before it returns its promise, so nothing else ever sees these values. */
function withEnv<T>(env: Readonly<Record<string, string>>, body: () => T): T {
  const before = Object.keys(env).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, env);
  try {
    return body();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

const LIMITS = [
  'maxBufferSize',
  'maxStorageBufferBindingSize',
  'maxStorageBuffersPerShaderStage',
  'maxComputeWorkgroupStorageSize',
  'maxComputeInvocationsPerWorkgroup',
  'maxComputeWorkgroupSizeX',
  'maxComputeWorkgroupSizeY',
  'maxComputeWorkgroupSizeZ',
  'maxComputeWorkgroupsPerDimension',
] as const;
const FEATURES = ['shader-f16', 'subgroups'] as const;

async function deviceOf(create: (flags: string[]) => GPU, driver: Driver): Promise<GPUDevice | undefined> {
  driver.prepare?.();
  const [instance, request] = withEnv(driver.env ?? {}, () => {
    const gpu = create([...driver.flags]);
    return [gpu, gpu.requestAdapter(driver.request ?? {})] as const;
  });
  const adapter = await request;
  const device = await adapter?.requestDevice({
    requiredFeatures: FEATURES.filter((feature) => adapter.features.has(feature)),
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
  const { create } = await loadDawn();
  const looked: string[] = [];
  try {
    for (const { place, driver } of searchDrivers(wanted)) {
      let problem = '';
      const device = await (driver && deviceOf(create, driver).catch((error) => void (problem = messageOf(error))));
      if (driver && device) return { device, origin: driver.origin };
      looked.push(driver ? `${place} (there, but ${problem || 'it gave no adapter'})` : place);
    }
  } catch (error) {
    looked.push(`stopped by: ${messageOf(error)}`);
  }
  const missing = wanted ? `no WebGPU adapter is named ${show(wanted)}` : 'no WebGPU adapter was found';
  throw new Unavailable(`${missing}; looked for ${looked.join(', ')}. ${wanted ? 'Check the name' : REMEDY}.`);
}
