// Draws shapes that fit a gufunc signature: a side for each name, and loop dimensions that broadcast.
import type { Arbitrary } from 'fast-check';
import { Gen } from '../../core/gen.js';
import { checkInteger, checkOneOf, checkOptions, checkOrder, isPlainObject, show } from '../../core/options.js';
import { present } from '../../core/present.js';
import type { Random } from '../../core/random.js';
import type { Source } from '../../core/source.js';
import { broadcastShapes, MAX_RANK } from '../shape.js';
import { randomSide } from '../shapes/limits.js';
import { type Dimension, parseSignature, type Signature } from './signature.js';

/** One bound for all dimensions, or bounds by name. */
export type SideBound = number | Readonly<Record<string, number>>;

export interface GufuncShapeOptions {
  /** Default 0. */
  readonly minSide?: SideBound;
  /** Default 5. */
  readonly maxSide?: SideBound;
  /** At most this many loop dimensions, which broadcast, in front of the core ones. Default 0. */
  readonly maxDimsExtra?: number;
  /** The least side of the loop shape; an argument may still have 1 there. Default: `minSide` if a number, else 0. */
  readonly minSideExtra?: number;
  /** Default: `maxSide` if it is a number, else 5. */
  readonly maxSideExtra?: number;
  /** Positions of the inputs that get no loop dimensions. Default: none. */
  readonly excluded?: readonly number[];
}

export interface GufuncShapes {
  inputs: number[][];
  outputs: number[][];
  /** The side of each named dimension. An optional one that was left out is absent. */
  dims: Record<string, number>;
}

export const SHAPE_OPTIONS = ['minSide', 'maxSide', 'maxDimsExtra', 'minSideExtra', 'maxSideExtra', 'excluded'];

interface Bounds {
  readonly min: number;
  readonly max: number;
}

const DEFAULT: Bounds = { min: 0, max: 5 };

const drawSide = (source: Source, { min, max }: Bounds) =>
  source.integer(min, max, { sample: (random) => randomSide(random, min, max) });

/** The checked options of a signature, from which shapes are drawn. */
export class SignatureShapes {
  readonly sides: ReadonlyMap<string, Bounds>;
  private readonly loop: Bounds & { readonly rank: number };
  private readonly excluded: ReadonlySet<number>;
  private readonly optional: readonly string[];

  constructor(
    where: string,
    readonly signature: Signature,
    options: GufuncShapeOptions,
  ) {
    const { minSide = DEFAULT.min, maxSide = DEFAULT.max, excluded = [] } = options;
    const boundFor = (option: string, bound: SideBound, fallback: number, name?: string): [string, number] => {
      if (!isPlainObject(bound)) return [option, checkInteger(where, option, bound)];
      for (const key of Object.keys(bound)) checkOneOf(where, `dimension in ${option}:`, key, signature.names);
      const given = name !== undefined && Object.hasOwn(bound, name);
      const label = name === undefined ? option : `${option}.${name}`;
      return [label, given ? checkInteger(where, label, bound[name]) : fallback];
    };
    const ordered = (min: [string, number], max: [string, number]): Bounds => {
      checkOrder(where, min, max);
      return { min: min[1], max: max[1] };
    };
    const lowest = (name?: string) => boundFor('minSide', minSide, DEFAULT.min, name);
    const highest = (name?: string) => boundFor('maxSide', maxSide, DEFAULT.max, name);
    this.sides = new Map(signature.names.map((name) => [name, ordered(lowest(name), highest(name))]));

    const deepest = Math.max(...[...signature.inputs, ...signature.outputs].map((core) => core.length));
    const rank = checkInteger(where, 'maxDimsExtra', options.maxDimsExtra ?? 0, 0, MAX_RANK - deepest);
    const own = (name: 'minSideExtra' | 'maxSideExtra'): [string, number] | undefined =>
      options[name] === undefined ? undefined : [name, checkInteger(where, name, options[name])];
    const min = own('minSideExtra') ?? lowest();
    const max = own('maxSideExtra') ?? highest();
    const unused = rank === 0 && this.sides.size > 0 && !own('minSideExtra');
    this.loop = { rank, ...(unused ? DEFAULT : ordered(min, max)) };

    if (!Array.isArray(excluded)) {
      throw new TypeError(`${where}: excluded must be a list of input positions, but got ${show(excluded)}.`);
    }
    const last = signature.inputs.length - 1;
    this.excluded = new Set(excluded.map((input) => checkInteger(where, 'each of excluded', input, 0, last)));
    this.optional = [...new Set(signature.inputs.flat().flatMap(({ name, optional }) => (optional ? [name] : [])))];
  }

