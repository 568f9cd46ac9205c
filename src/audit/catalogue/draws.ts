// What the rows draw their arguments with.
import type { Arbitrary } from 'fast-check';
import { Gen } from '../../core/gen.js';
import { memo } from '../../core/memo.js';
import type { Random } from '../../core/random.js';
import type { Source } from '../../core/source.js';
import type { ElementBounds } from '../../tensor/elements.js';
import { type HostTensor, wrap } from '../../tensor/host-tensor.js';
import { TensorMaker } from '../../tensor/recipe/draw.js';
import { type Shape, sizeOf } from '../../tensor/shape.js';
import type { AuditDType, Operation } from '../operation.js';

export type Tensor = HostTensor<'float32'>;

export const FLOAT = ['float32'] as const;
export const NUMERIC = ['float32', 'int32'] as const;
export const REAL = ['float32', 'int32', 'bool'] as const;

/** Bounds on elements, from tame to extreme. A case uses one step for all its tensors, and shrinks toward the first. */
export type Palette = Partial<Record<AuditDType, readonly ElementBounds[]>>;

export const SMALL_INTEGERS: ElementBounds = { maxMagnitude: 9 };
export const HUGE: ElementBounds = { maxMagnitude: 1e30 };
export const SPECIAL: ElementBounds = { allowNaN: true, allowInfinity: true };

/** For operations that are defined on every value. */
export const ANY: Palette = { float32: [{}, HUGE, SPECIAL], int32: [SMALL_INTEGERS, {}] };
/** For comparing and ordering, where TensorFlow.js does not say what NaN does. */
export const FINITE: Palette = { float32: [{}, HUGE], int32: [SMALL_INTEGERS, {}] };
/** For long sums, which should seldom overflow. */
export const SUMMABLE: Palette = {
  float32: [{}, { maxMagnitude: 1e4 }],
  int32: [SMALL_INTEGERS, { maxMagnitude: 2 ** 26 }],
};
export const TAME: Palette = { int32: [SMALL_INTEGERS] };

/** Around the widths of vectors, tiles and workgroups. */
const EDGES = [7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 128, 129, 255, 256, 257, 513, 1025];
const RANK_WEIGHTS = [8, 22, 22, 16, 14, 9, 9];
const MAX_RANK = 6;
const MAX_SIZE = 1100;

export interface ShapeOptions {
  /** Default 0. */
  readonly minRank?: number;
  /** Default 6. */
  readonly maxRank?: number;
  /** Default 0. */
  readonly minSide?: number;
  /** The most elements. Default 1,100. */
  readonly maxSize?: number;
}

/**
 * What a series of cases fills its float tensors with. `'usual'` is the row's own palette, and `'edition 1'` is that
 * with only the attributes that the first edition drew. Its choices must never change: see `Edition`.
 */
export type Variety = 'edition 1' | 'usual' | 'round' | 'huge' | 'tiny' | 'infinite' | 'NaN';

/** Past where `exp`, whole numbers, int32, squares, cubes and then sums leave float32. */
const HUGE_SCALES = [100, 2e7, 1e10, 1e20, 1e30, 3e38];
/** Down to the least normal numbers. Smaller ones may be flushed by any backend. */
const TINY_SCALES = [1e-4, 1e-8, 1e-15, 1e-23, 1e-30, 2e-38];
/** Mostly all but the last, which alone puts a case beyond what shaders promise. */
const REACH_WEIGHTS = [1, 1, 1, 2, 5, 2];

