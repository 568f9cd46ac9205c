// The options of `stencilSuite`, and their checks.
import type { Backend } from '../../backend/backend.js';
import { SETTINGS, type Settings } from '../../check/settings.js';
import { checkTolerance, type Tolerance } from '../../compare/tolerance.js';
import { checkFunction, checkInteger, checkOptions, checkOrder, show } from '../../core/options.js';
import type { GlobalValues } from '../compile.js';
import { axesOf, type Stencil, STENCIL_KEYS } from '../definition.js';
import { dtypeChoices, type StencilDTypes } from '../dtype-groups.js';
import type { Pair } from '../ir/ir.js';
import { checkPair, type Symbols } from '../symbols.js';
import type { AnyStencilCase } from './cases.js';
import type { Plan } from './checks.js';
import type { ShaderImplementation } from './shader/options.js';
import { type EditedImplementation, type Subject, subjectsOf } from './subjects.js';
import { type Variant, variantsOf } from './variants.js';
import type { PlainStencil } from './view.js';

/** A tuple as long as `domainRange`, so that its sides can be destructured. */
type DomainOf<R extends readonly Pair[]> = { readonly [Axis in keyof R]: number };

export interface StencilSuiteOptions<S extends Symbols = Symbols, R extends readonly Pair[] = readonly Pair[]>
  extends Stencil<S>, Settings<AnyStencilCase> {
  readonly dtypes: StencilDTypes<keyof NoInfer<S> & string>;
  /** The least and the greatest side of the domain, for each of one to three axes. */
  readonly domainRange: R;
  /** Default `[cpu(), webgpu()]`. */
  readonly backends?: readonly Backend[];
  /** The same stencil in plain JavaScript, which catches a wrong definition. It runs in float64 on copies. */
  readonly validation?: PlainStencil<NoInfer<S>, DomainOf<NoInfer<R>>>;
  /** Your own kernels by name, each checked like one more backend. Default: none. */
  readonly implementations?: Readonly<
    Record<
      string,
      | PlainStencil<NoInfer<S>, DomainOf<NoInfer<R>>>
      | ShaderImplementation<GlobalValues<NoInfer<S>>>
      | EditedImplementation
    >
  >;
  /** Default `'auto'`: a bound that is derived for each cell. */
  readonly tolerance?: Tolerance;
  /** The most cells that an array has beyond its halo, on each side. Default 2. */
  readonly padding?: number;
}

const KEYS = ['dtypes', 'domainRange', 'backends', 'validation', 'implementations', 'tolerance', 'padding'];

function checkDomainRange(where: string, name: string, given: unknown): Pair[] {
  if (!Array.isArray(given) || given.length < 1 || given.length > 3) {
    throw new TypeError(
      `${where}: domainRange must be one to three pairs, like [[1, 20], [1, 20]], but got ${show(given)}.`,
    );
  }
  const [, rank] = /(?<!\d)([123])D$/.exec(name) ?? [];
  if (rank && Number(rank) !== given.length) {
    throw new TypeError(
      `${where}: the name ends in ${rank}D, but domainRange has ${given.length} axes. Change one of them.`,
    );
  }
  return given.map((pair, n) => {
    const label = `domainRange[${n}]`;
    const sides = checkPair(where, label, pair);
    const min = checkInteger(where, `${label}[0]`, sides[0], 1);
    const max = checkInteger(where, `${label}[1]`, sides[1], 1);
    checkOrder(where, [`${label}[0]`, min], [`${label}[1]`, max]);
    return [min, max];
  });
}

/** Checks all that can be checked without tracing the definition. */
export function readOptions(
  name: string,
  options: StencilSuiteOptions,
): { plan: Plan; variants: Variant[]; subjects: Subject[] } {
  if (typeof name !== 'string') throw new TypeError(`stencilSuite: the name must be a string, but got ${show(name)}.`);
  const where = `stencilSuite(${show(name)})`;
  checkOptions(where, options, [...STENCIL_KEYS, ...KEYS, ...SETTINGS]);
  const domainRange = checkDomainRange(where, name, options.domainRange);
  const axes = axesOf(where, options, domainRange.length);
  if (options.validation !== undefined) checkFunction(where, 'validation', options.validation);
  return {
    plan: {
      where,
      domainRange,
      padding: checkInteger(where, 'padding', options.padding ?? 2),
      tolerance: checkTolerance(where, options.tolerance ?? 'auto'),
      settings: options,
    },
    variants: variantsOf(name, options, axes, dtypeChoices(where, options.dtypes, options.symbols)),
    subjects: subjectsOf(where, options.symbols, options.backends, options.implementations),
  };
}