  /** The largest shape that an input can have. */
  largest(input: number): number[] {
    const loop = Array<number>(this.excluded.has(input) ? 0 : this.loop.rank).fill(Math.max(1, this.loop.max));
    return [
      ...loop,
      ...present(this.signature.inputs[input]).map(({ name, size }) => size ?? present(this.sides.get(name)).max),
    ];
  }

  private drawOmitted(source: Source): Set<string> {
    const omitted = new Set(this.optional.filter(() => source.boolean(0.3)));
    // NumPy takes an argument that is short of axes to lack its first optional ones, so a later one cannot go alone.
    for (const name of omitted) {
      for (const core of this.signature.inputs) {
        const earlier = core.slice(
          0,
          Math.max(
            0,
            core.findLastIndex((dimension) => dimension.name === name),
          ),
        );
        for (const dimension of earlier) if (dimension.optional) omitted.add(dimension.name);
      }
    }
    return omitted;
  }

  private drawLoops(source: Source, omitted: ReadonlySet<string>): number[][] {
    const { inputs } = this.signature;
    if (this.loop.rank === 0) return inputs.map(() => []);
    const axes = source.repeat('loop axis', { max: this.loop.rank }, () => {
      const side = drawSide(source, this.loop);
      return inputs.map(() => (source.boolean(0.25) ? 1 : side));
    });
    const sample = (random: Random) => (random.chance(0.6) ? axes.length : random.integer(0, axes.length));
    return inputs.map((core, input) => {
      const rank = source.integer(0, axes.length, { sample });
      // A loop axis in front of a missing optional dimension would be read as that dimension.
      const bare = this.excluded.has(input) || core.some(({ name }) => omitted.has(name));
      return axes
        .slice(0, bare ? 0 : rank)
        .map((sides) => present(sides[input]))
        .reverse();
    });
  }

  /** `drawSides` may replace how the named sides are drawn. */
  draw(source: Source, drawSides?: () => ReadonlyMap<string, number>): GufuncShapes {
    const sides = drawSides?.() ?? new Map([...this.sides].map(([name, bounds]) => [name, drawSide(source, bounds)]));
    const omitted = this.drawOmitted(source);
    const loops = this.drawLoops(source, omitted);
    const coreOf = (core: readonly Dimension[]) =>
      core.filter(({ name }) => !omitted.has(name)).map(({ name, size }) => size ?? present(sides.get(name)));
    const loop = broadcastShapes(loops);
    return {
      inputs: this.signature.inputs.map((core, input) => [...present(loops[input]), ...coreOf(core)]),
      outputs: this.signature.outputs.map((core) => [...loop, ...coreOf(core)]),
      dims: Object.fromEntries([...sides].filter(([name]) => !omitted.has(name))),
    };
  }
}

/**
 * Shapes that fit a NumPy gufunc signature. They shrink toward small sides and no loop dimensions.
 *
 * @example
 * ```ts
 * import { gufuncShapes, sample } from 'tensorcheck';
 *
 * console.log(sample(gufuncShapes('(m,n),(n)->(m)', { maxDimsExtra: 1 })));
 * ```
 */
export function gufuncShapes(signature: string, options: GufuncShapeOptions = {}): Arbitrary<GufuncShapes> {
  const where = 'gufuncShapes';
  checkOptions(where, options, SHAPE_OPTIONS);
  const shapes = new SignatureShapes(where, parseSignature(where, signature), options);
  return new Gen(where, (source) => shapes.draw(source));
}
