// Makes whole cases of a check's explicit examples.
import { checkOptions, isPlainObject, show } from '../../core/options.js';
import { DTYPES } from '../../tensor/dtype.js';
import { isHostTensor } from '../../tensor/host-tensor.js';
import { sameShape, showShape } from '../../tensor/shape.js';
import { tensorsIn } from '../../tensor/traverse.js';
import { type Argument, assemble, byMember, outerShapeOf, shapeOf } from '../bind/argument.js';
import type { KernelSpec } from '../spec.js';
import { refusal, WHERE } from '../user-code.js';
import { type Arg, type Case, completeSides } from './describe.js';
import { asStored } from './inputs.js';

/** The members of a struct's array start with the signature's sides. One in front of the array is smaller. */
function shapeShownBy(arg: Arg | undefined, rank: number): readonly number[] {
  if (isHostTensor(arg)) return arg.shape;
  const shapes = tensorsIn(arg).map(({ shape }) => shape);
  return shapes.at(-1)?.slice(0, rank) ?? [];
}

/** An explicit example as a whole case, with the sides that its shapes show. */
export function completeExample(spec: KernelSpec, example: Case, index: number): Case {
  const where = `${WHERE}: examples[${index}]`;
  checkOptions(where, example, ['args', 'dims', ...(spec.parameters ? ['parameters'] : [])]);
  const { args, parameters } = example;
  const { inputs, names } = spec.signature;
  if (
    !Array.isArray(args as unknown) ||
    args.length !== inputs.length ||
    !args.every((arg) => isHostTensor(arg) || isPlainObject(arg))
  ) {
    throw new TypeError(`${where}: args must be a list of ${inputs.length} from hostTensor(), but got ${show(args)}.`);
  }
  if (spec.parameters && !isPlainObject(parameters))
    throw new TypeError(`${where}: give the values of its parameters.`);

  const sides = new Map(Object.entries(example.dims ?? {}));
  for (const [input, full] of inputs.entries()) {
    const shape = shapeShownBy(args[input], full.length);
    const core = shape.length < full.length ? full.filter(({ optional }) => !optional) : full;
    for (const [axis, { name, size }] of core.entries()) {
      const side = shape[shape.length - core.length + axis];
      if (side === undefined || side !== (size ?? sides.get(name) ?? side)) {
        throw new RangeError(
          `${where}: the shape ${showShape(shape)} of input ${input} does not fit ${show(spec.signatureText)} at ${name}.`,
        );
      }
      if (!size) sides.set(name, side);
    }
  }
  const inInputs = inputs.flat().map(({ name }) => name);
  const omitted = inInputs.filter((name) => !sides.has(name));
  const unknown = names.find(
    (name) => !sides.has(name) && !omitted.includes(name) && !Object.hasOwn(spec.derived, name),
  );
  if (unknown)
    throw new TypeError(`${where}: no input shows the side ${unknown}. Give it, as in dims: { ${unknown}: 3 }.`);
  const complete = completeSides(spec, new Map([...sides, ...omitted.map((name) => [name, 1] as const)]), parameters);
  const dims = Object.fromEntries([...complete].filter(([name]) => !omitted.includes(name)));
  return { dims, ...(parameters && { parameters }), args };
}

/** One input of an example, once the shader is known: checked against its binding, and rounded as a texture will. */
export function fitExample(argument: Argument, arg: Arg | undefined): Arg {
  const fitted = assemble(argument, (part) => {
    const tensor = byMember(arg, part.path, (outer) => typeof outer === 'object');
    if (!isHostTensor(tensor))
      throw refusal(`an example gives ${show(tensor)} for ${part.name}, which needs a tensor from hostTensor().`);
    if (tensor.dtype !== part.dtype && (tensor.dtype !== 'bool' || DTYPES[part.dtype].format))
      throw refusal(
        `an example gives ${tensor.dtype} for ${part.name}, which holds ${part.dtype}. Tell hostTensor the dtype.`,
      );
    return asStored(argument, part, tensor);
  });
  for (const part of argument.parts) {
    const { shape } = byMember(fitted, part.path) as { shape: number[] };
    const wanted = shapeOf(part, outerShapeOf(argument, fitted));
    if (!sameShape(shape, wanted))
      throw refusal(
        `an example gives the shape ${showShape(shape)} for ${part.name}, which needs ${showShape(wanted)}.`,
      );
  }
  return fitted;
}
