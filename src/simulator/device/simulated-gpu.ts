// Turns an instance of Dawn's null backend into a `GPU` whose devices compute on the simulator.
import { types } from 'node:util';
import type { HazardCode } from '../findings.js';
import { exceeded, type Limits, SIMULATOR_LIMITS } from '../limits.js';
import { PLAIN_MACHINE, SUBGROUP_SIZES } from '../machines.js';
import { refuseRenderPass } from './encoder.js';
import { keepErrorScopes } from './error-scopes.js';
import { dawnsShare, grantedLimits, readRequest } from './granted-limits.js';
import { bytesIn, replace, watch } from './intercept.js';
import { Mirror } from './mirror.js';
import { raiseLimits } from './raised-limits.js';
import type { Standing } from './timeline.js';

/** What the `webgpu` package exports. */
export interface Dawn {
  readonly create: (flags: string[]) => GPU;
  readonly globals: object;
}

export interface SimulatedGpuSettings extends Standing {
  /** The subgroup size, if it is always the same. */
  readonly subgroupSize: number | undefined;
}

/** For a program, which runs once, and so on one machine and with one input. */
export function settingsFor(
  { subgroupSize, tolerated }: { subgroupSize?: number; tolerated?: readonly HazardCode[] },
  report: Standing['report'],
): SimulatedGpuSettings {
  const machine = { ...PLAIN_MACHINE, subgroupSize: subgroupSize ?? PLAIN_MACHINE.subgroupSize };
  return { subgroupSize, options: { machine, tolerated, isOnlyInput: true }, report };
}

function override(object: object, values: object): void {
  for (const [name, value] of Object.entries(values) as [string, unknown][])
    Object.defineProperty(object, name, { value, enumerable: true, configurable: true });
}

function describe(info: GPUAdapterInfo, { subgroupSize }: SimulatedGpuSettings): void {
  override(info, {
    vendor: 'tensorcheck',
    architecture: 'simulator',
    device: 'WGSL simulator',
    subgroupMinSize: subgroupSize ?? Math.min(...SUBGROUP_SIZES),
    subgroupMaxSize: subgroupSize ?? Math.max(...SUBGROUP_SIZES),
  });
}

/** Dawn crashes on shared memory, and refuses a `DataView`. WebGPU allows both, so they are copied. */
function acceptAnyBytes(queue: GPUQueue): void {
  const isPlain = (data: GPUAllowSharedBufferSource) =>
    !types.isDataView(data) && !types.isSharedArrayBuffer(ArrayBuffer.isView(data) ? data.buffer : data);
  replace(queue, 'writeBuffer', (write, ...args) => {
    const [buffer, offset, data, dataOffset = 0, length] = args;
    if (isPlain(data)) return write(...args);
    const unit = (data as { BYTES_PER_ELEMENT?: number }).BYTES_PER_ELEMENT ?? 1;
    if ((dataOffset + (length ?? 0)) * unit > data.byteLength)
      throw new DOMException('writeBuffer: dataOffset and size go past the end of the data.', 'OperationError');
    return write(buffer, offset, bytesIn(data, dataOffset, length).slice());
  });
  replace(queue, 'writeTexture', (write, place, data, layout, size) =>
    write(place, isPlain(data) ? data : bytesIn(data).slice(), layout, size),
  );
}

/** Dawn's instance must outlive its devices. */
const instances = new WeakMap<GPUDevice, GPU>();

function simulateDevice(device: GPUDevice, limits: Limits, settings: SimulatedGpuSettings): void {
  describe(device.adapterInfo, settings);
  override(device.limits, limits);
  acceptAnyBytes(device.queue);
  if (exceeded(limits).length > 0) raiseLimits(device, limits, () => mirror.objects);
  const mirror = Mirror.of(device, { ...settings, validate: keepErrorScopes(device) });
  watch(device, 'createCommandEncoder', (encoder) => {
    encoder.beginRenderPass = () => {
      const error = refuseRenderPass();
      mirror.timeline.refuse(error);
      throw error;
    };
  });
}

/** On the `create` that `behindDawn` makes: what it was made from. Every copy of this package knows the symbol. */
const WRAPPED = Symbol.for('tensorcheck.wrapped');

interface Wrapped {
  readonly dawn: Dawn;
  readonly settings: SimulatedGpuSettings;
}

/** The `webgpu` package, with the simulator in the place of every driver. */
export function behindDawn(dawn: Dawn, settings: SimulatedGpuSettings): Dawn {
  const create = (flags: string[]) => createSimulatedGpu(dawn, settings, flags);
  return { globals: dawn.globals, create: Object.assign(create, { [WRAPPED]: { dawn, settings } satisfies Wrapped }) };
}

/** `flags` are Dawn's. Those that choose a driver are dropped, and so is any that would switch validation off. */
export function createSimulatedGpu(dawn: Dawn, settings: SimulatedGpuSettings, flags: readonly string[] = []): GPU {
  const outer = Reflect.get(dawn.create, WRAPPED) as Wrapped | undefined;
  if (outer) {
    // The program that asks is itself under `tensorcheck run`, which must hear of its work too.
    const report: Standing['report'] = (run) => [settings, outer.settings].forEach((each) => each.report(run));
    return createSimulatedGpu(outer.dawn, { ...settings, report, accounts: outer.settings.accounts }, flags);
  }
  const kept = flags.filter((flag) => /^(en|dis)able-dawn-features=/.test(flag) && !flag.includes('skip_validation'));
  const gpu = dawn.create(['backend=null', ...kept]);
  replace(gpu, 'requestAdapter', async (requestAdapter, options) => {
    const adapter = await requestAdapter({ ...options, forceFallbackAdapter: false });
    if (!adapter) return null;
    describe(adapter.info, settings);
    override(adapter.limits, SIMULATOR_LIMITS);
    replace(adapter, 'requestDevice', async (requestDevice, descriptor) => {
      const request = readRequest(descriptor?.requiredLimits);
      const requiredFeatures = [...(descriptor?.requiredFeatures ?? [])];
      const device = await requestDevice({ ...descriptor, requiredFeatures, requiredLimits: dawnsShare(request) });
      instances.set(device, gpu);
      simulateDevice(device, grantedLimits(request, device.limits), settings);
      return device;
    });
    return adapter;
  });
  return gpu;
}
