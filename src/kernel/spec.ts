import { readFileSync } from 'node:fs';
import { type Backend, checkBackend } from '../backend/backend.js';
import { webgpu } from '../backend/webgpu/backend.js';
import { checkTolerance, type Tolerance } from '../compare/tolerance.js';
import { type Arbitraries, recordOf } from '../core/composite.js';
import { messageOf } from '../core/errors.js';
import type { Gen } from '../core/gen.js';
import { checkFunction, checkInteger, checkOneOf, checkOptions, isPlainObject, show } from '../core/options.js';
import { decodeText } from '../core/text-file.js';
import { byInput, GUFUNC_OPTIONS, type GufuncOptions } from '../tensor/gufunc/args.js';
import { type SideBound, SignatureShapes } from '../tensor/gufunc/shapes.js';
import { parseSignature, type Signature } from '../tensor/gufunc/signature.js';
import type { AnyTensor } from '../tensor/host-tensor.js';
import { MAX_ELEMENTS } from '../tensor/shape.js';
import { SETTINGS } from '../check/settings.js';
import type { KernelCheckOptions, KernelOutput, KernelPass, KernelShapes, NamedValues } from './options.js';

export const WHERE = 'kernelCheck';

type Sized<R> = (values: NamedValues, shapes: KernelShapes) => R;

/** The options of a `kernelCheck`, checked as far as they can be without the shader's compiler. */
export interface KernelSpec extends Pick<GufuncOptions, 'dtype' | 'elements' | 'unique'> {
  readonly signature: Signature;
  readonly signatureText: string;
  /** A side that the user did not bound has `MAX_ELEMENTS` for its maximum. */
  readonly shapes: SignatureShapes;
  readonly multiples: ReadonlyMap<string, number>;
  readonly budget: number;
  readonly code: string;
  readonly entryPoint: string | undefined;
  /** Whether the user gave `passes`, in which any entry point may appear. */
  readonly multiPass: boolean;
  readonly passes: Sized<readonly KernelPass[]>;
  readonly reference: (args: AnyTensor[], values: NamedValues) => unknown;
  readonly parameters: Gen<NamedValues> | undefined;
  readonly constants: Readonly<Record<string, number | boolean>>;
  readonly derived: Readonly<Record<string, Sized<number>>>;
  readonly scratch: Readonly<Record<string, Sized<number>>>;
  /** Every name that has a value in a case. */
  readonly names: readonly string[];
  readonly outputs: readonly KernelOutput[];
  readonly tolerance: Tolerance;
  readonly on: Backend;
}

// prettier-ignore
const OPTIONS = [
  'signature', 'wgsl', 'workgroups', 'passes', 'reference', 'entryPoint', 'parameters', 'constants', 'derived',
  'scratch', 'outputs', 'multipleOf', 'budget', 'tolerance', 'on', ...GUFUNC_OPTIONS, ...SETTINGS,
];

