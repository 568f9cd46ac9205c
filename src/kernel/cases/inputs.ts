// Draws the values of one input, or takes them from the user's own function.
import { LRUCache } from 'lru-cache';
import { memo } from '../../core/memo.js';
import { isPlainObject, show } from '../../core/options.js';
import { isArbitrary, type Source } from '../../core/source.js';
import type { Threshold } from '../../launch/usage.js';
import { Memory } from '../../simulator/memory.js';
import { allocate, type DType, DTYPES, toScalar } from '../../tensor/dtype.js';
import { boundsWithin, type ElementBounds, type Elements } from '../../tensor/elements.js';
import { type AnyTensor, isHostTensor, LazyTensor, wrap } from '../../tensor/host-tensor.js';
import { TensorMaker } from '../../tensor/recipe/draw.js';
import { showShape, sizeOf } from '../../tensor/shape.js';
import { copyTensors } from '../../tensor/traverse.js';
import { type Argument, assemble, byMember, type Part, shapeOf } from '../bind/argument.js';
import { rangeOf } from '../bind/texture-argument.js';
import { entriesAt } from '../entries.js';
import type { InputSpec, Sized } from '../spec-tensors.js';
import { calling, setupError, WHERE } from '../user-code.js';
import type { Arg, Described } from './describe.js';

/** Bounds hold numbers and flags, and a record by member holds anything else. */
const isRecordOfElements = (value: unknown) =>
  isPlainObject(value) && Object.values(value).some((item) => typeof item === 'object' || typeof item === 'string');

/** A texture's values as its format holds them, so that the reference sees what the shader does. */
export function asStored({ texture }: Argument, part: Part, tensor: AnyTensor): AnyTensor {
  if (!texture) return tensor;
  return new LazyTensor<DType>(part.dtype, tensor.shape, () => {
    const data = copyTensors(tensor).data as ArrayLike<number>;
    const cells = part.cellsAt(data.length, 0);
    const memory = new Memory(data.length * texture.format.texelBytes);
    cells.write(memory, data);
    return cells.read(memory.bytes);
  });
}

/** By default a texture's values fill its format's range, if that is narrower than the dtype's usual one. */
function boundsInTexture({ texture }: Argument, part: Part, given: unknown): unknown {
  if (!texture || (given !== undefined && !isPlainObject(given))) return given;
  const { min, max } = rangeOf(texture.format);
  const isFloat = part.dtype === 'float32';
  const bounds = given as ElementBounds | undefined;
  if (bounds?.maxMagnitude !== undefined) return given;
  return { ...((!isFloat || min >= -1) && { min }), ...((!isFloat || max <= 1) && { max }), ...bounds };
}

export class InputMaker {
  /** `elements` that depend on the sides give new bounds in most cases. */
  private readonly makers = new LRUCache<string, TensorMaker<DType>>({ max: 256 });

  constructor(
    private readonly spec: InputSpec,
    private readonly argument: Argument,
    private readonly index: number,
    private readonly thresholds: readonly Threshold[],
  ) {
    // Bad bounds are refused before any case runs.
    if (!spec.make && typeof spec.elements !== 'function')
      for (const part of argument.parts) this.makerFor(part, spec.elements);
  }

  /** True if it is made after the others, from them. */
  get isComputed(): boolean {
    return this.spec.make !== undefined;
  }

  private makerFor(part: Part, option: unknown): TensorMaker<DType> {
    const where = `${WHERE}: input ${this.index} (${part.name})`;
    const members = this.argument.parts.flatMap(({ path }) => path);
    const stray =
      isRecordOfElements(option) &&
      members.length > 0 &&
      Object.keys(option as object).find((key) => !members.includes(key));
    if (stray) throw new TypeError(`${where}: elements names the member ${show(stray)}. It has ${members.join(', ')}.`);
    const own = byMember(option, part.path, isRecordOfElements);
    // Of bounds that are given for a whole struct, each member takes what its dtype can hold.
    const shared = part.path.length > 0 && own === option && isPlainObject(own);
    const elements = (shared ? boundsWithin(part.dtype, own) : boundsInTexture(this.argument, part, own)) as
      Elements | undefined;
    const unique = byMember(this.spec.unique, part.path) as boolean | undefined;
    const holdsFloats = DTYPES[part.dtype].format !== undefined;
    const thresholds = this.thresholds.filter(({ isFloat }) => isFloat === holdsFloats).map(({ value }) => value);
    const create = () => new TensorMaker<DType>(where, part.isBool ? 'bool' : part.dtype, elements, unique, thresholds);
    const varies = typeof this.spec.elements === 'function';
    if (varies && isArbitrary(elements)) return create();
    return memo<string, TensorMaker<DType>>(this.makers, varies ? `${part.name} ${show(elements)}` : part.name, create);
  }

  private shapeIn({ shapes }: Described, part: Part): number[] {
    return shapeOf(part, shapes.inputs[this.index] ?? []);
  }

  draw(source: Source, described: Described): Arg {
    const { values, shapes } = described;
    let { elements } = this.spec;
    // A function for all inputs may give a function for this one.
    while (typeof elements === 'function')
      elements = calling('elements', values, () => (elements as Sized<unknown>)(values, shapes));
    return assemble(this.argument, (part) => {
      const tensor = this.makerFor(part, elements).draw(source, this.shapeIn(described, part));
      return asStored(this.argument, part, tensor);
    });
  }

  /** Takes any numbers that the binding can hold, so that a permutation of int32 serves for a `u32` array. */
  private tensorFrom(given: unknown, part: Part, described: Described): AnyTensor {
    const shape = this.shapeIn(described, part);
    const entries = entriesAt(given, part.path);
    const problem = (text: string) => setupError(described.values, `inputs[${this.index}] gave ${text}`);
    if (entries.length !== sizeOf(shape) || (entries.length > 0 && entries[0] === undefined))
      throw problem(
        `${isHostTensor(given) ? `the shape ${showShape(given.shape)}` : show(given)}, but ${part.name} has the shape ${showShape(shape)}.`,
      );
    const data = allocate(part.dtype, entries.length);
    for (let i = 0; i < data.length; i++) {
      const scalar = toScalar(part.dtype, entries[i]);
      if (scalar === undefined)
        throw problem(`${show(entries[i])} at position ${i}, but ${part.name} holds ${part.dtype}.`);
      data[i] = Number(scalar);
    }
    return asStored(this.argument, part, wrap(part.dtype, shape, data));
  }

  compute(source: Source, described: Described, args: readonly (Arg | undefined)[]): Arg {
    const { values } = described;
    const made = calling(`inputs[${this.index}]`, values, () => this.spec.make?.(values, copyTensors([...args])));
    const given = isArbitrary(made) ? source.draw(made) : made;
    return assemble(this.argument, (part) => this.tensorFrom(given, part, described));
  }
}
