// Lays one case's tensors in their buffers and textures: its inputs' values, and poison in its outputs.
import { discard } from '../core/assume.js';
import { memo } from '../core/memo.js';
import { show, suggest } from '../core/options.js';
import type { Allocator } from '../launch/bind/allocator.js';
import type { Layout, Naming } from '../launch/bind/layout.js';
import type { Cells } from '../launch/layout/cells.js';
import { valueFor, writeField } from '../launch/layout/fields.js';
import { type Leaf, offsetsOf } from '../launch/layout/leaves.js';
import type { BufferResource, Store } from '../launch/work.js';
import type { Origin } from '../simulator/memory.js';
import { allocate } from '../tensor/dtype.js';
import type { AnyTensor } from '../tensor/host-tensor.js';
import { sizeOf } from '../tensor/shape.js';
import { type Argument, type Part, shapeOf, tensorAt } from './bind/argument.js';
import type { Bindings } from './bind/bindings.js';
import type { Arg, Described } from './cases/describe.js';
import type { KernelSpec } from './spec.js';
import { calling, refusal, setupError } from './user-code.js';

/** One tensor of a case, at its place. */
export interface Placed {
  readonly argument: Argument;
  readonly part: Part;
  readonly shape: readonly number[];
  readonly store: Store;
  readonly cells: Cells;
  /** What it holds at the start, if that is an input's values. */
  readonly start: AnyTensor | undefined;
}

/** An argument in one case. */
interface Occupant {
  readonly argument: Argument;
  readonly shape: readonly number[];
  /** Its values, if it starts as an input's. */
  readonly arg: Arg | undefined;
  readonly initial: number | undefined;
  /** The elements of the array that it takes. */
  first: number;
  readonly count: number;
}

interface Setting {
  readonly spec: KernelSpec;
  readonly bindings: Bindings;
  readonly described: Described;
  readonly args: readonly Arg[];
  readonly allocator: Allocator;
}

function occupantsOf({ spec, bindings, described: { shapes }, args }: Setting): Occupant[] {
  const occupant = (argument: Argument, shape: readonly number[] = [], arg?: Arg, initial?: number) => {
    return { argument, shape, arg, initial, first: 0, count: Math.ceil(sizeOf(shape) / argument.room.perElement) };
  };
  const inputs = bindings.inputs.map((argument, i) => occupant(argument, shapes.inputs[i], args[i]));
  const outputs = bindings.outputs.flatMap((argument, i) => {
    const { inPlace, copyOf, initial } = spec.outputs[i] ?? {};
    const model = inputs[inPlace ?? copyOf ?? -1];
    // Loop dimensions may broadcast an input that its output must be the size of.
    if (model && sizeOf(model.shape) !== sizeOf(shapes.outputs[i] ?? [])) discard();
    return inPlace === undefined ? [occupant(argument, shapes.outputs[i], model?.arg, initial)] : [];
  });
  return [...inputs, ...outputs].filter(({ argument }) => argument.target);
}

const overlaps = (a: Argument, b: Argument) => a.claims.some((claim) => b.claims.includes(claim));

const PADDING: Origin = { kind: 'poison', isPadding: true };

/** Where each number of a leaf lies, in a buffer whose open array has so many elements. */
function offsetsIn(leaf: Leaf, elements: number): number[] {
  const levels = leaf.levels.map((level) => ({ ...level, count: level.count ?? elements }));
  return offsetsOf(leaf, levels);
}

export class CaseStores implements Layout, Naming {
  readonly naming: Naming = this;
  readonly scratchUnit = 'elements';
  /** Those of the arguments, by name. */
  private readonly stores = new Map<string, Store>();
  private readonly placed = new Map<Argument, Placed[]>();
  /** The stretches of arrays, in bytes, that lie before and between tensors with offsets. */
  readonly gaps: { readonly store: Store; readonly from: number; readonly to: number }[] = [];

  constructor(private readonly setting: Setting) {
    const byStore = new Map<string, Occupant[]>();
    for (const occupant of occupantsOf(setting))
      memo(byStore, occupant.argument.target?.path[0] ?? '', () => []).push(occupant);
    for (const [name, occupants] of byStore) {
      const texture = occupants[0]?.argument.texture;
      if (texture && occupants.length > 1)
        throw refusal(`bindings names the texture ${name} for two tensors, but it holds only one.`);
      const type = setting.bindings.stores.textureUse(name)?.type;
      const store =
        texture && type
          ? setting.allocator.texture(name, type, texture.format, occupants[0]?.shape ?? [])
          : this.bufferFor(name, occupants);
      this.stores.set(name, store);
      for (const occupant of occupants) this.placed.set(occupant.argument, this.paint(store, occupant));
    }
  }

  /** To give `multipleOf` is to say that the kernel handles a partial last vector. */
  get countsPartialElements(): boolean {
    return this.setting.spec.multiples.size > 0;
  }

