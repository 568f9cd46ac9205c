// Checks the options of a `kernelCheck`, as far as that can be done without the shader's compiler.
import { type Backend, checkBackend } from '../backend/backend.js';
import { checkSimulatorOptions } from '../backend/simulator/options.js';
import { webgpu } from '../backend/webgpu/backend.js';
import { SETTINGS } from '../check/settings.js';
import { checkTolerance, type Tolerance } from '../compare/tolerance.js';
import { type Arbitraries, recordOf } from '../core/composite.js';
import type { Gen } from '../core/gen.js';
import { checkFunction, checkOptions, show } from '../core/options.js';
import { checkRecord, checkShaderOptions, SHADER_OPTIONS, type ShaderOptions } from '../launch/bind/options.js';
import type { NamedValues } from '../launch/layout/fields.js';
import { readShader } from '../launch/shader-text.js';
import type { HazardKind } from '../simulator/findings.js';
import { GUFUNC_OPTIONS } from '../tensor/gufunc/args.js';
import type { Signature } from '../tensor/gufunc/signature.js';
import type { ShaderSource } from '../wgsl/source.js';
import type { KernelCheckOptions, KernelConstants } from './options.js';
import { checkSides, type SideSpec } from './spec-sides.js';
import { checkTensors, type InputSpec, type OutputSpec, type Sized } from './spec-tensors.js';
import { WHERE } from './user-code.js';

export interface KernelSpec extends SideSpec, ShaderOptions {
  readonly signatureText: string;
  readonly inputs: readonly InputSpec[];
  readonly outputs: readonly OutputSpec[];
  /** Whether the user gave `bindings`. */
  readonly bindsByName: boolean;
  /** A function if it depends on the case, and undefined if every pass has its own. */
  readonly shader: ShaderSource | Sized<unknown> | undefined;
  readonly reference: ((args: unknown[], values: NamedValues) => unknown) | undefined;
  readonly verify: ((outputs: unknown[], args: unknown[], values: NamedValues) => unknown) | undefined;
  readonly parameters: Gen<NamedValues> | undefined;
  readonly constants: KernelConstants;
  readonly derived: Readonly<Record<string, Sized<unknown>>>;
  /** Every name that has a value in a case. */
  readonly names: readonly string[];
  readonly tolerance: Tolerance;
  readonly allow: readonly HazardKind[] | undefined;
  readonly on: Backend;
}

// prettier-ignore
const OPTIONS = [
  'signature', 'bindings', 'reference', 'verify', 'parameters', 'constants', 'derived', 'inputs', 'outputs',
  'multipleOf', 'budget', 'tolerance', 'allow', 'on', ...SHADER_OPTIONS, ...GUFUNC_OPTIONS, ...SETTINGS,
];

function checkConstant(label: string, value: unknown): void {
  if (Array.isArray(value)) return value.forEach((item) => checkConstant(label, item));
  if (typeof value === 'boolean' || Number.isFinite(value) || ArrayBuffer.isView(value)) return;
  throw new TypeError(
    `${WHERE}: ${label} must be a number, a boolean or a list of numbers, but got ${show(value)}. An arbitrary belongs in parameters.`,
  );
}

export const checkFunctions = (where: string, name: string, record: unknown = {}) =>
  checkRecord<Sized<unknown>>(where, name, record, (label, item) => checkFunction(where, label, item));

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
  const { wgsl, passes, reference, verify } = options;
  const sides = checkSides(WHERE, options.signature, options);
  const { signature } = sides;
  if (reference !== undefined && verify !== undefined)
    throw new TypeError(`${WHERE}: reference clashes with verify. Give one of them.`);
  if ((reference ?? verify) !== undefined)
    checkFunction(WHERE, reference ? 'reference' : 'verify', reference ?? verify);
  const ownShaders = wgsl === undefined && passes !== undefined;
  if (ownShaders && options.bindings === undefined)
    throw new TypeError(`${WHERE}: give wgsl. Or if every pass has its own, name the inputs and outputs in bindings.`);

  return {
    ...sides,
    ...checkShaderOptions(WHERE, options),
    signatureText: options.signature,
    ...checkTensors(signature, options),
    bindsByName: options.bindings !== undefined,
    shader: ownShaders || typeof wgsl === 'function' ? (wgsl as Sized<unknown>) : readShader(`${WHERE}: wgsl`, wgsl),
    reference: reference as KernelSpec['reference'],
    verify: verify as KernelSpec['verify'],
    parameters: options.parameters && recordOf<Arbitraries>(`${WHERE}: parameters`, options.parameters),
    constants: checkRecord(WHERE, 'constants', options.constants ?? {}, checkConstant),
    derived: checkFunctions(WHERE, 'derived', options.derived),
    names: namesOf(signature, options),
    tolerance: checkTolerance(WHERE, options.tolerance ?? 'auto'),
    allow: checkSimulatorOptions(WHERE, { allow: options.allow }).allow,
    on: checkBackend(WHERE, 'on', options.on ?? webgpu()),
  };
}
