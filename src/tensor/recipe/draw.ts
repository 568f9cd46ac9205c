import type { Arbitrary } from 'fast-check';
import { checkBoolean, show } from '../../core/options.js';
import { isArbitrary, type Source } from '../../core/source.js';
import { allocate, checkDType, DTYPES, type DType, type Entries, toScalar } from '../dtype.js';
import { checkBounds, type ElementBounds, type Elements, floatRange, integerRange } from '../elements.js';
import { type HostTensor, LazyTensor } from '../host-tensor.js';
import { dot, type Shape, showShape, sizeOf, stridesOf } from '../shape.js';
import { ArbitrarySpace } from './arbitrary-space.js';
import { BigIntSpace } from './bigint-space.js';
import { NumberSpace } from './number-space.js';
import { type FillProgram, forEachRun, runProgram } from './program.js';
import type { Recipe } from './recipe.js';
import { type Contents, RecipeKind } from './recipe-choice.js';
import { type Space, toCell } from './space.js';
import { makeUnique } from './unique.js';

function spaceOf(where: string, dtype: DType, elements: Elements): Space {
  if (isArbitrary(elements)) return new ArbitrarySpace(where, dtype, elements as Arbitrary<unknown>);
  const bounds = checkBounds(where, elements as ElementBounds, dtype);
  const info = DTYPES[dtype];
  if (info.format) return new NumberSpace(floatRange(where, dtype, bounds, info.format), info.format);
  const { low, high, gap, zero } = integerRange(where, dtype, bounds, info.min, info.max);
  if (info.big) return new BigIntSpace({ low, high, gap, zero });
  const range = { low: Number(low), high: Number(high), gap: Number(gap), zero, specials: [], tiny: false };
  return new NumberSpace(range, undefined);
}

/** Draws tensors of one dtype with given elements, at any shape. Build it once, when the generator is built. */
export class TensorMaker<D extends DType> {
  private readonly contents: Contents;

  /** `where` names the user's call in errors. */
  constructor(
    private readonly where: string,
    readonly dtype: D,
    elements: Elements = {},
    unique = false,
  ) {
    this.contents = { space: spaceOf(where, dtype, elements), unique: checkBoolean(where, 'unique', unique) };
  }

  /** Refuses a shape that has more cells than `unique` has values for. */
  checkRoom(shape: Shape): void {
    const { unique, space } = this.contents;
    const needed = sizeOf(shape) * DTYPES[this.dtype].parts;
    if (!unique || needed <= space.count) return;
    throw new RangeError(
      `${this.where}: unique needs ${needed} distinct values for shape ${showShape(shape)}, but the ${this.dtype} elements allow only ${space.count}. Widen them or use a smaller shape.`,
    );
  }

  /** Refuses a value that the dtype cannot hold. */
  fillCell(fill: unknown) {
    const scalar = toScalar(this.dtype, fill);
    if (scalar !== undefined) return toCell(scalar);
    throw new RangeError(`${this.where}: ${this.dtype} cannot hold fill (${show(fill)}). Use another value or dtype.`);
  }

  /** With a `fill`, most cells take that value. */
  draw(source: Source, shape: Shape, fill?: unknown): HostTensor<D> {
    this.checkRoom(shape);
    const contents = fill === undefined ? this.contents : { ...this.contents, fill: this.fillCell(fill) };
    const complex = DTYPES[this.dtype].parts === 2;
    const recipe = source.choose(new RecipeKind(complex ? [...shape, 2] : [...shape], contents));
    const program = contents.unique ? undefined : programOf(recipe, contents);
    const compute = () => {
      const data = allocate(this.dtype, sizeOf(shape));
      if (program) runProgram(program, data);
      else this.fillByCell(recipe, contents, data);
      return data;
    };
    return new LazyTensor(this.dtype, [...shape], compute, complex ? undefined : program);
  }

  private fillByCell(recipe: Recipe, { space, unique, fill }: Contents, data: Entries): void {
    const live = new Uint8Array(data.length);
    const sampler = space.sampler(recipe.distribution, recipe.seed, fill);
    const constant = recipe.constant === undefined ? undefined : space.valueOf(recipe.constant);
    forEachRun(recipe, (start, length, key, step) => {
      live.fill(1, start, start + length);
      for (let i = 0; i < length; i++, key = (key + step) >>> 0) {
        data[start + i] = constant ?? space.valueOf(sampler.cellAt(key));
      }
    });
    const strides = stridesOf(recipe.shape);
    for (const { at, cell } of recipe.cells)
      [data[dot(at, strides)], live[dot(at, strides)]] = [space.valueOf(cell), 1];
    if (unique) return makeUnique(this.where, data, live, space);
    const background = space.valueOf(fill ?? space.background);
    for (let i = 0; i < data.length; i++) if (!live[i]) data[i] = background;
  }
}

function programOf(recipe: Recipe, { space, fill }: Contents): FillProgram | undefined {
  const { plan } = space.sampler(recipe.distribution, recipe.seed, fill);
  if (!plan) return undefined;
  const { shape, base, steps, boxes, constant } = recipe;
  const strides = stridesOf(shape);
  return {
    shape,
    base,
    steps,
    boxes,
    plan: constant === undefined ? plan : { ...plan, rarity: 256, table: [Number(constant)] },
    background: Number(fill ?? space.background),
    cells: recipe.cells.map(({ at, cell }) => ({ position: dot(at, strides), value: Number(cell) })),
  };
}

/** Makers for a dtype that may be drawn. A fixed one is checked at once, and so are bounds that no dtype could meet. */
export function makersFor(where: string, dtype: unknown, elements: Elements | undefined, unique: boolean | undefined) {
  const makers = new Map<unknown, TensorMaker<DType>>();
  const makerOf = (name: unknown) => {
    if (!makers.has(name)) makers.set(name, new TensorMaker(where, checkDType(where, name), elements, unique));
    return makers.get(name)!;
  };
  if (!isArbitrary(dtype)) makerOf(dtype);
  else if (elements !== undefined && !isArbitrary(elements)) checkBounds(where, elements as ElementBounds);
  return makerOf;
}
