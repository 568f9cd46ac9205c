// Checks the options that speak of the signature's tensors, and sorts them by tensor.
import { checkFunction, checkInteger, checkOneOf, checkOptions, isPlainObject, show } from '../core/options.js';
import { isArbitrary } from '../core/source.js';
import { KERNEL_DTYPES } from '../launch/layout/cells.js';
import type { NamedValues } from '../launch/layout/fields.js';
import { formatNamed, TEXTURE_FORMATS, type TextureFormat } from '../simulator/textures/formats.js';
import { byInput } from '../tensor/gufunc/args.js';
import type { Dimension, Signature } from '../tensor/gufunc/signature.js';
import type { KernelBinding, KernelCheckOptions, KernelOutput, KernelShapes } from './options.js';
import { WHERE } from './user-code.js';

export type Sized<R> = (values: NamedValues, shapes: KernelShapes) => R;

/** An entry of the option `bindings`. */
export interface Target {
  /** The variable, and then any members within it. */
  readonly path: readonly string[];
  readonly offset?: Sized<number>;
  readonly format?: TextureFormat;
}

export interface InputSpec {
  readonly core: readonly Dimension[];
  /** Undefined if the option `bindings` was not given, and null if the shader does not see this input. */
  readonly target: Target | null | undefined;
  readonly dtype: unknown;
  /** Whether `dtype` was given for this input in particular, and so is not just there to type them all. */
  readonly ownDType: boolean;
  /** A function if they depend on the case. */
  readonly elements: unknown;
  readonly unique: unknown;
  /** From the option `inputs`. */
  readonly make: ((values: NamedValues, args: readonly unknown[]) => unknown) | undefined;
}

export interface OutputSpec extends KernelOutput {
  readonly core: readonly Dimension[];
  readonly target: Target | undefined;
}

export const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

const sameCore = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

function checkList(name: string, given: unknown, count: number, noun: string): unknown[] {
  if (given === undefined) return Array.from({ length: count });
  if (Array.isArray(given) && given.length === count) return Array.from(given as unknown[]);
  throw new TypeError(`${WHERE}: ${name} must be a list of ${count}, one for each ${noun}, but got ${show(given)}.`);
}

function checkTarget(given: unknown, index: number): Target | null {
  const where = `${WHERE}: bindings[${index}]`;
  if (given === null) return null;
  const binding = typeof given === 'string' ? { name: given } : given;
  if (!isPlainObject(binding) || typeof binding.name !== 'string')
    throw new TypeError(`${where} must be a name, or { name, offset, format }, but got ${show(given)}.`);
  checkOptions(where, binding, ['name', 'offset', 'format']);
  const { name, offset, format } = binding as unknown as KernelBinding;
  const formats = TEXTURE_FORMATS.map((each) => each.name);
  const fixed =
    offset === undefined || typeof offset === 'function' ? undefined : checkInteger(where, 'offset', offset);
  return {
    path: name.split('.'),
    offset: fixed === undefined ? (offset as Target['offset']) : () => fixed,
    format: format === undefined ? undefined : formatNamed(checkOneOf(where, 'format', format, formats)),
  };
}

function checkOutput(given: unknown, index: number, { inputs, outputs }: Signature): KernelOutput {
  const where = `${WHERE}: outputs[${index}]`;
  checkOptions(where, given, ['inPlace', 'copyOf', 'initial', 'dtype']);
  const output = given as KernelOutput;
  const { inPlace, copyOf, initial, dtype } = output;
  if (dtype !== undefined && !isPlainObject(dtype)) checkOneOf(where, 'dtype', dtype, KERNEL_DTYPES);
  if (initial !== undefined && typeof initial !== 'number')
    throw new TypeError(`${where}: initial must be a number, but got ${show(initial)}.`);
  if (inPlace !== undefined && copyOf !== undefined)
    throw new TypeError(`${where}: inPlace clashes with copyOf. Give one of them.`);
  const source = inPlace ?? copyOf;
  if (source === undefined) return output;
  const option = inPlace === undefined ? 'copyOf' : 'inPlace';
  checkInteger(where, option, source, 0, inputs.length - 1);
  if (initial !== undefined || dtype)
    throw new TypeError(`${where}: ${option} clashes with initial and dtype, which the input sets.`);
  if (sameCore(inputs[source], outputs[index])) return output;
  const verb = inPlace === undefined ? 'start as' : 'overwrite';
  throw new RangeError(`${where}: it cannot ${verb} input ${source}, which has other dimensions.`);
}

