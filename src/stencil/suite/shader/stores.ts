// The buffers and textures of one call of a hand-written shader. Each is a field, several fields as the members of a
// struct, or scratch.
import { memo } from '../../../core/memo.js';
import { show, suggest } from '../../../core/options.js';
import { itemAt } from '../../../core/present.js';
import { formatFor, rankOf } from '../../../kernel/bind/texture-argument.js';
import type { Launcher } from '../../../launch/launcher.js';
import type { Leaf } from '../../../launch/layout/leaves.js';
import type { Store, TextureResource } from '../../../launch/work.js';
import type { TextureFormat } from '../../../simulator/textures/formats.js';
import { sizeOf } from '../../../tensor/shape.js';
import type { Variable } from '../../../wgsl/ir.js';
import { byteSizeOf } from '../../../wgsl/layout.js';
import { showType, type TextureType } from '../../../wgsl/types.js';
import { argumentsOf, type Call, own, present } from '../../call.js';
import type { Program } from '../../ir/ir.js';
import { fieldOf } from '../../ir/walk.js';
import { bufferOfFields, type FieldPlace, fill, poisonedBuffer } from '../../targets/wgsl/memory.js';
import { bufferLayout, dataLeaves, type Refuse, texelCells, textureFormat } from './field-layout.js';
import type { ShaderImplementation } from './options.js';

/** A field, and the members of a buffer's type that hold it. */
interface Occupant {
  readonly field: number;
  readonly leaves: readonly Leaf[];
}

/** Matches names in a shader to the fields of one program, and to scratch. */
export class Matcher {
  readonly fields: readonly string[];

  constructor(
    readonly program: Program,
    readonly given: ShaderImplementation,
  ) {
    this.fields = argumentsOf(program).map(({ name }) => name);
  }

  /** The name of what a variable is bound to. `renames` are those of one pass. */
  storeFor({ name }: Variable, renames?: Readonly<Record<string, string>>): string {
    return own(renames, name) ?? own(this.given.bindings, name) ?? name;
  }

  /** The fields in a store that has the type of `variable`: one of the store's own name, or one for each member. */
  occupants(store: string, variable: Variable): Occupant[] {
    const leaves = variable.space === 'handle' ? [] : dataLeaves(variable);
    if (this.fields.includes(store)) return [{ field: this.fields.indexOf(store), leaves }];
    if (variable.space !== 'storage' || own(this.given.scratch, store)) return [];
    return leaves.flatMap((leaf) => {
      const name = own(this.given.bindings, [store, ...leaf.path].join('.')) ?? leaf.path.at(-1) ?? '';
      return this.fields.includes(name) ? [{ field: this.fields.indexOf(name), leaves: [leaf] }] : [];
    });
  }

  isStore(store: string, variable: Variable): boolean {
    return own(this.given.scratch, store) !== undefined || this.occupants(store, variable).length > 0;
  }

  /** Refuses a buffer whose type cannot hold its fields. */
  checkTypes(store: string, variable: Variable, refuse: Refuse): void {
    if (variable.space === 'handle') return;
    for (const { field, leaves } of this.occupants(store, variable))
      bufferLayout(variable, leaves, fieldOf(this.program, field), 0, refuse);
  }

  unknown(binding: string, store: string): string {
    const known = [...this.fields, ...Object.keys(this.given.scratch ?? {})];
    return `the binding ${binding} is neither a field nor in \`scratch\`. ${suggest(store, known)} Or name its field in \`bindings\`.`;
  }
}

const isTexture = (variable: Variable): variable is Variable & { readonly type: TextureType } =>
  variable.type.kind === 'texture';

export class Stores {
  /** By field. */
  readonly places: (FieldPlace | undefined)[] = [];
  private readonly made = new Map<string, Store>();

