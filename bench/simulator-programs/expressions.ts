// Random well-typed expressions over the names that are in scope.
import type { Random } from '../../src/core/random.js';
import {
  BOOL,
  contains,
  elementOf,
  isFloat,
  lengthOf,
  type MatrixType,
  type ScalarName,
  scalarType,
  showType,
  type Type,
  U32,
  vectorType,
} from '../../src/wgsl/types.js';
import { type Callable, FLOAT_LIMIT, type Item, type Module, type Stage, STAGES } from './module.js';
import { literal, range } from './program.js';
import * as forms from './templates.js';

export const sameType = (a: Type, b: Type) => showType(a) === showType(b);
export const clamped = (text: string, type: Type) =>
  `clamp(${text}, ${showType(type)}(-${FLOAT_LIMIT}), ${showType(type)}(${FLOAT_LIMIT}))`;

/** The types of a value's members or elements, one for each. */
export const partsOf = (type: Type): Type[] =>
  type.kind === 'struct'
    ? type.members.map((member) => member.type)
    : range(lengthOf(type) ?? 0).map(() => elementOf(type));

/** Whether a type has a part that passes the test, down to the components of vectors. */
const holds = (type: Type, test: (part: Type) => boolean): boolean =>
  test(type) || partsOf(type).some((part) => holds(part, test));

export class Expressions {
  private readonly random: Random;

  constructor(
    private readonly module: Module,
    readonly items: readonly Item[],
    private readonly stage: Stage = 'runtime',
  ) {
    this.random = module.random;
  }

  of(type: Type, depth = 2): string {
    const { random } = this;
    if (depth <= 0 || random.chance(0.15)) return this.read(type, depth) ?? this.construct(type, 0);
    const call = this.stage === 'runtime' && random.chance(0.15) ? this.callFor(type, depth) : undefined;
    if (call) return call;
    if (type.kind === 'matrix' && this.stage === 'runtime' && random.chance(0.6)) return this.matrix(type, depth - 1);
    if (type.kind !== 'scalar' && type.kind !== 'vector') return this.read(type, depth) ?? this.construct(type, depth);
    const size = type.kind === 'vector' ? type.size : 1;
    const choice = random.weighted([12, 2, 2, 1, isFloat(type.scalar) ? 2 : 0]);
    if (choice === 0) return this.operation(type.scalar, size, depth - 1);
    if (choice === 1) return this.construct(type, depth);
    if (choice === 2) {
      const from = random.integer(2, 4);
      const letters = random.pick(['xyzw', 'rgba']);
      const swizzle = range(size).map(() => letters.charAt(random.integer(0, from - 1)));
      return `${this.of(vectorType(type.scalar, from), depth - 1)}.${swizzle.join('')}`;
    }
    if (choice === 4) return clamped(this.product(type.scalar, size, depth - 1), type);
    if (this.stage === 'override') return this.construct(type, depth);
    return `${this.of({ kind: 'array', element: type, count: 2 }, depth - 1)}[${this.index(2, depth - 1)}]`;
  }

  /** Some part of an item that passes the test, or undefined if there is none. */
  find(test: (part: Type) => boolean, accept: (item: Item) => boolean, depth: number): Item | undefined {
    const known = (item: Item) => STAGES.indexOf(item.stage) <= STAGES.indexOf(this.stage);
    const candidates = this.items.filter((item) => known(item) && accept(item) && holds(item.type, test));
    if (candidates.length === 0) return undefined;
    // Recent declarations come last, and are the likeliest.
    const item = candidates[Math.floor(candidates.length * Math.sqrt(this.random.fraction()))];
    return item && this.descend(item, test, depth);
  }

  /** Memory that a pointer can point to, which a vector's component is not. */
  findPointee(test: (part: Type) => boolean, accept: (item: Item) => boolean): Item | undefined {
    const isWhole = (item: Item) => item.space !== undefined && accept(item) && contains(item.type, test);
    const found = this.find(test, isWhole, 1);
    return found?.space ? found : undefined;
  }

