import { checkOptions, isPlainObject, show } from '../core/options.js';
import { isHostTensor } from '../tensor/host-tensor.js';
import { showShape } from '../tensor/shape.js';
import { type Case, completeSides } from './cases.js';
import { type KernelSpec, WHERE } from './spec.js';

/** An explicit example as a whole case, with the sides that its shapes show. */
export function completeExample(spec: KernelSpec, example: Case, index: number): Case {
  const where = `${WHERE}: examples[${index}]`;
  checkOptions(where, example, ['args', 'dims', ...(spec.parameters ? ['parameters'] : [])]);
  const { args, parameters } = example;
  const { inputs, names } = spec.signature;
  if (!Array.isArray(args as unknown) || args.length !== inputs.length || !args.every(isHostTensor)) {
    throw new TypeError(`${where}: args must be a list of ${inputs.length} from hostTensor(), but got ${show(args)}.`);
  }
  if (spec.parameters && !isPlainObject(parameters))
    throw new TypeError(`${where}: give the values of its parameters.`);

  const sides = new Map(Object.entries(example.dims ?? {}));
  for (const [input, full] of inputs.entries()) {
    const { shape } = args[input]!;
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
