// Makes the buffers and textures of one case: its inputs' values, poison in its outputs, and scratch.
import { discard } from '../core/assume.js';
import { memo } from '../core/memo.js';
import { show } from '../core/options.js';
import type { Cells } from '../launch/layout/cells.js';
import { type NamedValues, valueFor, writeField } from '../launch/layout/fields.js';
import { leavesOf, type Level, offsetsOf, openLevelOf } from '../launch/layout/leaves.js';
import { type Poison, poisoned } from '../launch/poison.js';
import type { BufferResource, Store, TextureResource } from '../launch/work.js';
import { Memory } from '../simulator/memory.js';
import type { TextureFormat } from '../simulator/textures/formats.js';
import { allocate } from '../tensor/dtype.js';
import type { AnyTensor } from '../tensor/host-tensor.js';
import { sizeOf } from '../tensor/shape.js';
import type { Variable } from '../wgsl/ir.js';
import { byteSizeOf } from '../wgsl/layout.js';
import type { TextureType } from '../wgsl/types.js';
import { type Argument, type Part, shapeOf, tensorAt } from './bind/argument.js';
import type { Bindings } from './bind/bindings.js';
import { formatFor, rankOf } from './bind/texture-argument.js';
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

export interface Setting {
  readonly spec: KernelSpec;
  readonly bindings: Bindings;
  readonly described: Described;
  readonly args: readonly Arg[];
  /** The sizes that the option `scratch` gave. */
  readonly scratch: NamedValues;
  readonly poison: Poison;
  readonly checkSize: (bytes: number, what: string) => void;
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

export class CaseStores {
  /** By name. Those of the arguments are made at once, and any other when a step first asks for it. */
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
      const store = texture
        ? this.texture(name, texture.format, occupants[0]?.shape ?? [])
        : this.bufferFor(name, occupants);
      this.stores.set(name, store);
      for (const occupant of occupants) this.placed.set(occupant.argument, this.paint(store, occupant));
    }
  }

  private variableOf(name: string): Variable {
    const variable = this.setting.bindings.stores.variableOf(name);
    if (variable) return variable;
    throw setupError(this.setting.described.values, `no pass binds ${name}, so its type is not known.`);
  }

  private texture(name: string, format: TextureFormat, shape: readonly number[]): TextureResource {
    const type = this.variableOf(name).type as TextureType;
    const [width = 1, height = 1, depth = 1] = shape.slice(0, rankOf(type)).reverse();
    const bytes = width * height * depth * format.texelBytes;
    if (bytes === 0) discard();
    this.setting.checkSize(bytes, `The texture ${name}`);
    const initial = poisoned(bytes, this.setting.poison[format.scalar === 'f32' ? 'float32' : 'uint32']);
    return { kind: 'texture', name, format, dimension: type.dimension, size: [width, height, depth], initial };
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

  /** `elements` is the length of its open array. If `whole`, every byte that matters is about to get a value. */
  private buffer(name: string, open: Level | undefined, elements: number, whole: boolean): BufferResource {
    const { bindings, described, poison, checkSize } = this.setting;
    const variable = this.variableOf(name);
    const least = Math.max(
      ...[variable, ...bindings.stores.viewsOf(name).map((view) => view.variable)].map(({ type }) => byteSizeOf(type)),
    );
    const size = 4 * Math.ceil(Math.max(4, least, open ? open.offset + elements * open.stride : 0) / 4);
    checkSize(size, `The binding ${name}`);
    const { dtype, atomics, fields } = bindings.restOf(name);
    const initial = whole ? new Memory(size) : poisoned(size, poison[dtype]);
    for (const leaf of atomics) {
      const levels = leaf.levels.map((level) => ({ ...level, count: level.count ?? elements }));
      for (const offset of offsetsOf(leaf, levels)) initial.clear(offset, leaf.width);
    }
    for (const field of fields) {
      const value = field.stride ? undefined : valueFor(field, described.values);
      if (value !== undefined) writeField(initial, field, value);
    }
    return { kind: 'buffer', name, initial };
  }

  private bufferFor(name: string, occupants: readonly Occupant[]): BufferResource {
    this.arrange(name, occupants);
    const { open, isAllClaimed } = this.setting.bindings.restOf(name);
    const inOpen = occupants.filter(({ argument }) => argument.array && argument.array.count === undefined);
    const elements = Math.max(0, ...inOpen.map(({ first, count }) => first + count));
    const fills = ({ arg, first, count, argument }: Occupant) =>
      arg && first === 0 && count === (argument.room.count ?? Math.max(1, elements));
    const store = this.buffer(name, open, elements, isAllClaimed && occupants.every(fills));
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

  private scratch(name: string, size: unknown): Store {
    const { bindings, described } = this.setting;
    const use = bindings.stores.textureUse(name);
    if (use) {
      const shape = [size].flat() as number[];
      if (shape.length >= rankOf(use.type) && shape.every((side) => Number.isInteger(side) && side > 0))
        return this.texture(name, formatFor(use, shape[rankOf(use.type)] ?? 4), shape);
      throw setupError(
        described.values,
        `scratch.${name} gave ${show(size)}, but must give the texture's shape, such as [h, w].`,
      );
    }
    if (typeof size !== 'number' || !Number.isInteger(size) || size < 0)
      throw setupError(
        described.values,
        `scratch.${name} gave ${show(size)}, but must give the whole number of its elements.`,
      );
    // Counters, and all that lies among them, are taken to be cleared.
    const { open, atomics } = bindings.restOf(name);
    return this.buffer(name, open, size, atomics.length > 0);
  }

  /** The store of an argument, of scratch, or of a fixed size that some pass writes. Undefined for any other name. */
  find(name: string): Store | undefined {
    const { bindings, scratch } = this.setting;
    const known = this.stores.get(name);
    if (known) return known;
    const variable = bindings.stores.variableOf(name);
    const isFixed =
      variable?.space === 'storage' && bindings.stores.isWritten(name) && !openLevelOf(leavesOf(variable.type));
    const size = Object.hasOwn(scratch, name) ? scratch[name] : isFixed ? 1 : undefined;
    return Object.hasOwn(scratch, name) || isFixed
      ? memo(this.stores, name, () => this.scratch(name, size))
      : undefined;
  }

  /** The tensors of some arguments. */
  placedOf(argument: Argument): readonly Placed[] {
    return this.placed.get(argument) ?? [];
  }
}