  private descend(item: Item, test: (part: Type) => boolean, depth: number): Item {
    const { random } = this;
    const { type, text } = item;
    const ways = partsOf(type).flatMap((part, at) => (holds(part, test) ? [{ part, at }] : []));
    if (ways.length === 0 || (test(type) && random.chance(0.5))) return item;
    const { part, at } = random.pick(ways);
    let step = `[${this.index(ways.length, depth - 1)}]`;
    if (type.kind === 'struct') step = `.${type.members[at]?.name}`;
    if (type.kind === 'vector' && random.chance(0.6)) step = `.${'xyzw'.charAt(at)}`;
    // A pointer may be indexed with no `*`.
    const base = random.chance(0.5) ? text.replace(/^\(\*([^()]+)\)$/, '$1') : text;
    const space = type.kind === 'vector' ? undefined : item.space;
    return this.descend({ ...item, text: base + step, type: part, space }, test, depth);
  }

  private read(type: Type, depth: number): string | undefined {
    const isWanted = (part: Type) => sameType(part, type);
    return this.random.chance(0.88) ? this.find(isWanted, () => true, depth + 1)?.text : undefined;
  }

  index(length: number, depth: number): string {
    if (depth < 0 || this.random.chance(0.45))
      return this.random.integer(0, length - 1) + this.random.pick(['', 'u', 'i']);
    const index = `${this.of(U32, depth - 1)} % ${length}`;
    return this.random.chance(0.3) ? `i32(${index})` : index;
  }

  /** An expression that is not a constant, whatever it is made of. */
  opaque(type: Type, depth: number): string {
    const name = showType(type);
    return `${this.module.helper(`same ${name}`, () => `(x: ${name}) -> ${name} { return x; }`)}(${this.of(type, depth)})`;
  }

  /** An abstract number from 0 to 15 that is whole. On the way it may be far too large for a concrete type. */
  abstract(scalar: ScalarName): string {
    const small = () => this.random.integer(1, FLOAT_LIMIT);
    const whole = [
      `${small()}`,
      `0x${small().toString(16)}`,
      `((${small()} << 40) >> 40)`,
      `(${small()} * 5000000001 % 13)`,
      `abs(-${small()} / 2)`,
      `(-${small()} % 4 + 3)`,
      `vec3(1, ${small()}, 3).y`,
      `array(${small()}, 2)[0]`,
      `select(${small()}, 2, 1.5 < ${small()})`,
    ];
    const floats = [`${small()}.`, `floor(${small()} / 2.0)`, `(${small()} / 2 * 1.0)`, `round(1e60 * ${small()}e-60)`];
    return this.random.pick(isFloat(scalar) ? [...whole, ...floats, ...floats] : whole);
  }

  private construct(type: Type, depth: number): string {
    const { random, module } = this;
    if (random.chance(0.05)) return `${module.spell(type)}()`;
    if (type.kind === 'scalar') return literal(type.scalar, module.value(type.scalar));
    let parts = partsOf(type);
    if (type.kind === 'matrix' && random.chance(0.3)) parts = parts.flatMap(partsOf);
    if (type.kind === 'vector') {
      parts = [];
      for (let left = type.size; left > 0;) {
        const size = depth > 0 ? random.integer(1, left) : 1;
        parts.push(vectorType(type.scalar, size));
        left -= size;
      }
    }
    const isInferred = type.kind !== 'struct' && random.chance(0.3);
    const args = parts.map((part, at) => {
      const mayBeAbstract = part.kind === 'scalar' && part.scalar !== 'bool' && (at > 0 || !isInferred);
      return mayBeAbstract && random.chance(0.2) ? this.abstract(part.scalar) : this.of(part, depth - 1);
    });
    return `${isInferred ? showType(type).replace(/<.*/, '') : module.spell(type)}(${args.join(', ')})`;
  }

  private operation(scalar: ScalarName, size: number, depth: number): string {
    const { random } = this;
    const isRuntime = this.stage === 'runtime';
    const inSubgroup = isRuntime && this.module.features.subgroupSize !== undefined && random.chance(0.2);
    const fill = (choices: readonly string[]) => this.fill(random.pick(choices), scalar, size, depth);
    if (scalar === 'bool') {
      if (inSubgroup) return fill(forms.SUBGROUP_FORMS.bool);
      return fill(size === 1 && random.chance(0.4) ? forms.SCALAR_BOOL_FORMS : forms.BOOL_FORMS);
    }
    if (isFloat(scalar)) {
      if (!inSubgroup && random.chance(0.5)) return fill(forms.FLOAT_FORMS);
      return clamped(
        fill(inSubgroup ? forms.SUBGROUP_FORMS.float : forms.GROWING_FLOAT_FORMS),
        vectorType(scalar, size),
      );
    }
    if (inSubgroup) return fill(forms.SUBGROUP_FORMS.integer);
    const own = scalar === 'i32' ? forms.SIGNED_FORMS : forms.UNSIGNED_FORMS;
    return fill([...forms.INTEGER_FORMS, ...own, ...(isRuntime ? forms.RUNTIME_INTEGER_FORMS : [])]);
  }

