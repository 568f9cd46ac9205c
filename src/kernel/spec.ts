// Checks the options of a `kernelCheck`, as far as that can be done without the shader's compiler.
import { type Backend, checkBackend } from '../backend/backend.js';
import { checkSimulatorOptions } from '../backend/simulator/options.js';
import { webgpu } from '../backend/webgpu/backend.js';
import { SETTINGS } from '../check/settings.js';
import { checkTolerance, type Tolerance } from '../compare/tolerance.js';
import { type Arbitraries, recordOf } from '../core/composite.js';
import type { Gen } from '../core/gen.js';
import { checkFunction, checkOneOf, checkOptions, isPlainObject, show } from '../core/options.js';
import type { NamedValues } from '../launch/layout/fields.js';
import { readShader } from '../launch/shader-text.js';
import type { HazardKind } from '../simulator/findings.js';
import { GUFUNC_OPTIONS } from '../tensor/gufunc/args.js';
import type { Signature } from '../tensor/gufunc/signature.js';
import type { ShaderSource } from '../wgsl/source.js';
import type { KernelCheckOptions, KernelConstants, KernelStep } from './options.js';
import { checkSides, type SideSpec } from './spec-sides.js';
import { checkTensors, type InputSpec, type OutputSpec, type Sized } from './spec-tensors.js';
import { calling, WHERE } from './user-code.js';

export interface KernelSpec extends SideSpec {
  readonly signatureText: string;
  readonly inputs: readonly InputSpec[];
  readonly outputs: readonly OutputSpec[];
  /** Whether the user gave `bindings`. */
  readonly bindsByName: boolean;
  /** A function if it depends on the case, and undefined if every pass has its own. */
  readonly shader: ShaderSource | Sized<unknown> | undefined;
  readonly entryPoint: string | undefined;
  /** Whether the user gave `passes`, in which any entry point may appear. */
  readonly multiPass: boolean;
  readonly passes: Sized<readonly KernelStep[]>;
  readonly reference: ((args: unknown[], values: NamedValues) => unknown) | undefined;
  readonly verify: ((outputs: unknown[], args: unknown[], values: NamedValues) => unknown) | undefined;
  readonly parameters: Gen<NamedValues> | undefined;
  readonly constants: KernelConstants;
  readonly derived: Readonly<Record<string, Sized<unknown>>>;
  /** It gives a record of sizes. What the user's functions throw is a `CheckError` already. */
  readonly scratch: Sized<unknown>;
  /** The names in `scratch` that every case has. */
  readonly scratchNames: readonly string[];
  readonly samplers: Readonly<Record<string, GPUSamplerDescriptor | Sized<GPUSamplerDescriptor>>>;
  /** Every name that has a value in a case. */
  readonly names: readonly string[];
  readonly tolerance: Tolerance;
  readonly allow: readonly HazardKind[] | undefined;
  readonly on: Backend;
}

// prettier-ignore
const OPTIONS = [
  'signature', 'wgsl', 'bindings', 'workgroups', 'passes', 'reference', 'verify', 'entryPoint', 'parameters',
  'constants', 'derived', 'scratch', 'samplers', 'inputs', 'outputs', 'multipleOf', 'budget', 'tolerance', 'allow', 'on',
  ...GUFUNC_OPTIONS, ...SETTINGS,
];

function checkRecord<T>(
  where: string,
  name: string,
  record: unknown,
  checkItem: (label: string, item: unknown) => void,
) {
  if (!isPlainObject(record))
    throw new TypeError(`${where}: ${name} must be a record by name, but got ${show(record)}.`);
  for (const [key, item] of Object.entries(record)) checkItem(`${name}.${key}`, item);
  return record as Record<string, T>;
}

function checkConstant(label: string, value: unknown): void {
  if (Array.isArray(value)) return value.forEach((item) => checkConstant(label, item));
  if (typeof value === 'boolean' || Number.isFinite(value) || ArrayBuffer.isView(value)) return;
  throw new TypeError(
    `${WHERE}: ${label} must be a number, a boolean or a list of numbers, but got ${show(value)}. An arbitrary belongs in parameters.`,
  );
}

export const checkFunctions = (where: string, name: string, record: unknown = {}) =>
  checkRecord<Sized<unknown>>(where, name, record, (label, item) => checkFunction(where, label, item));