function readShader(wgsl: unknown): string {
  let text = wgsl;
  try {
    if (wgsl instanceof URL || wgsl instanceof Uint8Array)
      text = decodeText(wgsl instanceof URL ? readFileSync(wgsl) : wgsl);
  } catch (cause) {
    throw new TypeError(`${WHERE}: wgsl cannot be read (${messageOf(cause)}). Give a file that is saved as UTF-8.`, {
      cause,
    });
  }
  if (typeof text !== 'string' || /^[^{]*\.wgsl$/.test(text) || text.trim() === '') {
    throw new TypeError(
      `${WHERE}: wgsl must be a shader's text, but got ${show(text)}. For a file, give new URL(path, import.meta.url).`,
    );
  }
  if (text.includes('\0'))
    throw new TypeError(
      `${WHERE}: wgsl holds NUL characters, as UTF-16 does if read as UTF-8. Give the file's bytes or URL.`,
    );
  return text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
}

function checkRecord<T>(name: string, record: unknown, checkItem: (label: string, item: unknown) => void) {
  if (!isPlainObject(record))
    throw new TypeError(`${WHERE}: ${name} must be a record by name, but got ${show(record)}.`);
  for (const [key, item] of Object.entries(record)) checkItem(`${name}.${key}`, item);
  return record as Record<string, T>;
}

function checkConstant(label: string, value: unknown): void {
  if (typeof value === 'boolean' || Number.isFinite(value)) return;
  throw new TypeError(
    `${WHERE}: ${label} must be a number or a boolean, but got ${show(value)}. An arbitrary belongs in parameters.`,
  );
}

function checkOutputs({ inputs, outputs }: Signature, given: unknown): KernelOutput[] {
  if (given === undefined) return outputs.map(() => ({}));
  if (!Array.isArray(given) || given.length !== outputs.length) {
    throw new TypeError(
      `${WHERE}: outputs must be a list of ${outputs.length}, one for each output, but got ${show(given)}.`,
    );
  }
  const overwritten = new Set<number>();
  return Array.from(given as (KernelOutput | undefined)[], (output = {}, i) => {
    const where = `${WHERE}: outputs[${i}]`;
    checkOptions(where, output, ['inPlace', 'initial', 'dtype']);
    const { inPlace, initial, dtype } = output;
    if (dtype !== undefined) checkOneOf(where, 'dtype', dtype, ['float32', 'int32', 'uint32']);
    if (initial !== undefined && typeof initial !== 'number')
      throw new TypeError(`${where}: initial must be a number, but got ${show(initial)}.`);
    if (inPlace === undefined) return output;
    const core = inputs[checkInteger(where, 'inPlace', inPlace, 0, inputs.length - 1)]!;
    if (initial !== undefined || dtype)
      throw new TypeError(`${where}: inPlace clashes with initial and dtype, which the input sets.`);
    if (overwritten.has(inPlace) || JSON.stringify(core) !== JSON.stringify(outputs[i])) {
      throw new RangeError(
        `${where}: it cannot overwrite input ${inPlace}, which has other dimensions or is overwritten already.`,
      );
    }
    overwritten.add(inPlace);
    return output;
  });
}

/** A bound for every dimension, so that those which a record leaves out get this check's default. */
function withDefault({ names }: Signature, bound: SideBound | undefined, fallback: number): SideBound {
  if (bound !== undefined && !isPlainObject(bound)) return bound;
  return { ...Object.fromEntries(names.map((name) => [name, fallback])), ...bound };
}

function shapesOf(signature: Signature, options: KernelCheckOptions): SignatureShapes {
  const { minSide, maxSide } = options;
  const minSideExtra = options.minSideExtra ?? (typeof minSide === 'number' || !options.maxDimsExtra ? undefined : 1);
  const bounds = {
    minSide: withDefault(signature, minSide, 1),
    maxSide: withDefault(signature, maxSide, MAX_ELEMENTS),
  };
  return new SignatureShapes(WHERE, signature, { ...options, ...bounds, minSideExtra });
}

function multiplesOf({ names }: Signature, option: SideBound = {}): Map<string, number> {
  const entries = isPlainObject(option) ? Object.entries(option) : names.map((name) => [name, option] as const);
  return new Map(
    entries.map(([name, step]) => [
      checkOneOf(WHERE, 'dimension in multipleOf:', name, names),
      checkInteger(WHERE, 'multipleOf', step, 1),
    ]),
  );
}

export function checkSpec(options: KernelCheckOptions): KernelSpec {
  checkOptions(WHERE, options, OPTIONS);
  const { workgroups, passes, reference, entryPoint, dtype, elements, unique } = options;
  const signature = parseSignature(WHERE, options.signature);
  if (workgroups !== undefined && passes !== undefined)
    throw new TypeError(`${WHERE}: workgroups clashes with passes. Give one of them.`);
  checkFunction(WHERE, passes === undefined ? 'workgroups' : 'passes', passes ?? workgroups);
  checkFunction(WHERE, 'reference', reference);
  for (const [name, option] of Object.entries({ dtype, elements, unique }))
    byInput(WHERE, name, option, signature.inputs.length);

  const functions = (name: 'derived' | 'scratch') =>
    checkRecord<Sized<number>>(name, options[name] ?? {}, (label, item) => checkFunction(WHERE, label, item));
  const derived = functions('derived');
  const constants = checkRecord<number | boolean>('constants', options.constants ?? {}, checkConstant);
  const parameters = options.parameters && recordOf<Arbitraries>(`${WHERE}: parameters`, options.parameters);
  const names = [
    ...new Set([...signature.names, ...Object.keys(derived)]),
    ...Object.keys(options.parameters ?? {}),
    ...Object.keys(constants),
  ];
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice) {
    throw new TypeError(
      `${WHERE}: ${show(twice)} gets a value from two of the signature, parameters, constants and derived. Rename one; to fix a side, use minSide and maxSide.`,
    );
  }
  return {
    signature,
    signatureText: options.signature,
    shapes: shapesOf(signature, options),
    multiples: multiplesOf(signature, options.multipleOf),
    budget: checkInteger(WHERE, 'budget', options.budget ?? 250_000, 4, MAX_ELEMENTS),
    code: readShader(options.wgsl),
    entryPoint,
    multiPass: passes !== undefined,
    passes: (passes as KernelSpec['passes']) ?? ((...args) => [{ workgroups: (workgroups as Sized<number>)(...args) }]),
    reference: reference as KernelSpec['reference'],
    parameters,
    constants,
    derived,
    scratch: functions('scratch'),
    names,
    outputs: checkOutputs(signature, options.outputs),
    dtype,
    elements,
    unique,
    tolerance: checkTolerance(WHERE, options.tolerance ?? 'auto'),
    on: checkBackend(WHERE, 'on', options.on ?? webgpu()),
  };
}
