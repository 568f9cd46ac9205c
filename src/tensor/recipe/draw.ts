import type { Arbitrary } from 'fast-check';
import { checkBoolean, show } from '../../core/options.js';
import { isArbitrary, type Source } from '../../core/source.js';
import { type Modulus, modulusOf, unpackComplex } from '../complex.js';
import { allocate, checkDType, DTYPES, type DType, type Entries, type Scalar, toScalar } from '../dtype.js';
import { knownDTypes } from '../dtypes.js';
import { boundsWithin, checkBounds, type ElementBounds, type Elements, floatRange, integerRange } from '../elements.js';
import { type HostTensor, LazyTensor } from '../host-tensor.js';
import { dot, type Shape, showShape, sizeOf, stridesOf } from '../shape.js';
import { ArbitrarySpace } from './arbitrary-space.js';
import { BigIntSpace } from './bigint-space.js';
import { cellsAround, NotableRecipeKind } from './notable.js';
import { NumberSpace } from './number-space.js';
import { type FillProgram, forEachRun, runProgram } from './program.js';
import type { Recipe } from './recipe.js';
import { type Contents, RecipeKind } from './recipe-choice.js';
import { type Cell, type Space, toCell } from './space.js';
import { makeUnique } from './unique.js';

function boundedSpace(where: string, dtype: DType, bounds: ElementBounds): Space {
  const info = DTYPES[dtype];
  if (info.format) return new NumberSpace(floatRange(where, dtype, bounds, info.format), info.format);
  const { low, high, gap, zero } = integerRange(where, dtype, bounds, info.min, info.max);
  if (info.big) return new BigIntSpace({ low, high, gap, zero });
  const range = { low: Number(low), high: Number(high), gap: Number(gap), zero, specials: [], tiny: false };
  return new NumberSpace(range, undefined);
}

function spaceOf(
  where: string,
  dtype: DType,
  elements: Elements,
  unique: boolean,
): { space: Space; fit?: Modulus['fit'] } {
  if (isArbitrary(elements)) return { space: new ArbitrarySpace(where, dtype, elements as Arbitrary<unknown>, unique) };
  const bounds = checkBounds(where, elements as ElementBounds, dtype);
  if (DTYPES[dtype].parts === 1) return { space: boundedSpace(where, dtype, bounds) };
  const { parts, fit } = modulusOf(where, dtype, bounds, unique);
  return { space: boundedSpace(parts === bounds ? where : `${where}: in each part`, dtype, parts), fit };
}

/** Draws tensors of one dtype with given elements, at any shape. Build it once, when the generator is built. */
export class TensorMaker<D extends DType> {
  private contents: Contents;
  private readonly fit: Modulus['fit'];
  /** Cells of the recipe for each element: 2 for complex values, unless an arbitrary gives them whole. */
  private readonly cells: number;
  private readonly notable: readonly Cell[];

  /** `where` names the user's call in errors. `thresholds` are numbers that the code under test compares with. */
  constructor(
    private readonly where: string,
    readonly dtype: D,
    elements: Elements = {},
    unique = false,
    thresholds: readonly number[] = [],
  ) {
    const { space, fit } = spaceOf(where, dtype, elements, checkBoolean(where, 'unique', unique));
    this.contents = { space, unique };
    this.fit = fit;
    this.notable = space instanceof NumberSpace && !unique ? cellsAround(thresholds, space, DTYPES[dtype].format) : [];
    this.cells = space instanceof ArbitrarySpace && space.packed ? 1 : DTYPES[dtype].parts;
  }

  /** For cases that must stay those of the first release, seed for seed, as an old known-findings file needs. */
  asFirstReleased(): this {
    this.contents = { ...this.contents, keepsRepeats: true };
    return this;
  }

  /** The most elements that a tensor can have. */
  get room(): number {
    return this.contents.unique ? Math.floor(this.contents.space.count / this.cells) : Infinity;
  }

  /** The element that cells shrink toward. */
  get simplest(): Scalar {
    return this.contents.space.valueOf(this.contents.space.background);
  }

