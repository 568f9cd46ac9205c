// The module-scope part of a random program: its declarations, names and types.
import type { Random } from '../../src/core/random.js';
import { alignOf, byteSizeOf, type DeclaredMember, layOutStruct } from '../../src/wgsl/layout.js';
import { type AddressSpace, type ScalarName, showType, type Type, vectorType } from '../../src/wgsl/types.js';
import { EDGE_WORDS, type Features, range } from './program.js';

/** When a value is known. An expression of one stage may use those of the stages before it. */
export const STAGES = ['const', 'override', 'runtime'] as const;
export type Stage = (typeof STAGES)[number];

/** Something that an expression can read. */
export interface Item {
  /** The name that a later declaration may hide. Without one, it is never hidden. */
  readonly name?: string;
  readonly text: string;
  readonly type: Type;
  readonly stage: Stage;
  /** Only for memory. */
  readonly space?: AddressSpace;
  readonly writable?: boolean;
}

export interface Callable {
  readonly name: string;
  readonly parameters: readonly Omit<Item, 'text' | 'stage'>[];
  readonly result: Type | undefined;
}

/** Floats are whole numbers up to this size, so that sums of products are exact on any driver, in f16 too. */
export const FLOAT_LIMIT = 15;

/** Valid in WGSL, and likely to upset a compiler that targets JavaScript. */
const HOSTILE_NAMES = (
  'constructor eval arguments prototype toString valueOf hasOwnProperty undefined NaN Infinity Math globalThis ' +
  'process Δx 变量 réel _0 x1 t0 v0'
).split(' ');

export class Module {
  readonly declarations: string[] = [];
  readonly callables: Callable[] = [];
  /** The types that the program favours, so that an expression often finds a variable of the type it wants. */
  readonly palette: Type[] = [];
  readonly numbers: readonly ScalarName[];
  private readonly helpers = new Map<string, string>();
  private readonly aliases = new Map<string, string>();
  private readonly unusedNames = new Set(HOSTILE_NAMES);
  private count = 0;

  constructor(
    readonly random: Random,
    readonly features: Features,
  ) {
    this.numbers = features.f16 ? ['i32', 'u32', 'f32', 'f16', 'f16'] : ['i32', 'u32', 'f32'];
  }

  name(prefix: string): string {
    const hostile = this.random.pick(HOSTILE_NAMES);
    return this.random.chance(0.1) && this.unusedNames.delete(hostile) ? hostile : `${prefix}_${this.count++}`;
  }

  /** The name of a function that is declared on first use. `define` gives all that follows its name. */
  helper(key: string, define: () => string): string {
    const known = this.helpers.get(key);
    if (known) return known;
    const name = `${key.split(' ')[0]}_${this.count++}`;
    this.helpers.set(key, name);
    this.declarations.push(`fn ${name}${define()}`);
    return name;
  }

  /** One of the ways to write a type. */
  spell(type: Type): string {
    const plain = showType(type);
    if (this.random.chance(0.1)) {
      const alias = this.aliases.get(plain) ?? this.name('Alias');
      if (!this.aliases.has(plain)) this.declarations.push(`alias ${alias} = ${plain};`);
      this.aliases.set(plain, alias);
      return alias;
    }
    if (type.kind === 'array' && type.count && this.random.chance(0.3))
      return `array<${this.spell(type.element)}, (${type.count * 4} >> 2)>`;
    const isShort = (type.kind === 'vector' || type.kind === 'matrix') && type.scalar !== 'bool';
    if (!isShort || this.random.chance(0.4)) return plain;
    return plain.replace(/<.*/, type.scalar === 'f16' ? 'h' : type.scalar.charAt(0));
  }

  /** A value to store in a buffer or write as a literal. */
  value(scalar: ScalarName): number {
    const { random } = this;
    if (scalar === 'bool') return random.integer(0, 1);
    if (scalar === 'f32' || scalar === 'f16') return random.integer(-FLOAT_LIMIT, FLOAT_LIMIT);
    return random.pick([random.pick(EDGE_WORDS), random.integer(0, 9), random.word()]);
  }

  /** A scalar or a vector. */
  numeric(withBools = false): Type {
    const scalar = withBools && this.random.chance(0.15) ? 'bool' : this.random.pick(this.numbers);
    return vectorType(scalar, this.random.pick([1, 1, 2, 3, 4]));
  }

  /** A new type. With no bools, it can be in a buffer. */
  newType(depth: number, withBools = false): Type {
    const { random } = this;
    const kind = depth === 0 ? random.weighted([5, 1]) : random.weighted([2, 1, 3, 3]);
    if (kind === 0) return this.numeric(withBools);
    if (kind === 2) return { kind: 'array', element: this.newType(depth - 1, withBools), count: random.integer(1, 3) };
    if (kind === 3) return this.struct(range(random.integer(1, 3)).map(() => this.newType(depth - 1, withBools)));
    const scalar = this.features.f16 && random.chance(0.5) ? 'f16' : 'f32';
    return { kind: 'matrix', scalar, columns: random.integer(2, 4), rows: random.integer(2, 4) };
  }

  struct(types: readonly Type[]): Type {
    const { random } = this;
    const members = types.map((type): DeclaredMember => {
      const align = random.chance(0.2) ? alignOf(type) << random.integer(0, 2) : undefined;
      const size = random.chance(0.2) ? byteSizeOf(type) + 4 * random.integer(0, 5) : undefined;
      return { name: this.name('m'), type, align, size };
    });
    const lines = members.map(({ name, type, align, size }) => {
      const attributes = `${align ? `@align(${align}) ` : ''}${size ? `@size(${size - 1} + 1) ` : ''}`;
      return `${attributes}${name}: ${this.spell(type)}`;
    });
    const name = this.name('Struct');
    this.declarations.push(`struct ${name} { ${lines.join(', ')}${random.pick(['', ','])} }`);
    return layOutStruct(name, members);
  }

  anyType(): Type {
    return this.random.chance(0.5) ? this.numeric(true) : this.random.pick(this.palette);
  }

  /** The declarations, in any order, as WGSL allows. */
  text(): string {
    const keyed = this.declarations.map((declaration) => ({ declaration, key: this.random.word() }));
    return keyed
      .sort((a, b) => a.key - b.key)
      .map(({ declaration }) => declaration)
      .join('\n');
  }
}