  /** A tensor with no offset follows the last one that takes the same members. */
  private arrange(name: string, occupants: readonly Occupant[]): void {
    const { values, shapes } = this.setting.described;
    for (const [i, occupant] of occupants.entries()) {
      const { argument, count } = occupant;
      const earlier = occupants.slice(0, i).filter((other) => overlaps(other.argument, argument));
      const offset = argument.target?.offset;
      const first = offset
        ? calling(`the offset in ${name}`, values, () => offset(values, shapes))
        : Math.max(0, ...earlier.map((other) => other.first + other.count));
      if (!Number.isInteger(first) || first < 0)
        throw setupError(values, `an offset in ${name} is ${show(first)}, but must be a whole number of elements.`);
      if (earlier.some((other) => first < other.first + other.count && other.first < first + count))
        throw setupError(
          values,
          `two tensors overlap in ${name}. If an output overwrites an input, say so, as in outputs: [{ inPlace: 0 }].`,
        );
      const { count: room = Infinity, perElement } = argument.room;
      if (first + count > room)
        throw refusal(
          `the bindings do not fit the signature. ${argument.name} has room for ${room * perElement} numbers, but needs ${first * perElement + sizeOf(occupant.shape)}.`,
        );
      occupant.first = first;
    }
  }

  /** Those that are in no argument, and that the case has a value for. */
  private fillFields({ name, initial }: BufferResource): void {
    const { bindings, described } = this.setting;
    for (const field of bindings.restOf(name).fields) {
      const value = field.stride ? undefined : valueFor(field, described.values);
      if (value !== undefined) writeField(initial, field, value);
    }
  }

  private bufferFor(name: string, occupants: readonly Occupant[]): BufferResource {
    this.arrange(name, occupants);
    const { open, atomics, suspects, isAllClaimed } = this.setting.bindings.restOf(name);
    const inOpen = occupants.filter(({ argument }) => argument.array && argument.array.count === undefined);
    const elements = Math.max(0, ...inOpen.map(({ first, count }) => first + count));
    const fills = ({ arg, first, count, argument }: Occupant) =>
      arg && first === 0 && count === (argument.room.count ?? Math.max(1, elements));
    const endsInValues = inOpen.some(
      ({ arg, initial, first, count, argument }) =>
        first + count === elements && (arg || initial !== undefined || argument.parts.some(({ atomic }) => atomic)),
    );
    const start = isAllClaimed && occupants.every(fills) ? 'zeros' : endsInValues ? 'values' : 'poison';
    const store = this.setting.allocator.buffer(name, open ? open.offset + elements * open.stride : 0, start);
    for (const leaf of atomics) for (const offset of offsetsIn(leaf, elements)) store.initial.clear(offset, leaf.width);
    for (const leaf of suspects)
      for (const offset of offsetsIn(leaf, elements)) store.initial.markUndefined(offset, leaf.width, PADDING);
    this.fillFields(store);
    let end = 0;
    for (const { first, count } of open ? inOpen.toSorted((a, b) => a.first - b.first) : []) {
      if (open && first > end)
        this.gaps.push({ store, from: open.offset + end * open.stride, to: open.offset + first * open.stride });
      end = Math.max(end, first + count);
    }
    return store;
  }

  private paint(store: Store, { argument, shape: outer, arg, initial, first }: Occupant): Placed[] {
    return argument.parts.map((part) => {
      const shape = shapeOf(part, outer);
      const cells = part.cellsAt(sizeOf(shape), first);
      const start = arg && tensorAt(arg, part);
      if (arg && start?.data?.length !== cells.size)
        throw refusal(`${part.name} cannot start as a copy of its input, which has other members.`);
      const fill = initial ?? (part.atomic ? 0 : undefined);
      const data = start?.data ?? (fill === undefined ? undefined : allocate(part.dtype, cells.size).fill(fill));
      if (data) cells.write(store.initial, data as ArrayLike<number>);
      return { argument, part, shape, store, cells, start };
    });
  }

  holds(name: string): boolean {
    return this.stores.has(name);
  }

  storeOf(name: string): Store {
    const store = this.stores.get(name);
    if (store) return store;
    throw refusal(this.noStore(name));
  }

  fillScratch(store: BufferResource): void {
    if (this.setting.bindings.stores.variableOf(store.name)) this.fillFields(store);
  }

  noStore(name: string): string {
    const { views, plan } = this.setting.allocator;
    const others = [...views.names, ...Object.keys(plan.scratch)].filter((other) => other !== name);
    return `${show(name)} is no input or output, and has no size. List it in bindings or in scratch. ${suggest(name, others)}`;
  }

  noValue(what: string, name: string): string {
    const { spec, described } = this.setting;
    return (
      `${what} has no source: ${show(name)} is no dimension of ${show(spec.signatureText)}. ` +
      `Give it in parameters, constants or derived, or rename it. ${suggest(name, Object.keys(described.values))}`
    );
  }

  /** The tensors of some arguments. */
  placedOf(argument: Argument): readonly Placed[] {
    return this.placed.get(argument) ?? [];
  }
}
