// Lays the fields of one call in the buffers and textures of a hand-written shader. Each holds one field, or several
// as the members of a struct.
import { memo } from '../../../core/memo.js';
import { show } from '../../../core/options.js';
import { itemAt } from '../../../core/present.js';
import type { Allocator } from '../../../launch/bind/allocator.js';
import type { Layout } from '../../../launch/bind/layout.js';
import { rankOf, type TextureUse } from '../../../launch/bind/textures.js';
import { widthOf } from '../../../launch/layout/cells.js';
import type { Store } from '../../../launch/work.js';
import type { Variable } from '../../../wgsl/ir.js';
import { showType } from '../../../wgsl/types.js';
import { type Call, present } from '../../call.js';
import { fieldOf } from '../../ir/walk.js';
import { denseCells, deviceDType, type FieldPlace, fill } from '../../targets/wgsl/memory.js';
import { bufferLayout, type Refuse, texelCells, textureFormat } from './field-layout.js';
import type { Matcher } from './matcher.js';

export class FieldStores implements Layout {
  readonly scratchUnit = 'words';
  readonly countsPartialElements = false;
  /** By field. */
  readonly places: (FieldPlace | undefined)[] = [];
  private readonly made = new Map<string, Store>();

  constructor(
    readonly naming: Matcher,
    private readonly allocator: Allocator,
    private readonly call: Call,
    private readonly refuse: Refuse,
  ) {}

  storeOf(name: string): Store {
    return memo(this.made, name, () => {
      const use = this.allocator.views.textureUse(this.allocator.typedBy(name));
      return use ? this.texture(name, use) : this.buffer(name, this.allocator.variableOf(name));
    });
  }

  private place(field: number, place: FieldPlace): void {
    if (this.places[field]) {
      throw this.refuse(
        `the field ${show(this.naming.fields[field])} is in two buffers. Give each buffer fields of its own.`,
      );
    }
    this.places[field] = place;
    fill(this.call, field, place);
  }

  private layoutsIn(name: string, variable: Variable | undefined) {
    const { program, fields } = this.naming;
    const lengthOf = (field: number) => itemAt(this.call.layouts, field).length;
    if (variable) {
      return this.naming.occupants(name, variable).map(({ field, leaves }) => {
        return { field, ...bufferLayout(variable, leaves, fieldOf(program, field), lengthOf(field), this.refuse) };
      });
    }
    const field = fields.indexOf(name);
    const dtype = deviceDType(program, field);
    return [{ field, cells: denseCells(dtype, lengthOf(field)), bytes: widthOf(dtype) * lengthOf(field) }];
  }

  private buffer(name: string, variable: Variable | undefined): Store {
    const layouts = this.layoutsIn(name, variable);
    const store = this.allocator.buffer(name, Math.max(...layouts.map(({ bytes }) => bytes)), 'values');
    for (const { field, cells } of layouts) this.place(field, { store, cells });
    return store;
  }

  private texture(name: string, use: TextureUse): Store {
    const { type } = use;
    const field = this.naming.fields.indexOf(name);
    const info = fieldOf(this.naming.program, field);
    const { sides, length } = itemAt(this.call.layouts, field);
    const format = textureFormat(use, info, this.refuse);
    const shape = present(info.axes, sides);
    if (shape.length !== rankOf(type)) {
      throw this.refuse(
        `${name} is bound to a ${showType(type)}, which has ${rankOf(type)} axes, but it has ${shape.length}.`,
      );
    }
    const store = this.allocator.texture(name, type, format, shape);
    this.place(field, { store, cells: texelCells(format, info, length) });
    return store;
  }
}