/** The few values that a case of this variety is made of, simplest first. So few, they meet in every pairing. */
function tableOf(variety: Variety, source: Source): number[] | undefined {
  const upTo = (scales: number[]) => scales.slice(0, scales.indexOf(source.pick(scales, REACH_WEIGHTS)) + 1);
  const signed = (magnitudes: number[]) => magnitudes.flatMap((magnitude) => [magnitude, -magnitude]);
  if (variety === 'round') return [0, ...signed([1, 2, 3, 0.5, 1.5, 2.5])];
  if (variety === 'huge') return signed([1, ...upTo(HUGE_SCALES)]);
  if (variety === 'tiny') return signed([1, ...upTo(TINY_SCALES)]);
  if (variety === 'infinite') return [0, ...signed([1, Infinity]), 2, 0.5];
  return variety === 'NaN' ? [0, 1, -1, NaN, 2, 0.5] : undefined;
}

const makers = new Map<string, TensorMaker<AuditDType>>();

/** The choices of one case. Every shape shrinks toward few sides of 1. */
export class Draws {
  private readonly step: number;
  private readonly table: readonly number[] | undefined;

  constructor(
    readonly source: Source,
    readonly dtype: AuditDType,
    private readonly variety: Variety,
  ) {
    this.step = source.pick([0, 1, 2], [5, 3, 2]);
    this.table = tableOf(variety, source);
  }

  /** Whether to draw the attributes that the first edition left at their defaults. */
  get everyAttribute(): boolean {
    return this.variety !== 'edition 1';
  }

  /** One of the items, but in the first edition always the first, at the cost of no choice. */
  attribute<const T>(first: T, ...others: T[]): T {
    return this.everyAttribute ? this.pick(first, ...others) : first;
  }

  /** A side for each axis. Where they are all the same, it may be written as one number. */
  sides(sides: readonly number[]): number | readonly number[] {
    const [first] = sides;
    return this.attribute(false, true) && first !== undefined && sides.every((side) => side === first) ? first : sides;
  }

  integer(min: number, max: number): number {
    return this.source.integer(min, max);
  }

  flag(probability?: number): boolean {
    return this.source.boolean(probability);
  }

  pick<const T>(...items: T[]): T {
    return this.source.pick(items);
  }

  /** Mostly a few; sometimes none, and sometimes enough to cross a workgroup. */
  side(max = MAX_SIZE, min = 0): number {
    const sample = (random: Random) => {
      const edges = EDGES.filter((edge) => edge <= max);
      if (random.chance(0.03)) return 0;
      return edges.length > 0 && random.chance(0.15) ? random.pick(edges) : random.pick([1, 2, 2, 3, 3, 4, 4, 5]);
    };
    return this.source.integer(min, Math.max(min, max), { toward: 1, sample });
  }

  /** A list with an item for each axis, from which the shrinker can drop axes. */
  perAxis<T>({ minRank = 0, maxRank = MAX_RANK }: ShapeOptions, item: () => T): T[] {
    const count = (random: Random) => minRank + random.weighted(RANK_WEIGHTS.slice(minRank, maxRank + 1));
    return this.source.repeat('axis', { min: minRank, max: maxRank, count }, item);
  }

  shape(options: ShapeOptions = {}): number[] {
    let room = options.maxSize ?? MAX_SIZE;
    return this.perAxis(options, () => {
      const side = this.side(room, options.minSide);
      room = Math.floor(room / (side || 1));
      return side;
    });
  }

  /** Shapes that broadcast together: on each axis any of them may have 1, and leading sides of 1 may be absent. */
  broadcastable(count: number, options: ShapeOptions = {}): number[][] {
    let room = options.maxSize ?? MAX_SIZE;
    const axes = this.perAxis(options, () => {
      const side = this.side(room, options.minSide);
      room = Math.floor(room / (side || 1));
      const stretched = this.integer(0, count);
      return Array.from({ length: count }, (_, i) => (i + 1 === stretched ? 1 : side));
    });
    const alike = this.flag(0.2);
    return Array.from({ length: count }, (_, i) => {
      const shape = axes.map((sides) => (alike ? Math.max(...sides) : (sides[i] ?? 1)));
      return this.flag(0.25) ? shape.slice(this.integer(0, shape.length)) : shape;
    });
  }

