// The limits that a compute shader can run into, and what it needs of each.
import type { EntryPoint, Variable } from '../wgsl/ir.js';
import { byteSizeOf } from '../wgsl/layout.js';
import type { Remark } from './findings.js';

/** What a core device has unless it asks for more, and all that Dawn's null adapter offers. */
export const DEFAULT_LIMITS = {
  maxComputeWorkgroupStorageSize: 16384,
  maxComputeInvocationsPerWorkgroup: 256,
  maxComputeWorkgroupSizeX: 256,
  maxComputeWorkgroupSizeY: 256,
  maxComputeWorkgroupSizeZ: 64,
  maxStorageBuffersPerShaderStage: 8,
  maxStorageTexturesPerShaderStage: 4,
  maxSampledTexturesPerShaderStage: 16,
};

export type LimitName = keyof typeof DEFAULT_LIMITS;
export type Limits = Readonly<Record<LimitName, number>>;

/** What the simulator's adapter offers: as much as a large desktop GPU. */
export const SIMULATOR_LIMITS: Limits = {
  maxComputeWorkgroupStorageSize: 65536,
  maxComputeInvocationsPerWorkgroup: 1024,
  maxComputeWorkgroupSizeX: 1024,
  maxComputeWorkgroupSizeY: 1024,
  maxComputeWorkgroupSizeZ: 64,
  maxStorageBuffersPerShaderStage: 64,
  maxStorageTexturesPerShaderStage: 16,
  maxSampledTexturesPerShaderStage: 48,
};

export const LIMIT_NAMES = Object.keys(DEFAULT_LIMITS) as LimitName[];

/** WebGPU counts each workgroup variable in whole units of this many bytes. */
const WORKGROUP_UNIT = 16;

export function needsOf({ variables, workgroupSize: [x, y, z] }: EntryPoint): Limits {
  const count = (test: (variable: Variable) => boolean) => variables.filter(test).length;
  const shared = variables.filter(({ space }) => space === 'workgroup');
  const units = shared.reduce((sum, { type }) => sum + Math.ceil(byteSizeOf(type) / WORKGROUP_UNIT), 0);
  return {
    maxComputeWorkgroupStorageSize: units * WORKGROUP_UNIT,
    maxComputeInvocationsPerWorkgroup: x * y * z,
    maxComputeWorkgroupSizeX: x,
    maxComputeWorkgroupSizeY: y,
    maxComputeWorkgroupSizeZ: z,
    maxStorageBuffersPerShaderStage: count(({ space }) => space === 'storage'),
    maxStorageTexturesPerShaderStage: count(({ type }) => type.kind === 'texture' && type.storage !== undefined),
    maxSampledTexturesPerShaderStage: count(({ type }) => type.kind === 'texture' && type.storage === undefined),
  };
}

/** The limits that some needs go past. */
export function exceeded(needs: Partial<Limits>, limits: Limits = DEFAULT_LIMITS): LimitName[] {
  return LIMIT_NAMES.filter((name) => (needs[name] ?? 0) > limits[name]);
}

/** A remark for each of WebGPU's default limits that the entry point goes past. */
export function remarksOnLimits(entry: EntryPoint): Remark[] {
  const needs = needsOf(entry);
  return exceeded(needs).map((limit) => ({
    code: 'past-default-limit',
    spans: [],
    data: { shader: entry.source.origin, limit, needed: needs[limit], byDefault: DEFAULT_LIMITS[limit] },
  }));
}