  /** Refuses a shape that has more cells than `unique` has values for. */
  checkRoom(shape: Shape): void {
    if (sizeOf(shape) <= this.room) return;
    throw new RangeError(
      `${this.where}: unique needs ${sizeOf(shape)} distinct values for shape ${showShape(shape)}, but the ${this.dtype} elements allow only ${this.room}. Widen them or use a smaller shape.`,
    );
  }

  /** Refuses a value that the dtype cannot hold. */
  fillCell(fill: unknown) {
    const scalar = toScalar(this.dtype, fill);
    if (scalar !== undefined) return toCell(scalar);
    const remedy = this.cells === 2 ? 'Give one number, which fills both parts' : 'Use another value or dtype';
    throw new RangeError(`${this.where}: ${this.dtype} cannot hold fill (${show(fill)}). ${remedy}.`);
  }

  /** With a `fill`, most cells take that value. */
  draw(source: Source, shape: Shape, fill?: unknown): HostTensor<D> {
    this.checkRoom(shape);
    const contents = fill === undefined ? this.contents : { ...this.contents, fill: this.fillCell(fill) };
    const complex = DTYPES[this.dtype].parts === 2;
    const sides = this.cells === 2 ? [...shape, 2] : [...shape];
    const recipe = source.choose(
      this.notable.length > 0 ? new NotableRecipeKind(sides, contents, this.notable) : new RecipeKind(sides, contents),
    );
    const program = contents.unique ? undefined : programOf(recipe, contents);
    const compute = () => {
      const data = allocate(this.dtype, sizeOf(shape));
      if (program) runProgram(program, data);
      else if (complex && this.cells === 1) this.fillPacked(recipe, contents, data);
      else this.fillByCell(recipe, contents, data);
      this.fit?.(data);
      return data;
    };
    return new LazyTensor(this.dtype, [...shape], compute, complex ? undefined : program);
  }

  private fillPacked(recipe: Recipe, contents: Contents, data: Entries): void {
    const packed = Array<bigint>(data.length / 2);
    this.fillByCell(recipe, contents, packed);
    packed.forEach((value, i) => ([data[2 * i], data[2 * i + 1]] = unpackComplex(value)));
  }

  private fillByCell(recipe: Recipe, { space, unique, fill }: Contents, data: Entries): void {
    const live = new Uint8Array(data.length);
    const sampler = space.sampler(recipe.distribution, recipe.seed, fill);
    const constant = recipe.constant === undefined ? undefined : space.valueOf(recipe.constant);
    forEachRun(recipe, (start, length, key, step) => {
      live.fill(1, start, start + length);
      for (let i = 0; i < length; i++, key = (key + step) | 0) {
        data[start + i] = constant ?? space.valueOf(sampler.cellAt(key >>> 0));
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

/** `elements` as they apply to one value of a `dtype` option. Where that is drawn, each dtype takes what it can hold. */
export function elementsFor(where: string, option: unknown, dtype: DType, elements: Elements = {}): Elements {
  if (!isArbitrary(option) || isArbitrary(elements)) return elements;
  return boundsWithin(dtype, checkBounds(where, elements as ElementBounds, dtype));
}

/** Builds something for each value of a `dtype` option: at once for those that are known, else when first drawn. */
export function perDType<T>(where: string, option: unknown, build: (dtype: DType) => T): (dtype: unknown) => T {
  const built = new Map<unknown, T>();
  const lookUp = (name: unknown) => {
    if (!built.has(name)) built.set(name, build(checkDType(where, name)));
    return built.get(name) as T;
  };
  knownDTypes(option).forEach(lookUp);
  return lookUp;
}

/** Makers for a dtype that may be drawn. Bounds that no dtype could meet are refused at once. */
export function makersFor(where: string, dtype: unknown, elements: Elements | undefined, unique: boolean | undefined) {
  if (elements !== undefined && !isArbitrary(elements)) checkBounds(where, elements as ElementBounds);
  checkBoolean(where, 'unique', unique ?? false);
  return perDType(
    where,
    dtype,
    (name) => new TensorMaker(where, name, elementsFor(where, dtype, name, elements), unique),
  );
}