  /** One axis, counted from either end. */
  axis(rank: number): number {
    const axis = this.integer(0, rank - 1);
    return this.flag(0.3) ? axis - rank : axis;
  }

  /** The axes of a shape, in any order. */
  permutation(rank: number): number[] {
    const left = Array.from({ length: rank }, (_, axis) => axis);
    return this.source.span('order', () =>
      Array.from({ length: rank }, () => left.splice(this.integer(0, left.length - 1), 1)).flat(),
    );
  }

  within(shape: Shape, bounds: ElementBounds, dtype = this.dtype, unique = false): Tensor {
    const maker = memo(makers, JSON.stringify([dtype, bounds, unique, this.everyAttribute]), () => {
      const made = new TensorMaker('audit', dtype, bounds, unique);
      return this.everyAttribute ? made : made.asFirstReleased();
    });
    return maker.draw(this.source, shape) as Tensor;
  }

  /** A tensor that takes the values of the case's variety, or where it has none, a step of the palette. */
  tensor(shape: Shape, palette: Palette = ANY, dtype = this.dtype): Tensor {
    const { table } = this;
    if (table && (dtype === 'float32' || dtype === 'complex64')) {
      const places = this.indices(dtype === 'complex64' ? [...shape, 2] : shape, table.length);
      return wrap(
        dtype,
        shape,
        Float32Array.from(places.data, (place) => table[place] ?? 0),
      ) as Tensor;
    }
    const steps = palette[dtype] ?? [];
    return this.within(shape, steps[this.step] ?? steps.at(-1) ?? {}, dtype);
  }

  /**
   * The operands of a function of one or two elements, such that one case holds every value of the variety, or every
   * pair of them. Undefined for a variety that has no table.
   */
  everyValue(count: 1 | 2): Tensor[] | undefined {
    const { table, source } = this;
    if (!table) return undefined;
    return Array.from({ length: count }, (_, operand) => {
      const length = (random: Random) => table.length + random.integer(0, 3);
      const values = source.repeat('value', { min: 1, count: length }, (i) => {
        const sample = (random: Random) => (i < table.length ? i : random.integer(0, table.length - 1));
        return table[source.integer(0, table.length - 1, { sample })] ?? 0;
      });
      const shape = operand < count - 1 ? [values.length, 1] : [values.length];
      return wrap('float32', shape, Float32Array.from(values));
    });
  }

  /** Positions along an axis of the given side. */
  indices(shape: Shape, side: number): Tensor {
    return this.within(shape, { min: 0, max: side - 1 }, 'int32');
  }

  /** A value of the case's dtype, for an attribute. */
  scalar(): number {
    if (this.dtype === 'bool') return this.integer(0, 1);
    if (this.table) return this.pick(...this.table);
    return this.dtype === 'int32' ? this.pick(0, 1, -7, 2 ** 24 + 1, -(2 ** 31)) : this.pick(0, 1, -2.5, 1e6);
  }

  /** How many elements are left for another shape, if the two are multiplied. */
  roomBeside(shape: Shape): number {
    return Math.max(2, Math.floor(MAX_SIZE / Math.max(1, sizeOf(shape))));
  }
}

type CatalogueArgs = (dtype: AuditDType, variety?: Variety) => Arbitrary<readonly unknown[]>;

const catalogued = new WeakSet<object>();

/** A row's `args`, from a function that draws them. */
export function drawn(build: (draws: Draws) => readonly unknown[]): Operation['args'] {
  const args: CatalogueArgs = (dtype, variety = 'usual') =>
    new Gen('arguments', (source) => build(new Draws(source, dtype, variety)));
  catalogued.add(args);
  return args;
}

/** The row's `args` with their choice of variety, unless it is a user's row, which has none. */
export const catalogueArgs = ({ args }: Operation): CatalogueArgs | undefined =>
  catalogued.has(args) ? args : undefined;