/** An output that overwrites an input may be left out of the list, or may name that input's place again. */
function targetsOf(given: unknown, inputs: number, outputs: readonly KernelOutput[]) {
  if (given === undefined) return undefined;
  const own = outputs.filter(({ inPlace }) => inPlace === undefined);
  if (!Array.isArray(given) || ![own.length, outputs.length].includes(given.length - inputs)) {
    throw new TypeError(
      `${WHERE}: bindings must list ${counted(inputs, 'input')} and then ${counted(own.length, 'output')}, but got ${show(given)}. Uniforms are filled by name, and are not listed.`,
    );
  }
  const targets = Array.from(given, checkTarget);
  const listed = targets.length - inputs === outputs.length ? outputs : own;
  const ofOutputs = outputs.map((output) =>
    listed.includes(output) ? targets[inputs + listed.indexOf(output)] : undefined,
  );
  if (ofOutputs.includes(null))
    throw new TypeError(`${WHERE}: bindings gives null for an output, which must lie somewhere.`);
  return { inputs: targets.slice(0, inputs), outputs: ofOutputs };
}

/** A function for all inputs may give one value or a list, as the option itself may be. */
function elementsByInput(option: unknown, count: number): unknown[] {
  if (typeof option !== 'function') return byInput(WHERE, 'elements', option, count);
  return Array.from({ length: count }, (_, input): Sized<unknown> => {
    return (values, shapes) => byInput(WHERE, 'elements', (option as Sized<unknown>)(values, shapes), count)[input];
  });
}

export function checkTensors(signature: Signature, options: KernelCheckOptions) {
  const count = signature.inputs.length;
  const given = checkList('outputs', options.outputs, signature.outputs.length, 'output').map((output = {}, i) => ({
    ...checkOutput(output, i, signature),
  }));
  const targets = targetsOf(options.bindings, count, given);
  const dtypes = byInput<unknown>(WHERE, 'dtype', options.dtype, count);
  const elements = elementsByInput(options.elements, count);
  const unique = byInput<unknown>(WHERE, 'unique', options.unique, count);
  const makers = checkList('inputs', options.inputs, count, 'input');

  const inputs = signature.inputs.map((core, i): InputSpec => {
    const maker = makers[i] ?? undefined;
    if (maker !== undefined && !isArbitrary(maker)) checkFunction(WHERE, `inputs[${i}]`, maker);
    return {
      core,
      target: targets?.inputs[i],
      dtype: dtypes[i],
      ownDType: count === 1 || Array.isArray(options.dtype) || isPlainObject(dtypes[i]),
      elements: elements[i],
      unique: unique[i],
      make: isArbitrary(maker) ? () => maker : (maker as InputSpec['make']),
    };
  });
  const outputs = signature.outputs.map((core, i): OutputSpec => {
    const target = targets?.outputs[i] ?? undefined;
    const isSamePlace = (input: InputSpec) =>
      target &&
      !target.offset &&
      !input.target?.offset &&
      sameCore([input.target?.path, input.core], [target.path, core]);
    const shared = inputs.findIndex(isSamePlace);
    return { ...given[i], core, target, inPlace: given[i]?.inPlace ?? (shared < 0 ? undefined : shared) };
  });
  for (const [i, { inPlace }] of outputs.entries()) {
    if (inPlace === undefined) continue;
    if (outputs.findIndex((other) => other.inPlace === inPlace) < i || inputs[inPlace]?.target === null)
      throw new RangeError(
        `${WHERE}: outputs[${i}]: it cannot overwrite input ${inPlace}, which has no binding or is overwritten already.`,
      );
  }
  return { inputs, outputs };
}
