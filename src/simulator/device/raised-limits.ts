// Dawn's null device has only WebGPU's default limits. To offer more, it is given stand-ins for what goes past them:
//
// - A layout's entries are made visible to no stage. They then count toward no limit, and Dawn still checks what is
//   bound to them.
// - A pipeline is made from an empty entry point that is added to the shader, with the layout that the true one has.
//
// What Dawn then cannot check is that such a shader matches an explicit layout.
import type { EntryPoint, Variable } from '../../wgsl/ir.js';
import { byteSizeOf } from '../../wgsl/layout.js';
import { exceeded, type Limits, needsOf } from '../limits.js';
import { replace } from './intercept.js';
import type { DeviceObjects } from './objects.js';

const COMPUTE_STAGE = 4;
const STAND_IN = 'tensorcheck_stand_in';

const STORAGE_ACCESS = { read: 'read-only', write: 'write-only', read_write: 'read-write' } as const;

/** The entry that `layout: 'auto'` has for a resource, or one that takes all that it would. */
function layoutEntryOf({ binding = 0, space, access, type }: Variable): GPUBindGroupLayoutEntry {
  const entry = { binding, visibility: 0 };
  if (type.kind === 'sampler') return { ...entry, sampler: {} };
  if (type.kind !== 'texture') {
    const kind = space === 'uniform' ? 'uniform' : access === 'read' ? 'read-only-storage' : 'storage';
    return { ...entry, buffer: { type: kind, minBindingSize: byteSizeOf(type) } };
  }
  const { storage, scalar, dimension: viewDimension } = type;
  if (storage) {
    const format = storage.format as GPUTextureFormat;
    return { ...entry, storageTexture: { format, access: STORAGE_ACCESS[storage.access], viewDimension } };
  }
  const sampleType = scalar === 'i32' ? 'sint' : scalar === 'u32' ? 'uint' : 'unfilterable-float';
  return { ...entry, texture: { sampleType, viewDimension } };
}

function needsOfEntries(entries: readonly GPUBindGroupLayoutEntry[]): Partial<Limits> {
  const seen = entries.filter(({ visibility }) => visibility & COMPUTE_STAGE);
  const isStorage = ({ buffer }: GPUBindGroupLayoutEntry) => buffer?.type?.endsWith('storage');
  return {
    maxStorageBuffersPerShaderStage: seen.filter(isStorage).length,
    maxStorageTexturesPerShaderStage: seen.filter(({ storageTexture }) => storageTexture).length,
    maxSampledTexturesPerShaderStage: seen.filter(({ texture }) => texture).length,
  };
}

type Groups = readonly (GPUBindGroupLayout | null | undefined)[];

/** The device's own methods, from before the mirror was attached, which is to see none of the stand-ins. */
type Native = Pick<GPUDevice, 'createShaderModule' | 'createBindGroupLayout' | 'createPipelineLayout'>;

/** Makes a null device accept all that is within `limits`. `objects` is asked for only once the mirror has them. */
export function raiseLimits(device: GPUDevice, limits: Limits, objects: () => DeviceObjects): void {
  const native: Native = {
    createShaderModule: device.createShaderModule.bind(device),
    createBindGroupLayout: device.createBindGroupLayout.bind(device),
    createPipelineLayout: device.createPipelineLayout.bind(device),
  };
  /** What is past even these limits goes to Dawn as it is, to be refused. */
  const needsStandIn = (needs: Partial<Limits>) => exceeded(needs).length > 0 && exceeded(needs, limits).length === 0;
  const entriesOf = new WeakMap<GPUBindGroupLayout, GPUBindGroupLayoutEntry[]>();
  /** The pipeline layouts that are stand-ins, with the groups that were asked for. */
  const groupsOf = new WeakMap<object, Groups>();

  replace(device, 'createBindGroupLayout', (create, descriptor) => {
    const entries = [...descriptor.entries].map((entry) => ({ ...entry }));
    const hidden = needsStandIn(needsOfEntries(entries)) && entries.map((entry) => ({ ...entry, visibility: 0 }));
    const layout = create(hidden ? { ...descriptor, entries: hidden } : descriptor);
    entriesOf.set(layout, entries);
    return layout;
  });

  replace(device, 'createPipelineLayout', (create, descriptor) => {
    const groups = [...descriptor.bindGroupLayouts];
    const entries = groups.map((group) => (group && entriesOf.get(group)) ?? []);
    if (!needsStandIn(needsOfEntries(entries.flat()))) return create(descriptor);
    // Groups that each fit, and so are visible, may be too much together. Dawn is then told of none.
    const visible = entries.filter((group) => !needsStandIn(needsOfEntries(group))).flat();
    const layout = create(needsStandIn(needsOfEntries(visible)) ? { ...descriptor, bindGroupLayouts: [] } : descriptor);
    groupsOf.set(layout, groups);
    return layout;
  });

  function autoLayoutOf({ variables }: EntryPoint): GPUPipelineLayout {
    const groups: GPUBindGroupLayoutEntry[][] = [];
    for (const variable of variables)
      if (variable.group !== undefined) (groups[variable.group] ??= []).push(layoutEntryOf(variable));
    const immediate = variables.find(({ space }) => space === 'immediate');
    return native.createPipelineLayout({
      bindGroupLayouts: Array.from(groups, (entries = []) => native.createBindGroupLayout({ entries })),
      immediateSize: immediate ? byteSizeOf(immediate.type) : 0,
    });
  }

  /** Undefined if the pipeline is within the default limits, or is not valid. Dawn then has the last word. */
  function standInFor(descriptor: GPUComputePipelineDescriptor): GPUComputePipelineDescriptor | undefined {
    let entry: EntryPoint | undefined;
    try {
      entry = objects().pipelineFor(descriptor)?.program.entry;
    } catch {
      return undefined;
    }
    const { label, layout, compute } = descriptor;
    if (!entry || exceeded(needsOf(entry), limits).length > 0) return undefined;
    if (!needsStandIn(needsOf(entry)) && (layout === 'auto' || !groupsOf.has(layout))) return undefined;
    const isSet = ({ key, hasDefault }: EntryPoint['overrides'][number]) =>
      hasDefault || key in (compute.constants ?? {});
    if (!entry.overrides.every(isSet)) return undefined;
    const code = `${entry.source.code}\n@compute @workgroup_size(1) fn ${STAND_IN}() {}`;
    const module = native.createShaderModule({ code, label: compute.module.label });
    return {
      label,
      layout: layout === 'auto' ? autoLayoutOf(entry) : layout,
      compute: { module, entryPoint: STAND_IN, constants: compute.constants },
    };
  }

  function withGroups(pipeline: GPUComputePipeline, layout: GPUComputePipelineDescriptor['layout']) {
    const groups = layout === 'auto' ? undefined : groupsOf.get(layout);
    if (groups) replace(pipeline, 'getBindGroupLayout', (get, index) => groups[index] ?? get(index));
    return pipeline;
  }

  replace(device, 'createComputePipeline', (create, descriptor) =>
    withGroups(create(standInFor(descriptor) ?? descriptor), descriptor.layout),
  );
  replace(device, 'createComputePipelineAsync', async (create, descriptor) => {
    const { layout } = descriptor;
    return withGroups(await create(standInFor(descriptor) ?? descriptor), layout);
  });
}