function checkScratch(given: unknown): Pick<KernelSpec, 'scratch' | 'scratchNames'> {
  if (typeof given === 'function') {
    const sizesFor = given as Sized<unknown>;
    return {
      scratch: (values, shapes) => calling('scratch', values, () => sizesFor(values, shapes)),
      scratchNames: [],
    };
  }
  const sizers = Object.entries(checkFunctions(WHERE, 'scratch', given));
  const scratch: Sized<unknown> = (values, shapes) =>
    Object.fromEntries(
      sizers.map(([name, sizer]) => [name, calling(`scratch.${name}`, values, () => sizer(values, shapes))]),
    );
  return { scratch, scratchNames: sizers.map(([name]) => name) };
}

const SAMPLER_OPTIONS = {
  addressModeU: ['clamp-to-edge', 'repeat', 'mirror-repeat'],
  addressModeV: ['clamp-to-edge', 'repeat', 'mirror-repeat'],
  addressModeW: ['clamp-to-edge', 'repeat', 'mirror-repeat'],
  magFilter: ['nearest', 'linear'],
  minFilter: ['nearest', 'linear'],
  mipmapFilter: ['nearest', 'linear'],
};

export function checkSampler(where: string, given: unknown): GPUSamplerDescriptor {
  checkOptions(where, given, [...Object.keys(SAMPLER_OPTIONS), 'label']);
  const descriptor = given as Record<string, unknown>;
  for (const [name, known] of Object.entries(SAMPLER_OPTIONS))
    checkOneOf(where, name, descriptor[name] ?? known[0], known);
  return descriptor;
}

function namesOf(
  signature: Signature,
  { derived = {}, parameters = {}, constants = {} }: KernelCheckOptions,
): string[] {
  const names = [
    ...new Set([...signature.names, ...Object.keys(derived)]),
    ...Object.keys(parameters),
    ...Object.keys(constants),
  ];
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (!twice) return names;
  throw new TypeError(
    `${WHERE}: ${show(twice)} gets a value from two of the signature, parameters, constants and derived. Rename one; to fix a side, use minSide and maxSide.`,
  );
}

export function checkSpec(options: KernelCheckOptions): KernelSpec {
  checkOptions(WHERE, options, OPTIONS);
  const { wgsl, workgroups, passes, reference, verify, entryPoint } = options;
  const sides = checkSides(WHERE, options.signature, options);
  const { signature } = sides;
  if (workgroups !== undefined && passes !== undefined)
    throw new TypeError(`${WHERE}: workgroups clashes with passes. Give one of them.`);
  checkFunction(WHERE, passes === undefined ? 'workgroups' : 'passes', passes ?? workgroups);
  if (reference !== undefined && verify !== undefined)
    throw new TypeError(`${WHERE}: reference clashes with verify. Give one of them.`);
  if ((reference ?? verify) !== undefined)
    checkFunction(WHERE, reference ? 'reference' : 'verify', reference ?? verify);
  const ownShaders = wgsl === undefined && passes !== undefined;
  if (ownShaders && options.bindings === undefined)
    throw new TypeError(`${WHERE}: give wgsl. Or if every pass has its own, name the inputs and outputs in bindings.`);

  return {
    ...sides,
    signatureText: options.signature,
    ...checkTensors(signature, options),
    bindsByName: options.bindings !== undefined,
    shader: ownShaders || typeof wgsl === 'function' ? (wgsl as Sized<unknown>) : readShader(`${WHERE}: wgsl`, wgsl),
    entryPoint,
    multiPass: passes !== undefined,
    passes: (passes as KernelSpec['passes']) ?? ((...args) => [{ workgroups: (workgroups as Sized<number>)(...args) }]),
    reference: reference as KernelSpec['reference'],
    verify: verify as KernelSpec['verify'],
    parameters: options.parameters && recordOf<Arbitraries>(`${WHERE}: parameters`, options.parameters),
    constants: checkRecord(WHERE, 'constants', options.constants ?? {}, checkConstant),
    derived: checkFunctions(WHERE, 'derived', options.derived),
    ...checkScratch(options.scratch),
    samplers: checkRecord(WHERE, 'samplers', options.samplers ?? {}, (label, item) => {
      if (typeof item !== 'function') checkSampler(`${WHERE}: ${label}`, item);
    }),
    names: namesOf(signature, options),
    tolerance: checkTolerance(WHERE, options.tolerance ?? 'auto'),
    allow: checkSimulatorOptions(WHERE, { allow: options.allow }).allow,
    on: checkBackend(WHERE, 'on', options.on ?? webgpu()),
  };
}
