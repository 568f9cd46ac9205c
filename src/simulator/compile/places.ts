// Indexing, loading, storing and copying, for pointers with any root.
import { itemAt } from '../../core/present.js';
import { strideOf } from '../../wgsl/layout.js';
import type { Span } from '../../wgsl/source.js';
import { lengthOf, scalarCount, scalarsOf, type Type } from '../../wgsl/types.js';
import type { Atom, Code } from './code.js';
import { RegionAccess } from './region-access.js';
import { coerce } from './scalars.js';
import type { Site, Unit } from './unit.js';
import { addressOf, elementPointer, fitsInAtoms, FRAME, leavesOf, memberPointer, pointerAt } from './values.js';
import { type Pointer, scalars, strideIn, type Value } from './values.js';

export class Places {
  constructor(
    private readonly unit: Unit,
    private readonly code: Code,
  ) {}

  /** The code for a pointer's region. */
  regionOf({ root }: Pointer): RegionAccess {
    if (root.kind !== 'region') throw new TypeError(`Expected a pointer into a region, not into ${root.kind}.`);
    return new RegionAccess(this.unit, this.code, root.variable);
  }

  private arrayNamed(name: string): Atom {
    return name === 'frame' ? this.code.hoisted(name, 'self.frame') : name;
  }

  /** A new place in the frame. */
  reserve(type: Type): Pointer {
    return pointerAt(FRAME, type, this.unit.reserve(scalarCount(type)));
  }

  /** Of a place that `reserve` gave. */
  clear({ shift, type }: Pointer): void {
    const count = scalarCount(type);
    this.code.work += count >> 2;
    // A few stores cost less than a call.
    if (fitsInAtoms(type)) this.storeScalars(pointerAt(FRAME, type, shift), Array<Atom>(count).fill('0'));
    else this.code.line(`${this.arrayNamed('frame')}.fill(0, ${shift}, ${shift + count});`);
  }

  /** The bytes from a place to the end of its runtime array or buffer. */
  bytesLeft(pointer: Pointer): string {
    return `(${pointer.end ?? this.regionOf(pointer).field('size')} - ${addressOf(pointer)})`;
  }

  length(pointer: Pointer): Atom {
    const { type, offset } = pointer;
    const length = lengthOf(type);
    if (length !== undefined) return String(length);
    const count = `(${this.bytesLeft(pointer)} / ${strideOf(type)}) | 0`;
    return this.code.constant(offset ? `${offset} < 0 ? 0 : ${count}` : count);
  }

  /** An index out of bounds is no fault until the place is used, so it only makes the pointer invalid. */
  index(base: Pointer, index: Atom, site: Site): Pointer {
    const { code } = this;
    if (/^\d+$/.test(index) && Number(index) < (lengthOf(base.type) ?? 0)) return elementPointer(base, Number(index));
    const length = this.length(base);
    const step = `${index} * ${strideIn(base.root, base.type)}`;
    const invalid = `${code.run}.bounds.invalid(${this.unit.site(site)}, ${index}, ${length}) | 0`;
    const moved = `(${index} >>> 0) < ${length} ? (${base.offset ?? 0} + ${step}) | 0 : ${invalid}`;
    const offset = code.constant(base.offset ? `${base.offset} < 0 ? ${base.offset} : ${moved}` : moved);
    return { ...elementPointer(base, 0), offset };
  }

  /**
   * Copies the variable that a pointer is into to the frame, for a run-time index or for a callee. WGSL forbids
   * aliases that could tell. `restore` copies it back.
   */
  spill(pointer: Pointer): { pointer: Pointer; restore: () => void } {
    const { root } = pointer;
    if (root.kind !== 'locals') return { pointer, restore: () => {} };
    const copy = this.reserve(root.type);
    this.storeScalars(copy, root.names);
    return {
      pointer: { ...pointer, root: FRAME, shift: pointer.shift + copy.shift },
      restore: () => this.storeScalars(pointerAt(root, root.type), this.loadScalars(copy)),
    };
  }

  /** `span` is needed for any place that another invocation can see, or whose index is not known. */
  loadScalars(pointer: Pointer, span?: Span): Atom[] {
    const { code } = this;
    const { root, offset, shift } = pointer;
    if (root.kind === 'locals') {
      if (offset) return this.loadScalars(this.spill(pointer).pointer, span);
      return root.names.slice(shift, shift + scalarCount(pointer.type)).map((name) => code.constant(name));
    }
    const site = span ? this.unit.site({ span }) : -1;
    if (root.kind === 'region') return leavesOf(pointer).flatMap((leaf) => this.regionOf(leaf).load(leaf, site));
    return scalarsOf(pointer.type).map((scalar, i) => {
      const entry = `${this.arrayNamed(root.name)}[${addressOf({ offset, shift: shift + i })}]`;
      const missed = `${code.run}.bounds.read(${offset}, '${scalar}', ${site}, self)`;
      return code.constant(coerce(offset ? `(${offset} < 0 ? +${missed} : ${entry})` : entry, scalar));
    });
  }

  storeScalars(pointer: Pointer, values: readonly Atom[], span?: Span): void {
    const { code } = this;
    const { root, offset, shift } = pointer;
    if (root.kind === 'locals') {
      if (!offset) return values.forEach((value, i) => code.line(`${itemAt(root.names, shift + i)} = ${value};`));
      const spilled = this.spill(pointer);
      this.storeScalars(spilled.pointer, values, span);
      return spilled.restore();
    }
    const site = span ? this.unit.site({ span }) : -1;
    const region = root.kind === 'region' ? this.regionOf(pointer) : undefined;
    if (offset) code.line(`if (${offset} < 0) ${code.run}.bounds.write(${offset}, ${site}, self, ${region?.region});`);
    code.block(offset ? 'else' : '', () => {
      const rest = [...values];
      if (region)
        for (const leaf of leavesOf(pointer)) region.store(leaf, rest.splice(0, scalarCount(leaf.type)), site);
      if (root.kind !== 'array') return;
      const array = this.arrayNamed(root.name);
      values.forEach((value, i) => code.line(`${array}[${addressOf({ offset, shift: shift + i })}] = +${value};`));
    });
  }

  load(pointer: Pointer, span: Span): Value {
    if (fitsInAtoms(pointer.type)) return scalars(this.loadScalars(pointer, span));
    const at = this.reserve(pointer.type);
    this.copy(pointer, at, span);
    return { kind: 'stored', at };
  }

  store(pointer: Pointer, value: Value, span: Span): void {
    if (value.kind === 'scalars') this.storeScalars(pointer, value.scalars, span);
    else if (value.kind === 'stored') this.copy(value.at, pointer, span);
  }

  private copy(from: Pointer, to: Pointer, span: Span): void {
    const { type } = from;
    if (fitsInAtoms(type)) return this.storeScalars(to, this.loadScalars(from, span), span);
    if (type.kind === 'struct')
      return type.members.forEach((_, i) => this.copy(memberPointer(from, type, i), memberPointer(to, type, i), span));
    const i = this.code.newName();
    this.code.work += scalarCount(type);
    this.code.block(`for (var ${i} = 0; ${i} < ${lengthOf(type)}; ${i}++)`, () =>
      this.copy(this.index(from, i, { span }), this.index(to, i, { span }), span),
    );
  }
}