  /** `views` are the variables that each store is bound to, over all passes. The first gives it its type. */
  constructor(
    private readonly matcher: Matcher,
    private readonly launcher: Launcher,
    private readonly call: Call,
    private readonly views: ReadonlyMap<string, readonly Variable[]>,
    private readonly refuse: Refuse,
  ) {}

  /** `like` gives its type to a store that only a copy touches. */
  named(name: string, like?: string): Store {
    return memo(this.made, name, () => {
      const views = this.views.get(name) ?? this.views.get(like ?? '') ?? [];
      const [first] = views;
      if (own(this.matcher.given.scratch, name)) return this.scratch(name, views);
      if (first) return isTexture(first) ? this.texture(name, first, views) : this.buffer(name, first);
      const field = this.matcher.fields.indexOf(name);
      if (field < 0) throw this.refuse(this.matcher.unknown(name, name));
      return bufferOfFields(this.launcher, this.matcher.program, this.call, { name, fields: [field] }, this.places);
    });
  }

  private place(field: number, place: FieldPlace): void {
    if (this.places[field]) {
      throw this.refuse(
        `the field ${show(this.matcher.fields[field])} is in two buffers. Give each buffer fields of its own.`,
      );
    }
    this.places[field] = place;
    fill(this.call, field, place);
  }

  private buffer(name: string, variable: Variable): Store {
    const layouts = this.matcher.occupants(name, variable).map(({ field, leaves }) => {
      const { length } = itemAt(this.call.layouts, field);
      return { field, ...bufferLayout(variable, leaves, fieldOf(this.matcher.program, field), length, this.refuse) };
    });
    const store = poisonedBuffer(
      this.launcher,
      name,
      Math.max(byteSizeOf(variable.type), ...layouts.map(({ bytes }) => bytes)),
    );
    for (const { field, cells } of layouts) this.place(field, { store, cells });
    return store;
  }

  /** The last side of `shape` runs along x. */
  private blankTexture(
    name: string,
    type: TextureType,
    format: TextureFormat,
    shape: readonly number[],
  ): TextureResource {
    if (shape.length !== rankOf(type)) {
      throw this.refuse(
        `${name} is bound to a ${showType(type)}, which has ${rankOf(type)} axes, but it has ${shape.length}.`,
      );
    }
    const [width = 1, height = 1, depth = 1] = shape.toReversed();
    const { initial } = poisonedBuffer(this.launcher, name, sizeOf(shape) * format.texelBytes);
    return { kind: 'texture', name, format, dimension: type.dimension, size: [width, height, depth], initial };
  }

  private texture(
    name: string,
    variable: Variable & { readonly type: TextureType },
    views: readonly Variable[],
  ): Store {
    const field = this.matcher.fields.indexOf(name);
    const info = fieldOf(this.matcher.program, field);
    const { sides, length } = itemAt(this.call.layouts, field);
    const format = textureFormat(variable, info, storageFormatOf(views), this.refuse);
    const store = this.blankTexture(name, variable.type, format, present(info.axes, sides));
    this.place(field, { store, cells: texelCells(format, info, length) });
    return store;
  }

  private scratch(name: string, views: readonly Variable[]): Store {
    const [ni, nj, nk] = this.call.domain;
    const size = own(this.matcher.given.scratch, name)?.({ ni, nj, nk });
    const sides = [size ?? NaN].flat();
    if (!sides.every((side) => Number.isInteger(side) && side >= 0)) {
      throw this.refuse(`scratch.${name} must give whole numbers of 0 or more, but gave ${show(size)}. Use Math.ceil.`);
    }
    const type = views.find(isTexture)?.type;
    if (!type) return poisonedBuffer(this.launcher, name, 4 * sizeOf(sides));
    const format = formatFor({ name, type, storageFormat: storageFormatOf(views), sampled: false }, 4);
    return this.blankTexture(name, type, format, sides);
  }
}

const storageFormatOf = (views: readonly Variable[]) =>
  views.filter(isTexture).find(({ type }) => type.storage)?.type.storage?.format;
