// Random legal stencils that use every part of the language, for looking for false alarms.
import { Random } from '../src/core/random.js';
import { tensors } from '../src/index.js';
import type { Axes } from '../src/stencil/geometry.js';
import {
  compileStencil,
  field,
  parameter,
  type Stencil,
  type StencilSuiteOptions,
  table,
} from '../src/stencil/index.js';
import type { FloatDType } from '../src/stencil/ir/dtypes.js';
import type { Pair } from '../src/stencil/ir/ir.js';
import { StencilError } from '../src/stencil/ir/site.js';
import type { FieldOptions } from '../src/stencil/symbols.js';
import { type Args, Author, EDGES } from './stencil-author.js';

/** Positive values that rise through the array, and so along its last axis. */
const rising: FieldOptions['values'] = (shape) =>
  tensors({ shape, elements: { min: 0, max: 2 ** -5 } }).map(({ data }) => {
    let total = 0.5;
    return Array.from(data, (step) => (total += step));
  });

/** The suite of the stencil that a seed stands for. Drafts that break a rule are passed over. */
export function randomSuite(seed: number, float: FloatDType = 'float32'): StencilSuiteOptions {
  const random = new Random(seed);
  const axes = random.pick<Axes>(['IJK', 'IJK', 'IJK', 'IJK', 'IJ', 'IK', 'I', 'K']);
  const forEachAxis = <T>(options: readonly T[]) => [...axes].map(() => random.pick(options));
  const fields: Record<keyof Omit<Args, 'lut' | 'p' | 'q' | 'top'>, FieldOptions> = {
    ...{ a: {}, b: random.chance(0.3) ? { values: rising } : { inRange: [0.5, 3] }, n: { inRange: [-4, 4] } },
    ...{ line: { axes: axes.at(-1) as Axes }, matrix: { dataDims: [2, 2] }, edged: { edges: forEachAxis(EDGES) } },
    scaled: { scale: forEachAxis([2, 1, 1 / 2, 1 / 3]), edges: forEachAxis([null, ...EDGES]) },
    ...{
      x: {},
      y: { edges: forEachAxis([null, null, ...EDGES]) },
      m: { inRange: [-9, 9] },
      flag: {},
      vector: { dataDims: [2] },
    },
  };
  const symbolsWith = (halos: Readonly<Record<string, readonly Pair[]>>) => ({
    ...Object.fromEntries(
      Object.entries(fields).map(([name, options]) => [name, field({ ...options, boundary: halos[name] })]),
    ),
    lut: table({ dataDims: [5] }),
    p: parameter({ inRange: [-2, 2] }),
    q: parameter({ inRange: [-3, 3] }),
    top: parameter({ inRange: [1, 4] }),
  });
  // Only the host has float64, so that is where the integers of other widths are tried too.
  const integer = () => (float === 'float64' ? random.pick(['int8', 'int16', 'int32', 'int64'] as const) : 'int32');
  const dtypes = {
    'a, b, line, matrix, edged, scaled, lut, x, y, vector, p': float,
    n: integer(),
    m: integer(),
    'q, top': 'int32',
    flag: 'bool',
  } as const;
  for (let draft = 0; ; draft++) {
    const definition: Stencil['definition'] = (args, s) =>
      new Author(new Random(seed, draft), axes, args as Args, s).write();
    try {
      const stencil = { axes, symbols: symbolsWith({}), definition };
      const { halos, minDomain } = compileStencil<Stencil['symbols']>(stencil, { dtypes });
      return {
        ...stencil,
        symbols: symbolsWith(halos),
        dtypes,
        domainRange: minDomain.map((side) => [side, side + 4]),
      };
    } catch (error) {
      if (!(error instanceof StencilError) && !String(error).includes('writes no argument')) throw error;
    }
  }
}