  /** Fills in a form of templates.ts. */
  fill(form: string, scalar: ScalarName, size: number, depth: number): string {
    const { random } = this;
    const width = random.integer(2, 4);
    const own = vectorType(scalar, size);
    const types: Record<string, Type> = {
      T: own,
      S: scalarType(scalar),
      B: vectorType('bool', size),
      U: vectorType('u32', size),
      I: vectorType('i32', size),
      F: vectorType('f32', size),
      N: vectorType(random.pick(this.module.numbers), size),
      V: vectorType(scalar, width),
      W: vectorType('bool', width),
      b: BOOL,
      u: U32,
      i: scalarType('i32'),
    };
    return form.replace(/([$#])(\w)/g, (_, sign: string, letter: string) => {
      const type = types[letter];
      if (type) return sign === '#' ? this.module.spell(type) : this.of(type, depth);
      if (letter === 'A') return this.abstract(scalar);
      return letter === 'n' ? String(random.integer(0, 31)) : this.opaque(letter === 'K' ? own : U32, depth);
    });
  }

  /** A scalar or a vector from a product of matrices or vectors. It is whole, but not small. */
  private product(scalar: ScalarName, size: number, depth: number): string {
    const inner = this.random.integer(2, 4);
    const matrix = (columns: number, rows: number) => this.of({ kind: 'matrix', scalar, columns, rows }, depth);
    const vector = (length: number) => this.of(vectorType(scalar, length), depth);
    if (size === 1) return `determinant(${scalar === 'f16' ? matrix(2, 2) : matrix(inner, inner)})`;
    if (size === 3 && this.random.chance(0.3)) return `cross(${vector(3)}, ${vector(3)})`;
    return this.random.chance(0.5)
      ? `${matrix(inner, size)} * ${vector(inner)}`
      : `${vector(inner)} * ${matrix(size, inner)}`;
  }

  private matrix(type: MatrixType, depth: number): string {
    const { random } = this;
    const shaped = (columns: number, rows: number) => this.of({ ...type, columns, rows }, depth);
    const same = () => this.of(type, depth);
    const factor = () => this.of(scalarType(type.scalar), depth);
    const inner = random.integer(2, 4);
    const form = random.pick([
      () => `transpose(${shaped(type.rows, type.columns)})`,
      () => `${same()} ${random.pick(['+', '-'])} ${same()}`,
      () => `${same()} * ${factor()}`,
      () => `${this.abstract(type.scalar)} * ${same()}`,
      () => `${shaped(inner, type.rows)} * ${shaped(type.columns, inner)}`,
      () => `${showType(type)}(${this.of({ ...type, scalar: 'f32' }, depth)})`,
    ]);
    const name = showType(type);
    const columns = partsOf(type).map((column, at) => clamped(`m[${at}]`, column));
    const clamp = this.module.helper(
      `clamp ${name}`,
      () => `(m: ${name}) -> ${name} { return ${name}(${columns.join(', ')}); }`,
    );
    return `${clamp}(${form()})`;
  }

  private callFor(type: Type, depth: number): string | undefined {
    const fitting = this.module.callables.filter(({ result }) => result && sameType(result, type));
    return fitting.length > 0 ? this.call(this.random.pick(fitting), depth - 1) : undefined;
  }

  /** Undefined if nothing in scope suits one of its pointer parameters. */
  call({ name, parameters }: Callable, depth: number): string | undefined {
    const args = parameters.map(({ type, space, writable }) => {
      if (!space) return this.of(type, depth);
      // Every function can name an item that has a name and is private, and WGSL forbids an alias of it.
      const suits = (item: Item) =>
        item.space === space && item.writable === writable && !(space === 'private' && item.text === item.name);
      const pointee = this.findPointee((part) => sameType(part, type), suits);
      return pointee && `&${pointee.text}`;
    });
    return args.includes(undefined) ? undefined : `${name}(${args.join(', ')})`;
  }
}
